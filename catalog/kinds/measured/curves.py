"""The rows of a fits dataset as curves, with their uncertainty."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sercat.catalog.kinds.conditions import subject_table
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.fits import FITS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.models.arrays import Floats
from sercat.models.statistics.bendel import Bendel
from sercat.models.statistics.curve import CrossSection
from sercat.models.statistics.weibull import Weibull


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


def curves_of(dataset: Dataset, device: str | None = None) -> list[Curve]:
    table, subjects, curves = dataset.table, subject_table(dataset.table), []
    for row in dataset.device_rows(device).tolist():
        per_bit = table.cell("sigma_sat_cm2_per_bit", row)
        first_two = (per_bit or table.cell("sigma_sat_cm2_per_device", row), table.cell("onset", row))
        function: CrossSection = (
            Bendel(*first_two)
            if table.cell("fit_model", row)
            else Weibull(*first_two, table.cell("width", row), table.cell("shape", row))
        )
        curves.append(Curve(dataset, row, Subject.of_row(subjects, row), function, per_bit is not None))
    return curves


def fits_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    return Table.of(
        {
            field.name: rounded(np.array([row.get(field.name) for row in rows], float))
            if field.numeric
            else texts(row.get(field.name) or "" for row in rows)
            for field in FITS.stored_fields
        }
    )
