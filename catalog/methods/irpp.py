"""The method `irpp`."""

from dataclasses import replace

from pydantic import Field

from sercat.catalog.inputs import heavy_ions
from sercat.catalog.inputs.curves import Curve, curves_of
from sercat.catalog.inputs.heavy_ions import Depth, Funnel, Side
from sercat.catalog.inputs.selection import of_particles
from sercat.catalog.inputs.spectra import let_spectrum, spectrum_details, spectrum_warnings
from sercat.catalog.method import Device, Fits, Method, Spectrum
from sercat.catalog.results import Estimate, Result
from sercat.models.space.irpp import Volume, irpp_rate_per_day, irpp_rate_range_per_day
from sercat.models.spectra import LetSpectrum


class Irpp(Method):
    """The heavy-ion rate by the integral rectangular-parallelepiped method."""

    title = "Integral RPP"
    assumptions = (
        "Each bit is one box, whose face has the area sigma_sat unless its sides are given. Its depth is assumed,"
        " not measured.",
        "The flux is isotropic, an ion keeps its LET across the box, and the Weibull curve is a spread of thresholds.",
        "Only direct ionisation counts: no nuclear reactions of the ions, and no charge shared between cells.",
    )
    rank = 1

    fits: Fits
    spectrum: Spectrum
    depth_um: Depth = 1.0
    funnel_um: Funnel = 0.0
    x_um: Side = None
    y_um: Side = None
    depth_at_most_width: bool = Field(False, description="Make each box no deeper than it is wide.")
    device: Device = None

    def _estimate(self, curve: Curve, ions: LetSpectrum) -> list[Estimate]:
        volume, sigma_sat = (Volume(self.depth_um, self.funnel_um, self.x_um, self.y_um), curve.weibull.sigma_sat_cm2)
        if self.depth_at_most_width:
            volume = replace(volume, depth_um=min(self.depth_um, *volume.face_um(sigma_sat)))
        rate = irpp_rate_per_day(curve.weibull, ions, volume)
        warnings = heavy_ions.volume_warnings(volume, sigma_sat, curve.per_bit)
        warnings += heavy_ions.coverage_warnings(curve.weibull, ions, volume, rate)
        return [
            curve.rate(
                rate,
                lambda region: irpp_rate_range_per_day(region, ions, volume),
                warnings + spectrum_warnings(self.spectrum),
                environment=self.spectrum.record.environment,
                label=heavy_ions.volume_label(volume),
                details=heavy_ions.volume_details(volume, sigma_sat) | spectrum_details(self.spectrum),
            )
        ]

    def compute(self) -> Result:
        ions, result = let_spectrum(self.spectrum), Result()
        curves = of_particles(curves_of(self.fits, self.device), {"heavy-ion"}, self.spectrum, result)
        return result.add_each(curves, lambda curve: self._estimate(curve, ions))
