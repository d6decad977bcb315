"""The method `irpp`."""

from sercat.catalog.methods.rates._curve_rates import Extremes
from sercat.catalog.methods.rates._heavy_ions import BoxRate
from sercat.models.space.irpp import Volume, irpp_rate_per_day, irpp_rate_range_per_day
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull


class Irpp(BoxRate):
    """The heavy-ion rate by the integral rectangular-parallelepiped method."""

    title = "Integral RPP"
    revisions = (
        "an effect of the whole device, such as latch-up, was divided among its bits, and how far the test reached "
        "was not recorded",
    )
    assumptions = (
        "Each bit is one box, whose face has the area sigma_sat unless its sides are given. Its depth is assumed,"
        " not measured. Latch-up and the other effects of a whole device have one box, unless --volumes gives more.",
        "The flux is isotropic, an ion keeps its LET across the box, and the Weibull curve is a spread of thresholds.",
        "Only direct ionisation counts: no nuclear reactions of the ions, and no charge shared between cells.",
    )
    rank = 1

    def rate_per_day(self, curve: Weibull, ions: LetSpectrum, volume: Volume) -> float:
        return irpp_rate_per_day(curve, ions, volume)

    def extremes(self, ions: LetSpectrum, volume: Volume) -> Extremes:
        return lambda region: irpp_rate_range_per_day(region, ions, volume)
