"""The method `bendel-fit`."""

from typing import Any

import numpy as np
from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.methods.fits._fitting import CurveFit
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.statistics import bendel as model


class BendelFit(CurveFit):
    """A one- or two-parameter Bendel curve for proton runs, which `fold` takes. One parameter needs one energy."""

    title = "Bendel fit"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits",
    )
    assumptions = (
        "The cross section is 1e-12 (B / A)^14 (1 - exp(-0.18 sqrt(Y)))^4 cm2, with Y = (E - A) sqrt(18 / A)"
        " (second-hand). It holds nuclear reactions only.",
        "The one-parameter form has B = 24, which ties the threshold to the size of the cross section as in parts of"
        " the 1980s. For a modern bit it puts the threshold too high.",
        "Counts are Poisson, and intervals are profile-likelihood intervals, as for the Weibull fit.",
    )

    free_parameters: int | None = Field(
        None, ge=1, le=2, description="1 or 2; by default 2 where there are two energies."
    )

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.counts.record.first_name}-bendel", set()

    def min_points(self) -> int:
        return self.free_parameters or 2

    def groups(self) -> list[BeamRuns]:
        groups = [runs for runs in super().groups() if runs.subject.particle == "proton"]
        if not groups:
            raise InputError(f"{self.counts.name} has no proton runs, which a Bendel curve is for: use weibull-fit")
        return groups

    def fit(self, runs: BeamRuns, relative_error: Floats | None) -> tuple[model.BendelFit, list[Finding]]:
        energies = np.unique(runs.x).size
        free = self.free_parameters or min(max(energies, 1), 2)
        if free == 1 and not runs.per_bit:
            raise InputError("the one-parameter form is for one bit: give the bits, or runs at a second energy")
        settings: dict[str, Any] = {"free_parameters": free, "confidence": self.confidence}
        if runs.has_counts.all():
            fit = model.fit_bendel(runs.x, runs.events, runs.exposure_per_cm2, runs.fluence_error, **settings)
        else:
            fit = model.fit_bendel_to_cross_sections(runs.x, runs.sigma_cm2, relative_error, **settings)
        warnings = (
            [
                Finding(
                    Code.THRESHOLD_ASSUMED,
                    "with one parameter, the threshold is assumed from the size of the cross section, not measured",
                )
            ]
            if free == 1
            else []
        )
        if energies == free:
            warnings.append(
                Finding(
                    Code.FORM_UNTESTED,
                    "there are no more energies than parameters, so nothing tests the form of the curve",
                )
            )
        return fit, warnings

    def quantities(self, curves: Floats, runs: BeamRuns) -> dict[tuple[str, str], Floats]:
        b_MeV = np.array([model.Bendel(*row).b_MeV for row in curves.tolist()])
        return {
            ("bendel_a", "MeV"): curves[:, 1],
            ("bendel_b", "MeV"): b_MeV,
            ("sigma_sat", runs.sigma_unit): curves[:, 0],
        }
