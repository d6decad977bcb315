"""The method `upper-bound`."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.effects import DESTRUCTIVE
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups, tilt_warnings
from sercat.catalog.kinds.measured.beams import fast_runs, is_thermal, without_low_energy_peak
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import AssumedBits, Confidence, Counts, Depth, Device, FluenceError, Spectrum
from sercat.catalog.runs.rates import in_environment, rate_estimate
from sercat.catalog.runs.reach import ENOUGH
from sercat.catalog.runs.results import Estimate, Result
from sercat.catalog.runs.selection import of_particles
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground.fold import LOWEST_ENERGY_MEV
from sercat.models.space.irpp import threshold_response
from sercat.models.statistics.envelope import upper_envelope
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.weibull_fit import MAX_SATURATION_RATIO, MIN_POINTS
from sercat.models.units import SECONDS_PER_DAY, UM2_PER_CM2

# ASSUMED: the least LET that can cause an event, in MeV cm2/mg.
_LEAST_DESTRUCTIVE_LET, _LEAST_LET = 1.0, 0.1


def _at_single_points(group: BeamRuns) -> BeamRuns:
    """Counts if there are any, and else cross sections and limits."""
    runs = without_low_energy_peak(group)[0]
    runs = runs.keep(~np.isnan(runs.x) & ~is_thermal(runs), "thermal, or not at one LET or energy")
    usable = runs.has_counts if runs.has_counts.any() else (runs.sigma_cm2 > 0) | (runs.stated_limit_cm2 > 0)
    return runs.keep(usable, "no counts")


def has_nothing_to_fit(group: BeamRuns) -> bool:
    """No events, or events at only one of several points; or heavy ions at too few LETs, which nothing else rates."""
    runs = _at_single_points(group)
    points = np.unique(runs.x).size
    fitted = points if runs.has_counts.any() else runs.points_with_events
    too_few = runs.subject.particle == "heavy-ion" and fitted < MIN_POINTS
    return points > 0 and (too_few or runs.points_with_events < min(points, 2))


@dataclass(frozen=True)
class _Bound:
    """Per day. `strict` is the whole bound with no assumption but the die's area."""

    tested: float
    untested: float
    assumed: str
    strict: float | None = None


class UpperBound(Method):
    """A limit on the rate of a part that showed no events up to some LET or energy, or too few to fit."""

    title = "Upper bound"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits, and the bound assumed far "
        "more beyond the test than a fit does",
    )
    assumptions = (
        "The cross section never falls with LET or energy, so each run's upper limit also holds below it.",
        "No ion below a least LET causes an event: ASSUMED as 1 for latch-up, burnout and rupture, and else as 0.1.",
        "Above the highest tested LET, the cross section is at most 100 times its limit there, as a fit's is. The"
        " strict bound has no least LET, and lets the whole of an ASSUMED die area upset above the test.",
        "Above the highest tested energy, a nucleon cross section is ASSUMED to stay level.",
    )
    rank = 8

    counts: Counts
    spectrum: Spectrum
    area_cm2: float = Field(
        1.0, gt=0, le=100, description="The most of a device that heavier ions could upset: its die."
    )
    least_let: float | None = Field(None, ge=0, le=100, description="The least LET that can cause an event.")
    depth_um: Depth = 1.0
    funnel_um: float = Field(0.0, ge=0, le=1e4, description="Funnel length.")
    unfitted_only: bool = Field(False, description="Only the runs that leave nothing to fit.")
    device: Device = None
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    def _step_rates_per_day(self, thresholds: list[float], steps_cm2: Floats) -> list[float]:
        """Each rise of the limit is a box, with the LET before it as its threshold."""
        ions, rates = spectra.let_spectrum(self.spectrum), []
        for threshold, sigma, rise in zip(thresholds, steps_cm2, np.diff(steps_cm2, prepend=0.0), strict=True):
            side_um = float(np.sqrt(sigma * UM2_PER_CM2))
            response = threshold_response(ions, side_um, side_um, min(self.depth_um, side_um), self.funnel_um)
            rates.append(float(rise * response.at(threshold)))
        return rates

    def _least_let(self, runs: BeamRuns) -> float:
        """An event shows that it is lower than that run's."""
        usual = _LEAST_DESTRUCTIVE_LET if runs.subject.effect in DESTRUCTIVE else _LEAST_LET
        least = usual if self.least_let is None else self.least_let
        return min(least, float(runs.x[runs.sigma_cm2 > 0].min(initial=np.inf)) / 2)

    def _ion_bound(self, runs: BeamRuns, lets: Floats, limits_cm2: Floats) -> _Bound:
        least, die_cm2 = self._least_let(runs), max(self.area_cm2 / (runs.bits or 1), limits_cm2[-1])
        beyond_cm2 = min(MAX_SATURATION_RATIO * limits_cm2[-1], die_cm2)
        *tested, untested = self._step_rates_per_day(
            np.maximum([0.0, *lets], least).tolist(), np.append(limits_cm2, beyond_cm2)
        )
        strict = sum(self._step_rates_per_day([0.0, *lets], np.append(limits_cm2, die_cm2)))
        assumed = f"no event below LET {least:.3g}, and at most {beyond_cm2:.2g} {runs.sigma_unit}"
        return _Bound(sum(tested), untested, assumed, strict)

    def _nucleon_bound(self, energies_MeV: Floats, limits_cm2: Floats) -> _Bound:
        site = spectra.energy_spectrum(self.spectrum)
        edges = np.maximum([0.0, *energies_MeV, np.inf], LOWEST_ENERGY_MEV)
        flux = np.array([site.flux_per_cm2_s(*edges[i : i + 2]) for i in range(edges.size - 1)]) * SECONDS_PER_DAY
        return _Bound(float(limits_cm2 @ flux[:-1]), float(limits_cm2[-1] * flux[-1]), "a level cross section")

    def _envelope(self, runs: BeamRuns) -> tuple[Floats, Floats]:
        if runs.has_counts.all():
            return upper_envelope(runs.x, runs.events, runs.exposure_per_cm2, runs.fluence_error, self.confidence)
        limits_cm2 = np.array([sigma.upper or sigma.value for sigma in runs.cross_sections(self.confidence)])
        x = np.unique(runs.x)
        return x, np.array([limits_cm2[runs.x <= point].max() for point in x])

    def _estimate(self, group: BeamRuns) -> list[Estimate]:
        runs = _at_single_points(fast_runs(group))
        if not runs.rows.size:
            raise InputError("a limit needs events and fluence at single LETs or energies; for a broad beam use fold")
        particle, (x, limits_cm2) = str(runs.subject.particle), self._envelope(runs)
        bound = self._ion_bound(runs, x, limits_cm2) if particle == "heavy-ion" else self._nucleon_bound(x, limits_cm2)
        if (total := bound.tested + bound.untested) <= 0:
            raise InputError(f"{self.spectrum.name} has no flux at these energies")
        highest = f"{x[-1]:.3g} {runs.x_unit}"
        text = (
            f"this is an upper limit, which assumes {bound.assumed} above {highest}. {bound.untested / total:.0%} of "
            "it is from up there"
        )
        warnings = [Finding(Code.UPPER_LIMIT, text), *without_low_energy_peak(group)[1], *tilt_warnings(runs)]
        if not runs.has_counts.all():
            warnings.append(Finding(Code.NO_COUNTS, "it rests on stated cross sections, whose confidence is not known"))
        if x[-1] < ENOUGH[particle] * (1 - 1e-9):
            text = (
                f"the test stopped at {highest}, short of the usual {ENOUGH[particle]:g}: the true rate may be above "
                "this limit"
            )
            warnings.append(Finding(Code.SHORT_TEST, text))
        estimate = rate_estimate(
            runs.subject,
            runs.per_bit,
            Interval(None, 0.0, total),
            confidence=self.confidence,
            label=f"tested to {highest}",
            bits=runs.bits,
            details={
                "tested_per_day": bound.tested,
                "untested_per_day": bound.untested,
                "strict_per_day": bound.strict,
                "highest_tested": x[-1],
                "not_assessed_above": highest if particle != "heavy-ion" and x[-1] < ENOUGH[particle] else None,
                "has_events": bool(runs.sigma_cm2.any()),
            },
            warnings=warnings,
            rows_read=runs.rows_read,
        )
        return [in_environment(estimate, self.spectrum, runs.highest_tested)]

    def compute(self) -> Result:
        result, groups = Result(), beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)
        groups = of_particles(groups, {spectra.particle_of(self.spectrum)} & ENOUGH.keys(), self.spectrum, result)
        groups = [runs for runs in groups if has_nothing_to_fit(runs) or not self.unfitted_only]
        if not groups:
            raise InputError("every device has enough to fit: leave out --unfitted-only")
        return result.add_each(groups, self._estimate)
