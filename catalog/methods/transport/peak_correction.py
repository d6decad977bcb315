"""The method `peak-correction`."""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sercat.catalog.kinds.devices.response_tables import response_of
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import beam_label
from sercat.catalog.kinds.table import Table, rounded
from sercat.catalog.methods.transport._beam_checks import (
    NOTABLE_SHARE,
    beam_flux,
    beam_warnings,
    grid_warnings,
    unsimulated_share,
)
from sercat.catalog.runs.method import BEAM_ROLE, Method
from sercat.catalog.runs.options import Confidence, Counts, Device, FluenceError, SimulatedResponse
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground import one_shot
from sercat.models.ground.response import Response
from sercat.models.statistics.interval import Interval

_BEAM_COLUMNS = ("beam", "fluence_above_MeV", "fluence_below_MeV")


class PeakCorrection(Method):
    """The cross section at the peak of a quasi-mono-energetic beam (Abe et al., Eq. 2).

    The response gives the share of the upsets that the peak caused. It yields the runs as counts at single energies,
    which weibull-fit takes: each keeps its events, and has the fluence at the peak's mean energy that would cause them.
    """

    title = "Peak correction"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits",
    )
    assumptions = (
        "The share of the peak comes from the response, at the critical charge that explains the count.",
        "The interval holds the errors of counting and of the fluence, not that of the share.",
    )
    linked_role = BEAM_ROLE
    yields = ("counts",)

    response: SimulatedResponse
    counts: Counts
    peak_low_MeV: float | None = Field(None, gt=0, description="By default each run's fluence_above_MeV.")
    peak_high_MeV: float | None = Field(None, gt=0, description="By default each run's fluence_below_MeV.")
    qcrit_fC: float | None = Field(None, gt=0, description="The critical charge, in place of the one that is fitted.")
    device: Device = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _take_both_bounds(self) -> Self:
        if (self.peak_low_MeV is None) != (self.peak_high_MeV is None) or (self.peak_low_MeV or 0) >= (
            self.peak_high_MeV or 1
        ):
            raise ValueError("give both --peak-low-mev and a higher --peak-high-mev, or neither")
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.counts.record.first_name}-peaks", set()

    def _peak_MeV(self, runs: BeamRuns) -> tuple[float, float]:
        low, high = runs.counted_range_MeV
        if self.peak_low_MeV and self.peak_high_MeV:
            return self.peak_low_MeV, self.peak_high_MeV
        if high == np.inf:
            raise InputError(
                f"the fluence of {beam_label(runs)} is not that of a peak: give --peak-low-mev and --peak-high-mev"
            )
        return low, high

    def _charge_fC(self, response: Response, folded_cm2: Floats, measured_cm2: Interval) -> float:
        lowest, highest = response.qcrit_fC[[0, -1]]
        if self.qcrit_fC and not lowest <= self.qcrit_fC <= highest:
            raise InputError(f"--qcrit-fc {self.qcrit_fC:g} is outside the response, {lowest:g} to {highest:g} fC")
        if not (self.qcrit_fC or measured_cm2.value):
            raise InputError("a run without events fixes no charge: give --qcrit-fc")
        return self.qcrit_fC or one_shot.fitted_charge_fC(response.qcrit_fC, folded_cm2, measured_cm2.value or 0.0)

    def _estimates(self, runs: BeamRuns, response: Response) -> list[Estimate]:
        if runs.subject.particle != self.response.table.cell("particle", 0):
            raise InputError(f"{self.response.name} is no response to {runs.subject.particle}s")
        low, high = self._peak_MeV(runs)
        beam = beam_flux(runs, self.linked, response, breaks_MeV=(low, high))
        used, measured_cm2, warnings = runs.pooled(self.confidence)
        charge_fC, peak = self._charge_fC(response, response.folded(beam), measured_cm2), beam.between(low, high)
        share = one_shot.share_between(response, beam, charge_fC, low, high)
        if share == 0:
            raise InputError(f"{beam_label(runs)} causes no upset from {low:g} to {high:g} MeV: check the peak")
        if unsimulated_share(response, beam, charge_fC) > NOTABLE_SHARE:
            raise InputError(
                f"{self.response.name} starts at {response.energy_MeV[0]:g} MeV, and leaves out much of the tail of"
                f" {beam_label(runs)}: simulate lower energies too"
            )
        warnings += grid_warnings(response, beam, charge_fC, f"the count in {beam_label(runs)}")
        peak_fluence = float(peak.weight.sum())
        sigma = Estimate(
            runs.subject,
            "cross_section",
            measured_cm2.scaled(share / peak_fluence),
            runs.sigma_unit,
            self.confidence,
            label=beam_label(runs),
            bits=runs.bits,
            energy_MeV=float(peak.energy_MeV @ peak.weight / peak_fluence),
            details={"correction_factor": share, "peak_fluence_share": peak_fluence, "qcrit_fC": charge_fC}
            | {"low_MeV": low, "high_MeV": high},
            warnings=warnings + beam_warnings(runs, beam, self.response, response),
            rows_read=used.rows_read,
        )
        return [sigma, replace(sigma, quantity="correction_factor", interval=Interval(share), unit="1", warnings=())]

    def _as_counts(self, corrected: list[Estimate], groups: list[BeamRuns]) -> Table:
        """With the runs that were at one energy already."""
        table = self.counts.table
        energy_MeV, factor = table.numbers("energy_MeV").copy(), np.ones(table.size)
        kept = [runs.rows[~runs.is_broad] for runs in groups]
        for sigma in corrected:
            kept.append(rows := np.asarray(sigma.rows_read[0].rows))
            energy_MeV[rows] = sigma.energy_MeV
            factor[rows] = sigma.details["correction_factor"] / sigma.details["peak_fluence_share"]
        changed = {"energy_MeV": energy_MeV, "fluence_per_cm2": table.numbers("fluence_per_cm2") / factor}
        changed["sigma_cm2_per_bit"] = table.numbers("sigma_cm2_per_bit") * factor
        columns = {name: column for name, column in table.columns.items() if name not in _BEAM_COLUMNS}
        columns |= {name: rounded(column) for name, column in changed.items()}
        return Table.of({name: column[np.sort(np.concatenate(kept))] for name, column in columns.items()})

    def compute(self) -> Result:
        response, result = response_of(self.response), Result()
        groups = beam_run_groups(self.counts, self.device, self.fluence_error_percent)
        beams = [runs for group in groups for runs in group.by_beam() if runs.is_broad[0]]
        if not beams:
            raise InputError(
                f"{self.counts.name} has no run in a broad beam: name its spectrum as `beam`, and give the bounds of"
                " the peak as fluence_above_MeV and fluence_below_MeV"
            )
        result.add_each(beams, lambda runs: self._estimates(runs, response))
        table = self._as_counts([e for e in result.estimates if e.quantity == "cross_section"], groups)
        source = f"{self.counts.name}, with each peaked beam brought to one energy by {self.response.name}"
        result.outputs["counts"] = Output("counts", table, source)
        return result
