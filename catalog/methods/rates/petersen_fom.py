"""The method `petersen-fom`."""

from typing import Annotated

from pydantic import Field, InstanceOf

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.kinds.measured.spectra import let_spectrum
from sercat.catalog.methods.rates._curve_rates import curve_rate, extremes_of
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Device, Fits
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.errors import InputError
from sercat.models.space.simple_rates import PETERSEN_GEO_COEFFICIENT, petersen_rate_per_day

_GEO = "geo-solar-min"


class PetersenFom(Method):
    """Petersen's figure of merit, as a quick cross-check: a coefficient times sigma_sat over L25 squared."""

    title = "Petersen's figure of merit"
    revisions = ("an effect of the whole device, such as latch-up, was divided among its bits",)
    assumptions = (
        "L25 is the LET at a quarter of sigma_sat. The coefficient 485 is for GEO at solar minimum (second-hand).",
        (
            "It knows nothing of the box or the shield, and can be three times above or below IRPP."
            " No verdict rests on it."
        ),
    )

    fits: Fits
    coefficient: float = Field(PETERSEN_GEO_COEFFICIENT, gt=0, description="The orbit's rate coefficient.")
    spectrum: Annotated[InstanceOf[Dataset] | None, Input("spectrum")] = Field(
        None, description="Lends only its label."
    )
    environment: str | None = Field(
        None, description=f"The label that the rates get; {_GEO} for the usual coefficient."
    )
    device: Device = None

    def _estimate(self, curve: Curve) -> list[Estimate]:
        if curve.subject.particle != "heavy-ion":
            raise InputError("the figure of merit takes heavy-ion curves")
        for_geo = self.coefficient == PETERSEN_GEO_COEFFICIENT
        label = self.environment or (self.spectrum and self.spectrum.record.environment)
        warnings = (
            [Finding(Code.GEO_COEFFICIENT, f"the coefficient is that of GEO at solar minimum, whatever {label} is")]
            if for_geo and label not in (None, _GEO)
            else []
        )
        return [
            curve_rate(
                curve,
                petersen_rate_per_day(curve.weibull, self.coefficient),
                extremes_of(lambda weibull: petersen_rate_per_day(weibull, self.coefficient)),
                warnings,
                environment=label or (_GEO if for_geo else "stated-coefficient"),
                details={"figure_of_merit": petersen_rate_per_day(curve.weibull, 1.0)},
            )
        ]

    def compute(self) -> Result:
        if self.spectrum:
            let_spectrum(self.spectrum)  # refuses any other
        return Result().add_each(curves_of(self.fits, self.device), self._estimate)
