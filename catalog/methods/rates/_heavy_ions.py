"""What the methods for heavy ions share: a rate for each curve, and the warnings about the spectrum."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np
from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.kinds.measured.spectra import let_spectrum
from sercat.catalog.methods.rates._boxes import Boxed, WithBox, volume_details
from sercat.catalog.methods.rates._curve_rates import Extremes, curve_rate, extremes_of
from sercat.catalog.runs.options import Spectrum
from sercat.catalog.runs.rates import in_environment, with_flipped_bits
from sercat.catalog.runs.results import Estimate, Result
from sercat.catalog.runs.selection import of_particles
from sercat.models.space.chords import box_surface_um2
from sercat.models.space.environment import LET_GRID_MEV_CM2_MG
from sercat.models.space.irpp import Volume, irpp_rate_per_day
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull
from sercat.models.units import SECONDS_PER_DAY

_NOTICEABLE = 0.02
_IRON_CLIFF, _LAST_CLIFF, _PEAK_EXCESS = (25.0, 33.0), 85.0, 1.03
_SCANNED_DEPTHS_UM = (0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0)


def coverage_warnings(curve: Weibull, spectrum: LetSpectrum, volume: Volume, rate_per_day: float) -> list[Finding]:
    """Whether ions beyond either end of the table could matter."""
    let, flux = spectrum.let_MeV_cm2_mg, spectrum.integral_flux_per_cm2_s
    if rate_per_day == 0:
        return [
            (
                Finding(
                    Code.ONSET_NOT_REACHED,
                    f"no ion of the spectrum, which ends at LET {let[flux > 0][-1]:.3g}, reaches the onset:"
                    " the rate is zero only for that reason",
                )
            )
        ]
    warnings = []
    x_um, y_um = volume.face_um(curve.sigma_sat_cm2)
    area_cm2 = curve.sigma_sat_cm2 * float(box_surface_um2(x_um, y_um, volume.depth_um)) / (4 * x_um * y_um)
    if flux[-1] * area_cm2 * SECONDS_PER_DAY > _NOTICEABLE * rate_per_day and let[-1] < 100:
        warnings.append(
            Finding(
                Code.SPECTRUM_ENDS_EARLY,
                f"the spectrum stops at LET {let[-1]:.3g} with flux left, which is taken at that LET:"
                " the rate may be too low",
            )
        )
    if let[0] > 0.01:
        continued = LetSpectrum(np.append(let[0] / 10, let), np.append(flux[0] * 30, flux))  # about as cosmic rays do
        if irpp_rate_per_day(curve, continued, volume) > (1 + _NOTICEABLE) * irpp_rate_per_day(curve, spectrum, volume):
            warnings.append(
                Finding(
                    Code.SPECTRUM_STARTS_LATE,
                    f"the spectrum starts at LET {let[0]:.3g}, and lighter ions on long chords would add to the rate",
                )
            )
    return warnings


def cliff_warnings(curve: Weibull, spectrum: LetSpectrum, volume: Volume) -> list[Finding]:
    """Our own spectra fall off where iron, nickel and the heaviest ions peak, 3% further up in LET than CREME96's."""
    let = spectrum.let_MeV_cm2_mg
    if let.size != LET_GRID_MEV_CM2_MG.size or not np.allclose(let, LET_GRID_MEV_CM2_MG, rtol=1e-4):
        return []
    start, threshold, end = curve.reaches(np.array([0.1, 0.25, 0.9]))
    if end < _IRON_CLIFF[0] or start < 10:  # then the rate comes from well below the cliff
        return []
    is_sharp_there = end < 1.5 * start and (_IRON_CLIFF[0] <= threshold <= _IRON_CLIFF[1] or threshold >= _LAST_CLIFF)
    lowered = LetSpectrum(let / _PEAK_EXCESS, spectrum.integral_flux_per_cm2_s)
    if not is_sharp_there and irpp_rate_per_day(curve, spectrum, volume) <= 1.3 * irpp_rate_per_day(
        curve, lowered, volume
    ):
        return []
    text = (
        "the threshold lies where the spectrum falls off a cliff. This flux is up to 10.7 times CREME96's near LET 28,"
        " and 7 to 44 times from LET 90 to 100, so the rate may be several times that tool's"
    )
    return [Finding(Code.LET_CLIFF, text)]


class BoxRate(WithBox):
    """A method that rates each heavy-ion curve with a sensitive box."""

    spectrum: Spectrum
    scan_depth: bool = Field(False, description="Also give the rate at depths from 0.03 to 30 um, for a plot.")

    @abstractmethod
    def rate_per_day(self, curve: Weibull, ions: LetSpectrum, volume: Volume) -> float: ...

    def extremes(self, ions: LetSpectrum, volume: Volume) -> Extremes:
        return extremes_of(lambda curve: self.rate_per_day(curve, ions, volume))

    def details(self, curve: Weibull, volume: Volume) -> dict[str, float]:
        return volume_details(volume, curve.sigma_sat_cm2)

    def _over_depths(self, box: Boxed, ions: LetSpectrum) -> list[list[float]]:
        depths_um = sorted({*_SCANNED_DEPTHS_UM, box.volume.depth_um})
        volumes = (replace(box.volume, depth_um=depth_um) for depth_um in depths_um)
        return [[v.depth_um, box.count * self.rate_per_day(box.curve.weibull, ions, v)] for v in volumes]

    def _flips_per_event(self, box: Boxed, ions: LetSpectrum, rate_per_day: float) -> float | None:
        """The same ions strike the same box, so the flipped bits' curve is folded with the events' chords."""
        flipped = box.curve.of_flipped_bits
        if not (isinstance(flipped, Weibull) and rate_per_day):
            return None
        x_um, y_um = box.volume.face_um(box.curve.weibull.sigma_sat_cm2)
        return self.rate_per_day(flipped, ions, replace(box.volume, x_um=x_um, y_um=y_um)) / rate_per_day

    def _estimate(self, whole: Curve, ions: LetSpectrum) -> list[Estimate]:
        box = self.boxed(whole)
        curve, volume, region = box.curve, box.volume, box.curve.region
        rate = self.rate_per_day(curve.weibull, ions, volume)
        warnings = box.warnings + coverage_warnings(curve.weibull, ions, volume, rate)
        warnings += cliff_warnings(curve.weibull, ions, volume)
        details: dict[str, object] = {
            **self.details(curve.weibull, volume),
            "lowest_onset": curve.weibull.onset if region is None else min(curve.weibull.onset, region[:, 1].min()),
            "rate_by_depth": self._over_depths(box, ions) if self.scan_depth else None,
        }
        estimate = curve_rate(curve, rate, self.extremes(ions, volume), warnings, label=box.label, details=details)
        estimate = replace(estimate, interval=estimate.interval.scaled(box.count))
        estimate = in_environment(estimate, self.spectrum, curve.cell("highest_tested"))
        return with_flipped_bits(estimate, self._flips_per_event(box, ions, rate))

    def compute(self) -> Result:
        ions, result = let_spectrum(self.spectrum), Result()
        curves = of_particles(curves_of(self.fits, self.device), {"heavy-ion"}, self.spectrum, result)
        return result.add_each_ahead(curves, lambda curve: self._estimate(curve, ions), self.inputs().values())
