"""What the methods for heavy ions share: the sensitive volume, and doubts about it and about the spectrum."""

from typing import Annotated

import numpy as np
from pydantic import Field

from sercat.models.space.chords import box_surface_um2
from sercat.models.space.irpp import Volume, irpp_rate_per_day
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull
from sercat.models.units import SECONDS_PER_DAY

Depth = Annotated[float, Field(ge=1e-4, le=1e4, description="Depth of the sensitive box.")]
Funnel = Annotated[float, Field(ge=0, le=1e4, description="Funnel length, added to every chord.")]
Side = Annotated[
    float | None, Field(ge=1e-4, le=1e6, description="A side of the box's face; by default its area is sigma_sat.")
]

ONE_VOLUME = (
    "there are no bits, so the whole device is taken as one sensitive volume. If it is an array of cells, give bits:"
    " the rate can differ a hundredfold"
)
_NOTICEABLE = 0.02


def volume_label(volume: Volume) -> str:
    return f"depth {volume.depth_um:.3g} um" + f", funnel {volume.funnel_um:.3g} um" * bool(volume.funnel_um)


def volume_details(volume: Volume, sigma_sat_cm2: float) -> dict[str, float]:
    x_um, y_um = volume.face_um(sigma_sat_cm2)
    return {"x_um": x_um, "y_um": y_um, "depth_um": volume.depth_um, "funnel_um": volume.funnel_um}


def volume_warnings(volume: Volume, sigma_sat_cm2: float, per_bit: bool) -> list[str]:
    warnings = [ONE_VOLUME] * (not per_bit and volume.x_um is None)
    if volume.depth_um > min(volume.face_um(sigma_sat_cm2)) * (1 + 1e-9):
        warnings.append(
            f"the box is deeper ({volume.depth_um:.3g} um) than it is wide, which gives a lower rate than a"
            " shallower box: for a modern cell up to twentyfold. Check --depth-um"
        )
    return warnings


def coverage_warnings(curve: Weibull, spectrum: LetSpectrum, volume: Volume, rate_per_day: float) -> list[str]:
    """Whether ions beyond either end of the table could matter."""
    let, flux = spectrum.let_MeV_cm2_mg, spectrum.integral_flux_per_cm2_s
    if rate_per_day == 0:
        return [
            (
                f"no ion of the spectrum, which ends at LET {let[flux > 0][-1]:.3g}, reaches the onset:"
                " the rate is zero only for that reason"
            )
        ]
    warnings = []
    x_um, y_um = volume.face_um(curve.sigma_sat_cm2)
    area_cm2 = curve.sigma_sat_cm2 * float(box_surface_um2(x_um, y_um, volume.depth_um)) / (4 * x_um * y_um)
    if flux[-1] * area_cm2 * SECONDS_PER_DAY > _NOTICEABLE * rate_per_day and let[-1] < 100:
        warnings.append(
            f"the spectrum stops at LET {let[-1]:.3g} with flux left, which is taken at that LET:"
            " the rate may be too low"
        )
    if let[0] > 0.01:
        continued = LetSpectrum(np.append(let[0] / 10, let), np.append(flux[0] * 30, flux))  # about as cosmic rays do
        if irpp_rate_per_day(curve, continued, volume) > (1 + _NOTICEABLE) * rate_per_day:
            warnings.append(
                f"the spectrum starts at LET {let[0]:.3g}, and lighter ions on long chords would add to the rate"
            )
    return warnings
