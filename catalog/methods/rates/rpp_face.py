"""The method `rpp-face`."""

from sercat.catalog.methods.rates._heavy_ions import BoxRate
from sercat.models.space.irpp import Volume
from sercat.models.space.simple_rates import geng_face_rate_per_day
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull


class RppFace(BoxRate):
    """The heavy-ion rate by Eq. 4 of Geng et al., as printed: the curve folded with the flux, times pi f."""

    title = "Geng et al.'s Eq. 4"
    revisions = ("an effect of the whole device, such as latch-up, was divided among its bits",)
    assumptions = (
        (
            "The paper does not give its geometry factor f."
            " It is ASSUMED to be the box's surface over four times its face."
        ),
        "The paper does not say how the funnel of its Eq. 5 enters. It is ASSUMED to deepen the box in f.",
        "As printed, the equation gives a slanted ion no more charge than one at normal incidence. It therefore tends"
        " to fall below IRPP for a flat cell, and no verdict rests on it.",
    )

    def rate_per_day(self, curve: Weibull, ions: LetSpectrum, volume: Volume) -> float:
        return geng_face_rate_per_day(curve, ions, volume)
