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
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.weibull import Weibull, weibull_sigma_cm2

NO_INTERVAL = "the fit is bare numbers, with no uncertainty, so the rate has no interval"


@dataclass(frozen=True)
class Curve:
    dataset: Dataset
    row: int
    subject: Subject
    weibull: Weibull
    per_bit: bool

    def __str__(self) -> str:
        return f"[{self.subject}]"

    def cell(self, name: str) -> Any:
        return self.dataset.table.cell(name, self.row)

    @property
    def region(self) -> Floats | None:
        return np.array(json.loads(self.cell("region")), float) if self.cell("region") else None

    def band(self, x: Floats) -> tuple[Floats, Floats] | None:
        """The least and the greatest cross section that the fit allows at each x."""
        if (region := self.region) is None:
            return None
        sigma = weibull_sigma_cm2(x, np.vstack([self.weibull.parameters, region]))
        return sigma.min(axis=0), sigma.max(axis=0)

    def rate(
        self, rate_per_day: float, extremes: Callable[[Floats], tuple[float, float]], warnings: list[str], **fields: Any
    ) -> Estimate:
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
            **fields,
        )


def curves_of(dataset: Dataset, device: str | None = None) -> list[Curve]:
    table, curves = dataset.table, []
    for row in device_rows(dataset, device).tolist():
        per_bit = table.cell("sigma_sat_cm2_per_bit", row)
        sigma_sat = per_bit or table.cell("sigma_sat_cm2_per_device", row)
        weibull = Weibull(sigma_sat, *(table.cell(name, row) for name in ("onset", "width", "shape")))
        curves.append(Curve(dataset, row, Subject.of_row(table, row), weibull, per_bit is not None))
    return curves
