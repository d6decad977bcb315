"""The rows of a fits dataset as curves, with their uncertainty."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.kinds.conditions import subject_table
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.measured.fits import FITS, FROM_IONS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.models.arrays import Floats
from sercat.models.statistics.bendel import Bendel
from sercat.models.statistics.curve import AnyCrossSection, CrossSection
from sercat.models.statistics.tabulated import Tabulated
from sercat.models.statistics.weibull import Weibull


@dataclass(frozen=True)
class Curve:
    """`scale` is a factor on the cross sections of its row."""

    dataset: Dataset
    row: int
    subject: Subject
    per_bit: bool
    scale: float = 1.0

    def __str__(self) -> str:
        return f"[{self.subject}]"

    def cell(self, name: str) -> Any:
        return self.dataset.table.cell(name, self.row)

    @property
    def is_from_ions(self) -> bool:
        return bool(self.cell("fit_model") == FROM_IONS)

    @property
    def bits(self) -> int | None:
        return int(self.cell("bits")) if self.per_bit and self.cell("bits") else None

    def _of_parameters(self, sigma_sat_cm2: float, onset: float, *others: float) -> CrossSection:
        if self.cell("fit_model"):
            return Bendel(sigma_sat_cm2 * self.scale, onset)
        return Weibull(sigma_sat_cm2 * self.scale, onset, *others)

    @cached_property
    def function(self) -> AnyCrossSection:
        if self.is_from_ions:
            points = json.loads(self.cell("points"))
            return Tabulated(tuple(point[0] for point in points), tuple(point[1] * self.scale for point in points))
        sigma_sat_cm2 = self.cell("sigma_sat_cm2_per_bit") or self.cell("sigma_sat_cm2_per_device")
        return self._of_parameters(sigma_sat_cm2, *map(self.cell, ("onset", "width", "shape")))

    @property
    def of_flipped_bits(self) -> CrossSection | None:
        """Where the runs gave multiplicities."""
        return self._of_parameters(*json.loads(self.cell("flipped_curve"))) if self.cell("flipped_curve") else None

    @property
    def weibull(self) -> Weibull:
        """The function of a heavy-ion curve, which is of no other kind."""
        assert isinstance(self.function, Weibull)
        return self.function

    @property
    def region(self) -> Floats | None:
        """Rows of parameters on the edge of what the data allow. Those of a table are its bounds."""
        if self.is_from_ions:
            bounds = np.array(json.loads(self.cell("points")), float).T[2:]
            return bounds * self.scale if bounds.size else None
        if not self.cell("region"):
            return None
        region = np.array(json.loads(self.cell("region")), float)
        region[:, 0] *= self.scale
        return region

    def band(self, x: Floats) -> tuple[Floats, Floats] | None:
        """The least and the greatest cross section that the fit allows at each x."""
        if (region := self.region) is None:
            return None
        sigma = self.function.sigma_of_rows_cm2(x, np.vstack([self.function.parameters, region]))
        return sigma.min(axis=0), sigma.max(axis=0)

    def of_one_in(self, volumes: int) -> Self:
        return replace(self, scale=self.scale / volumes)


def curves_of(dataset: Dataset, device: str | None = None) -> list[Curve]:
    """An effect of the device is brought to the device, if its row gives the bits."""
    subjects, curves = subject_table(dataset.table), []
    for row in dataset.device_rows(device).tolist():
        per_bit = dataset.table.cell("sigma_sat_cm2_per_bit", row) is not None
        curve = Curve(dataset, row, Subject.of_row(subjects, row), per_bit)
        if curve.subject.effect in OF_DEVICE and curve.bits:
            curve = replace(curve, per_bit=False, scale=curve.bits)
        curves.append(curve)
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


def rows_cell(rows: Floats) -> str | None:
    """As the columns `region` and `points` hold them."""
    return canonical_json([[float(f"{value:.7g}") for value in row] for row in rows.tolist()]) if rows.size else None
