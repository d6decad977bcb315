"""The rows of a fits dataset as curves, with their uncertainty."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from sercat.catalog.datasets import Dataset
from sercat.catalog.inputs.selection import caveats_of, device_rows
from sercat.catalog.results import Estimate, RowsRead, Subject, rate_estimate
from sercat.models.arrays import Floats
from sercat.models.statistics.bendel import Bendel
from sercat.models.statistics.curve import CrossSection
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.weibull import Weibull

NO_INTERVAL = "the fit is bare numbers, with no uncertainty, so the rate has no interval"

Extremes = Callable[[Floats], tuple[float, float]]


def extremes_of(rate: Callable[[Weibull], float]) -> Extremes:
    """For a rate that is cheap enough to work out for every curve of a region."""

    def extremes(region: Floats) -> tuple[float, float]:
        rates = [rate(Weibull(*row)) for row in region.tolist()]
        return min(rates), max(rates)

    return extremes


@dataclass(frozen=True)
class Curve:
    dataset: Dataset
    row: int
    subject: Subject
    function: CrossSection
    per_bit: bool

    def __str__(self) -> str:
        return f"[{self.subject}]"

    def cell(self, name: str) -> Any:
        return self.dataset.table.cell(name, self.row)

    @property
    def weibull(self) -> Weibull:
        """The function of a heavy-ion curve, which is never Bendel's."""
        assert isinstance(self.function, Weibull)
        return self.function

    @property
    def region(self) -> Floats | None:
        return np.array(json.loads(self.cell("region")), float) if self.cell("region") else None

    def band(self, x: Floats) -> tuple[Floats, Floats] | None:
        """The least and the greatest cross section that the fit allows at each x."""
        if (region := self.region) is None:
            return None
        sigma = self.function.sigma_of_rows_cm2(x, np.vstack([self.function.parameters, region]))
        return sigma.min(axis=0), sigma.max(axis=0)

    def rate(self, rate_per_day: float, extremes: Extremes, warnings: list[str], **fields: Any) -> Estimate:
        """A rate from this curve, with the interval that its region gives and the warnings of its fit."""
        region, interval = self.region, Interval(rate_per_day)
        if region is not None:
            least, greatest = extremes(region)
            interval = Interval(rate_per_day, min(least, rate_per_day), max(greatest, rate_per_day))
        return rate_estimate(
            fields.pop("subject", self.subject),
            self.per_bit,
            interval,
            confidence=self.cell("confidence"),
            bits=self.cell("bits") and int(self.cell("bits")),
            warnings=[*warnings, *caveats_of(self.dataset, self.row), *[NO_INTERVAL] * (region is None)],
            rows_read=[RowsRead(self.dataset, [self.row])],
            details={"curve": type(self.function).__name__, **fields.pop("details", {})},
            **fields,
        )


def curves_of(dataset: Dataset, device: str | None = None) -> list[Curve]:
    table, curves = dataset.table, []
    for row in device_rows(dataset, device).tolist():
        per_bit = table.cell("sigma_sat_cm2_per_bit", row)
        first_two = (per_bit or table.cell("sigma_sat_cm2_per_device", row), table.cell("onset", row))
        function: CrossSection = (
            Bendel(*first_two)
            if table.cell("fit_model", row)
            else Weibull(*first_two, table.cell("width", row), table.cell("shape", row))
        )
        curves.append(Curve(dataset, row, Subject.of_row(table, row), function, per_bit is not None))
    return curves
