"""What the methods for heavy ions share: the sensitive volume, and the warnings about it and about the spectrum."""

from abc import abstractmethod
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.kinds.measured.spectra import let_spectrum
from sercat.catalog.methods.rates._curve_rates import Extremes, curve_rate, extremes_of
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Depth, Device, Fits, Spectrum
from sercat.catalog.runs.rates import in_environment
from sercat.catalog.runs.results import Estimate, Result
from sercat.catalog.runs.selection import of_particles
from sercat.models.space.chords import box_surface_um2
from sercat.models.space.irpp import Volume, irpp_rate_per_day
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull
from sercat.models.units import SECONDS_PER_DAY

Side = Annotated[
    float | None, Field(ge=1e-4, le=1e6, description="A side of the box's face; by default its area is sigma_sat.")
]

ONE_VOLUME = Finding(
    Code.ONE_VOLUME,
    "there are no bits, so the whole device is taken as one sensitive volume. If it is an array of cells, give bits:"
    " the rate can differ a hundredfold",
)
_NOTICEABLE = 0.02


def volume_label(volume: Volume) -> str:
    box = f"depth {volume.depth_um:.3g} um"
    if volume.x_um and volume.y_um:
        box = f"{volume.x_um:.3g} x {volume.y_um:.3g} x {volume.depth_um:.3g} um"
    return f"{box}, funnel {volume.funnel_um:.3g} um" if volume.funnel_um else box


def volume_details(volume: Volume, sigma_sat_cm2: float) -> dict[str, float]:
    x_um, y_um = volume.face_um(sigma_sat_cm2)
    return {"x_um": x_um, "y_um": y_um, "depth_um": volume.depth_um, "funnel_um": volume.funnel_um}


def volume_warnings(volume: Volume, sigma_sat_cm2: float, per_bit: bool) -> list[Finding]:
    warnings = [ONE_VOLUME] if not per_bit and volume.x_um is None else []
    if volume.depth_um > min(volume.face_um(sigma_sat_cm2)) * (1 + 1e-9):
        warnings.append(
            Finding(
                Code.DEEP_BOX,
                f"the box is deeper ({volume.depth_um:.3g} um) than it is wide, and the rate depends strongly on that:"
                " a shallower box can give a modern cell twenty times more. Check --depth-um",
            )
        )
    return warnings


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


class BoxRate(Method):
    """A method that rates each heavy-ion curve with a sensitive box."""

    fits: Fits
    spectrum: Spectrum
    depth_um: Depth = 1.0
    funnel_um: float = Field(0.0, ge=0, le=1e4, description="Funnel length, added to every chord.")
    funnel_ratio: float = Field(
        0.0, ge=0, le=100, description="Or the funnel over the depth: 2.67 in Geng et al.'s Eq. 5."
    )
    x_um: Side = None
    y_um: Side = None
    depth_at_most_width: bool = Field(False, description="Make each box no deeper than it is wide.")
    own_box: bool = Field(True, description="Use a box that comes with the fit, where the sizes here are the defaults.")
    device: Device = None

    @model_validator(mode="after")
    def _take_one_funnel(self) -> Self:
        if self.funnel_um and self.funnel_ratio:
            raise ValueError("give only one of --funnel-um and --funnel-ratio")
        return self

    @abstractmethod
    def rate_per_day(self, curve: Weibull, ions: LetSpectrum, volume: Volume) -> float: ...

    def extremes(self, ions: LetSpectrum, volume: Volume) -> Extremes:
        return extremes_of(lambda curve: self.rate_per_day(curve, ions, volume))

    def details(self, curve: Weibull, volume: Volume) -> dict[str, float]:
        return volume_details(volume, curve.sigma_sat_cm2)

    def stated_volume(self, sigma_sat_cm2: float) -> Volume:
        volume = Volume(self.depth_um, self.funnel_um, self.x_um, self.y_um)
        if self.depth_at_most_width:
            volume = replace(volume, depth_um=min(self.depth_um, *volume.face_um(sigma_sat_cm2)))
        return replace(volume, funnel_um=self.funnel_um or self.funnel_ratio * volume.depth_um)

    def _estimate(self, curve: Curve, ions: LetSpectrum) -> list[Estimate]:
        sigma_sat, warnings = curve.weibull.sigma_sat_cm2, []
        volume = self.stated_volume(sigma_sat)
        if curve.cell("box_depth_um") and self.own_box and volume == Volume():
            sides = (curve.cell("box_x_um"), curve.cell("box_y_um"))
            volume = Volume(curve.cell("box_depth_um"), curve.cell("box_funnel_um") or 0.0, *sides)
            warnings.append(
                Finding(Code.OWN_BOX, "the box is the one that comes with the fit; --no-own-box gives the usual one")
            )
        elif curve.cell("box_depth_um"):
            warnings.append(
                Finding(Code.OWN_BOX_REPLACED, "the options take the place of the box that comes with the fit")
            )
        rate = self.rate_per_day(curve.weibull, ions, volume)
        warnings += volume_warnings(volume, sigma_sat, curve.per_bit) + coverage_warnings(
            curve.weibull, ions, volume, rate
        )
        details = self.details(curve.weibull, volume)
        estimate = curve_rate(
            curve, rate, self.extremes(ions, volume), warnings, label=volume_label(volume), details=details
        )
        return [in_environment(estimate, self.spectrum)]

    def compute(self) -> Result:
        ions, result = let_spectrum(self.spectrum), Result()
        curves = of_particles(curves_of(self.fits, self.device), {"heavy-ion"}, self.spectrum, result)
        return result.add_each(curves, lambda curve: self._estimate(curve, ions))
