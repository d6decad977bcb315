"""The method `rpp`."""

from typing import Self

from pydantic import Field, model_validator

from sercat.catalog.kinds.measured.spectra import let_spectrum
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.rates._boxes import volume_label
from sercat.catalog.methods.rates._heavy_ions import BoxRate, coverage_warnings
from sercat.catalog.runs.options import OptionalFits
from sercat.catalog.runs.rates import in_environment, rate_estimate
from sercat.catalog.runs.results import Result
from sercat.models.space.irpp import Volume
from sercat.models.space.simple_rates import charge_fC, rpp_rate_per_day
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.weibull import Weibull
from sercat.models.units import UM2_PER_CM2


class Rpp(BoxRate):
    """The classic heavy-ion rate: one critical charge, one box, and its chord distribution.

    Give --qcrit-fc, --x-um and --y-um for one cell; or --fits, to take the area and the charge from each curve.
    """

    title = "Classic RPP"
    revisions = ("an effect of the whole device, such as latch-up, was divided among its bits",)
    assumptions = (
        "A bit upsets when an ion leaves the critical charge in its box and funnel, at 44.5 fC for each MeV.",
        "From a curve, the critical charge is that of the LET at a stated share of sigma_sat. The answer depends"
        " strongly on that share, which IRPP does without.",
    )

    fits: OptionalFits = Field(None, description="Cross-section curves.")  # type: ignore[assignment]
    qcrit_fC: float | None = Field(None, gt=0, description="Critical charge.")
    threshold_share: float = Field(
        0.25, gt=0, lt=1, description="Without a charge, the share of sigma_sat that sets it."
    )
    device: str | None = Field(None, description="Only this device; without --fits, the name that the rate gets.")

    @model_validator(mode="after")
    def _take_a_cell_or_fits(self) -> Self:
        if self.fits is None and None in (self.qcrit_fC, self.x_um, self.y_um):
            raise ValueError("rpp needs --fits, or else --qcrit-fc, --x-um and --y-um")
        return self

    def _charge_fC(self, curve: Weibull, volume: Volume) -> float:
        return self.qcrit_fC or charge_fC(float(curve.reaches(self.threshold_share)), volume)

    def rate_per_day(self, curve: Weibull, ions: LetSpectrum, volume: Volume) -> float:
        return rpp_rate_per_day(self._charge_fC(curve, volume), curve.sigma_sat_cm2, ions, volume)

    def details(self, curve: Weibull, volume: Volume) -> dict[str, float]:
        return super().details(curve, volume) | {"qcrit_fC": self._charge_fC(curve, volume)}

    def compute(self) -> Result:
        if self.fits or not (self.qcrit_fC and self.x_um and self.y_um):
            return super().compute()
        face_cm2, ions = self.x_um * self.y_um / UM2_PER_CM2, let_spectrum(self.spectrum)
        volume = self.stated_volume(face_cm2)
        step = Weibull(face_cm2, self.qcrit_fC / charge_fC(1.0, volume), 1e-6, 1.0)
        rate = self.rate_per_day(step, ions, volume)
        estimate = rate_estimate(
            Subject(self.device, "heavy-ion"),
            True,
            Interval(rate),
            label=volume_label(volume),
            details=self.details(step, volume),
            warnings=coverage_warnings(step, ions, volume, rate),
        )
        return Result([in_environment(estimate, self.spectrum)])
