"""The method `low-energy-protons`."""

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.measured.beam_runs import NO_COUNTS, BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import in_low_energy_peak
from sercat.catalog.kinds.measured.spectra import energy_spectrum, particle_of
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import AssumedBits, Confidence, Counts, Device, FluenceError, Spectrum
from sercat.catalog.runs.rates import in_environment, rate_estimate, with_flipped_bits
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.errors import InputError
from sercat.models.ground import fold
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.tabulated import Tabulated

_LOW_MEV, FOLDED_TO_MEV = 3.0, 5.0
_PEAK_MEV, _POINTS_ACROSS = 1.2, 3  # a test must go down to here, and have so many energies, to cover the peak


def has_low_energy_runs(runs: BeamRuns) -> bool:
    return runs.subject.particle == "proton" and np.unique(runs.x[runs.x <= _LOW_MEV]).size > 1


class LowEnergyProtons(Method):
    """The rate by the direct ionisation of slow protons: the measured points up to 5 MeV, folded with the spectrum."""

    title = "Low-energy protons"
    assumptions = (
        "Straight lines join the measured points, and no event lies outside them. Their energies are taken"
        " as those at the die.",
        "It does not depend on direction. Grazing protons leave more charge, so the rate may be low.",
        "The ends of the points' intervals are folded, which errs on the wide side.",
    )
    rank = 1

    counts: Counts
    spectrum: Spectrum
    device: Device = None
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    def _point(self, runs: BeamRuns) -> Interval:
        if not (runs.has_counts.any() or runs.sigma_cm2.any() or (runs.stated_limit_cm2 > 0).any()):
            return Interval(0.0)
        return runs.pooled(self.confidence)[1]

    def _coverage_warnings(self, curve: Tabulated, site: EnergySpectrum) -> list[Finding]:
        energies = np.array(curve.energy_MeV)
        if site.range_MeV[0] > energies[0]:
            problem = f"the spectrum starts at {site.range_MeV[0]:g} MeV"
        elif energies[0] > _PEAK_MEV or np.count_nonzero(energies <= _LOW_MEV) < _POINTS_ACROSS:
            problem = f"it takes {_POINTS_ACROSS} energies up to {_LOW_MEV:g} MeV, one of them under {_PEAK_MEV:g}"
        elif curve.values_cm2[0] > curve.sigma_sat_cm2 / 2:
            problem = f"the cross section is still high at the lowest energy, {energies[0]:g} MeV"
        else:
            return []
        return [Finding(Code.PEAK_NOT_COVERED, f"the peak of low-energy protons is not covered: {problem}")]

    def _estimates(self, group: BeamRuns, site: EnergySpectrum) -> list[Estimate]:
        runs = group.keep((group.x <= FOLDED_TO_MEV) | in_low_energy_peak(group), "no low-energy run")
        energies = tuple(np.unique(runs.x).tolist())
        points = [self._point(runs.keep(runs.x == energy, "")) for energy in energies]

        def rate_per_day(values_cm2: list[float | None]) -> float:
            # A table is a power law between its points, which would cut the flanks off a coarsely measured peak.
            grid = np.union1d(energies, np.geomspace(energies[0], energies[-1], 400)[1:-1])
            sigma_cm2 = np.interp(grid, energies, [value or 0.0 for value in values_cm2])
            curve = Tabulated(tuple(grid.tolist()), tuple(sigma_cm2.tolist()))
            return fold.fold_rate_per_day(curve, site, energies[0], energies[-1])

        values = [point.value for point in points]
        warnings = self._coverage_warnings(Tabulated(energies, tuple(value or 0.0 for value in values)), site)
        if all(point.upper is not None for point in points):
            bounds = (rate_per_day([point.lower for point in points]), rate_per_day([point.upper for point in points]))
            interval = Interval(rate_per_day(values) if any(values) else None, *bounds)
        else:
            interval = Interval(rate_per_day(values))
            warnings.append(NO_COUNTS)
        rate = rate_estimate(
            runs.subject,
            runs.per_bit,
            interval,
            mechanism="low-energy-proton",
            confidence=self.confidence,
            label=f"{energies[0]:g} to {energies[-1]:g} MeV",
            bits=runs.bits,
            details={"low_MeV": energies[0], "high_MeV": energies[-1]},
            warnings=warnings,
            rows_read=runs.rows_read,
        )
        return with_flipped_bits(in_environment(rate, self.spectrum), runs.flips_per_event)

    def compute(self) -> Result:
        if particle_of(self.spectrum) != "proton":
            raise InputError(f"{self.spectrum.name} is a {particle_of(self.spectrum)} spectrum: give one of protons")
        groups = beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)
        if not (groups := [runs for runs in groups if has_low_energy_runs(runs)]):
            raise InputError(f"{self.counts.name} has no protons at two energies up to {_LOW_MEV:g} MeV: use fold")
        site = energy_spectrum(self.spectrum)
        return Result().add_each(groups, lambda runs: self._estimates(runs, site))
