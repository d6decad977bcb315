"""The method `flux-rate`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import is_thermal
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import AssumedBits, Confidence, Counts, Device, FluenceError
from sercat.catalog.runs.rates import rate_estimate, with_flipped_bits
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.errors import InputError
from sercat.models.units import HOURS_PER_DAY, SECONDS_PER_HOUR


class FluxRate(Method):
    """A measured alpha or thermal-neutron cross section, times a flux that you state.

    A neutron run is thermal if its energy or its fluence_below_MeV is at most 1 eV, or its beam is `thermal`.
    """

    title = "Cross section times flux"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits",
    )
    assumptions = (
        "The flux is as stated, at the die, and its own error is not in the interval.",
        "The test source has the energies and angles of the real one: no geometry factor is applied.",
    )
    rank = 1

    counts: Counts
    flux_per_cm2_h: float | None = Field(None, gt=0, description="The flux at the die in service.")
    flux_per_cm2_s: float | None = Field(None, gt=0, description="The same, per second.")
    particle: Literal["alpha", "neutron"] | None = Field(
        None, description="Which the flux is of, if the runs hold both."
    )
    environment: str = Field("stated-flux", min_length=1, description="The label that the rates get.")
    device: Device = None
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _take_one_flux(self) -> Self:
        if (self.flux_per_cm2_h is None) == (self.flux_per_cm2_s is None):
            raise ValueError("flux-rate needs the flux in service: give either --flux-per-cm2-h or --flux-per-cm2-s")
        return self

    def _estimate(self, runs: BeamRuns) -> list[Estimate]:
        flux_per_cm2_h = self.flux_per_cm2_h or (self.flux_per_cm2_s or 0.0) * SECONDS_PER_HOUR
        used, sigma, warnings = runs.pooled(self.confidence)
        rate = rate_estimate(
            runs.subject,
            runs.per_bit,
            sigma.scaled(flux_per_cm2_h * HOURS_PER_DAY),
            mechanism="alpha" if runs.subject.particle == "alpha" else "thermal-neutron",
            confidence=self.confidence,
            environment=self.environment,
            label=f"{flux_per_cm2_h:g} /cm2/h as stated",
            bits=runs.bits,
            details={"sigma_cm2": sigma.value, "flux_per_cm2_h": flux_per_cm2_h},
            warnings=warnings,
            rows_read=used.rows_read,
        )
        return with_flipped_bits(rate, used.flips_per_event)

    def compute(self) -> Result:
        groups = [
            runs if runs.subject.particle == "alpha" else runs.keep(is_thermal(runs), "not thermal")
            for runs in beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)
            if self.particle in (None, runs.subject.particle)
        ]
        groups = [runs for runs in groups if runs.rows.size]
        if not groups:
            raise InputError(
                f"{self.counts.name} has no runs with alphas or thermal neutrons (energy at most 1e-6 MeV, or the beam"
                " `thermal`). For faster particles use fold, step or irpp"
            )
        if len({runs.subject.particle for runs in groups}) > 1:
            raise InputError("the runs hold both alphas and thermal neutrons: say with --particle which the flux is of")
        return Result().add_each(groups, self._estimate)
