"""The method `upper-bound`."""

from typing import Any

import numpy as np
from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import fast_runs, is_thermal
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Confidence, Counts, Depth, Device, FluenceError, Spectrum
from sercat.catalog.runs.rates import in_environment, rate_estimate
from sercat.catalog.runs.results import Estimate, Result
from sercat.catalog.runs.selection import of_particles
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground.fold import LOWEST_ENERGY_MEV
from sercat.models.space.irpp import threshold_response
from sercat.models.statistics.envelope import upper_envelope
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.weibull_fit import MIN_POINTS
from sercat.models.units import SECONDS_PER_DAY, UM2_PER_CM2

# ECSS-E-ST-10-12C (second-hand) asks that tests go this far.
_ENOUGH = {"heavy-ion": 60.0, "proton": 150.0, "neutron": 150.0}


def has_nothing_to_fit(runs: BeamRuns) -> bool:
    """No events, or events at only one of several points; or heavy ions at too few LETs, which nothing else rates."""
    runs = runs.keep(runs.has_counts & ~np.isnan(runs.x) & ~is_thermal(runs), "")
    points = np.unique(runs.x).size
    too_few = runs.subject.particle == "heavy-ion" and points < MIN_POINTS
    return points > 0 and (too_few or runs.points_with_events < min(points, 2))


class UpperBound(Method):
    """A limit on the rate of a part that showed no events up to some LET or energy, or too few to fit."""

    title = "Upper bound"
    revisions = ("runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",)
    assumptions = (
        "The cross section never falls with LET or energy, so each run's upper limit also holds below it.",
        "Above the highest tested LET nothing is known: the whole of an ASSUMED sensitive area is taken to upset.",
        "Above the highest tested energy, a nucleon cross section is ASSUMED to stay level.",
    )
    rank = 8

    counts: Counts
    spectrum: Spectrum
    area_cm2: float = Field(
        1.0, gt=0, le=100, description="The most of a device that heavier ions could upset: its die."
    )
    depth_um: Depth = 1.0
    funnel_um: float = Field(0.0, ge=0, le=1e4, description="Funnel length.")
    unfitted_only: bool = Field(False, description="Only the runs that leave nothing to fit.")
    device: Device = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    def _ion_parts_per_day(self, lets: Floats, limits_cm2: Floats, bits: int) -> tuple[float, float]:
        """Each rise of the limit is a box, with the LET before it as its threshold."""
        ions, rates = spectra.let_spectrum(self.spectrum), []
        steps = np.append(limits_cm2, max(self.area_cm2 / bits, limits_cm2[-1]))
        for threshold, sigma, rise in zip([0.0, *lets], steps, np.diff(steps, prepend=0.0), strict=True):
            side_um = float(np.sqrt(sigma * UM2_PER_CM2))
            response = threshold_response(ions, side_um, side_um, min(self.depth_um, side_um), self.funnel_um)
            rates.append(float(rise * response.at(threshold)))
        return sum(rates[:-1]), rates[-1]

    def _nucleon_parts_per_day(self, energies_MeV: Floats, limits_cm2: Floats) -> tuple[float, float]:
        site = spectra.energy_spectrum(self.spectrum)
        edges = np.maximum([0.0, *energies_MeV, np.inf], LOWEST_ENERGY_MEV)
        flux = np.array([site.flux_per_cm2_s(*edges[i : i + 2]) for i in range(edges.size - 1)]) * SECONDS_PER_DAY
        return float(limits_cm2 @ flux[:-1]), float(limits_cm2[-1] * flux[-1])

    def _estimate(self, group: BeamRuns) -> list[Estimate]:
        runs = fast_runs(group)
        runs = runs.keep(runs.has_counts & ~np.isnan(runs.x), "no counts at one LET or energy")
        if not runs.rows.size:
            raise InputError("a limit needs events and fluence at single LETs or energies; for a broad beam use fold")
        x, limits_cm2 = upper_envelope(runs.x, runs.events, runs.exposure_per_cm2, runs.fluence_error, self.confidence)
        is_ion, highest = runs.subject.particle == "heavy-ion", f"{x[-1]:.3g} {runs.x_unit}"
        tested, untested = (
            self._ion_parts_per_day(x, limits_cm2, runs.bits or 1)
            if is_ion
            else self._nucleon_parts_per_day(x, limits_cm2)
        )
        if tested + untested <= 0:
            raise InputError(f"{self.spectrum.name} has no flux at these energies")
        assumed = f"a sensitive area of {self.area_cm2:g} cm2 a device" if is_ion else "a level cross section"
        warnings = [
            (
                Finding(
                    Code.UPPER_LIMIT,
                    "this is an upper limit,"
                    f" and {untested / (tested + untested):.0%} of it rests on assuming {assumed} above {highest}",
                )
            )
        ]
        if x[-1] < _ENOUGH[str(runs.subject.particle)]:
            short = f"the test stopped at {highest}, short of the usual {_ENOUGH[str(runs.subject.particle)]:g}"
            warnings.append(
                Finding(Code.SHORT_TEST, short if is_ion else f"{short}: the true rate may be above this limit")
            )
        details: dict[str, Any] = {"tested_per_day": tested, "untested_per_day": untested, "highest_tested": x[-1]}
        details["not_assessed_above"] = highest if not is_ion and x[-1] < _ENOUGH["proton"] else None
        estimate = rate_estimate(
            runs.subject,
            runs.per_bit,
            Interval(None, 0.0, tested + untested),
            confidence=self.confidence,
            label=f"tested to {highest}",
            bits=runs.bits,
            details=details,
            warnings=warnings,
            rows_read=runs.rows_read,
        )
        return [in_environment(estimate, self.spectrum)]

    def compute(self) -> Result:
        result, groups = Result(), beam_run_groups(self.counts, self.device, self.fluence_error_percent)
        groups = of_particles(groups, {spectra.particle_of(self.spectrum)} & _ENOUGH.keys(), self.spectrum, result)
        groups = [runs for runs in groups if has_nothing_to_fit(runs) or not self.unfitted_only]
        if not groups:
            raise InputError("every device has enough to fit: leave out --unfitted-only")
        return result.add_each(groups, self._estimate)
