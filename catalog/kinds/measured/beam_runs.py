"""The rows of a counts dataset, corrected for tilt and grouped by device and conditions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.conditions import subject_table
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.subject import Subject
from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.likelihood import Scatter
from sercat.models.statistics.poisson import normal_quantile, poisson_interval, pooled_cross_section

NO_COUNTS = Finding(Code.NO_COUNTS, "the cross section comes without counts or an error, so the rate has no interval")
_STATED_LIMIT = Finding(Code.NO_EVENTS, "this is the upper limit that the data state, at a confidence that they do not")
_BEAM_COLUMNS = ("energy_MeV", "beam", "fluence_above_MeV", "fluence_below_MeV")


def scatter_warning(scatter: Scatter) -> Finding:
    return Finding(
        Code.SCATTER,
        f"the runs scatter beyond Poisson and their stated errors (deviance {scatter.deviance:.3g} on"
        f" {scatter.degrees_of_freedom} degrees of freedom), so the interval is widened: every error is taken"
        f" {scatter.widening:.2g} times larger",
    )


@dataclass(frozen=True)
class BeamRuns:
    """Some runs of one device under one set of conditions, and those of them that were set aside."""

    dataset: Dataset
    subject: Subject
    rows: Indices
    fluence_error_percent: float | None = None
    set_aside: tuple[RowsRead, ...] = ()

    def __str__(self) -> str:
        return f"[{self.subject}]"

    def column(self, name: str) -> Floats:
        return self.dataset.table.numbers(name)[self.rows]

    def first(self, name: str) -> str | float | None:
        value: str | float | None = self.dataset.table.cell(name, self.rows[0])
        return value

    def keep(self, wanted: Mask, reason: str) -> Self:
        aside = RowsRead(self.dataset, self.rows[~wanted], reason)
        return replace(self, rows=self.rows[wanted], set_aside=(*self.set_aside, aside))

    def by_beam(self) -> Iterator[Self]:
        """Repeats in one beam, which are one measurement."""
        for rows in self.dataset.table.groups(_BEAM_COLUMNS, self.rows):
            yield self.keep(np.isin(self.rows, rows), "in another beam")

    @property
    def rows_read(self) -> list[RowsRead]:
        return [RowsRead(self.dataset, self.rows), *self.set_aside]

    def _tilt_cosine(self, corrected: str) -> Floats:
        if self.subject.particle != "heavy-ion":
            return np.ones(self.rows.size)
        effective = self.dataset.table.text("already_effective")[self.rows]
        cosine = np.cos(np.radians(np.nan_to_num(self.column("angle_deg"))))
        return np.where((effective == corrected) | (effective == "both"), 1.0, cosine)

    @property
    def is_broad(self) -> Mask:
        if self.subject.particle == "heavy-ion":
            return np.zeros(self.rows.size, bool)
        has_range = ~np.isnan(self.column("fluence_above_MeV")) | np.isnan(self.column("energy_MeV"))
        return np.asarray((self.dataset.table.text("beam")[self.rows] != "") & has_range)

    @property
    def counted_range_MeV(self) -> tuple[float, float]:
        """The energies that the first run's fluence counts."""
        return float(self.first("fluence_above_MeV") or 0.0), float(self.first("fluence_below_MeV") or np.inf)

    @property
    def x(self) -> Floats:
        """Effective LET for heavy ions, and else energy. NaN in a broad beam."""
        if self.subject.particle == "heavy-ion":
            return self.column("let_MeV_cm2_mg") / self._tilt_cosine("let")
        return np.where(self.is_broad, np.nan, self.column("energy_MeV"))

    @property
    def x_unit(self) -> str:
        return "MeV cm2/mg" if self.subject.particle == "heavy-ion" else "MeV"

    @property
    def events(self) -> Floats:
        return self.column("events")

    @property
    def fluence_per_cm2(self) -> Floats:
        """Through the face of the device."""
        return self.column("fluence_per_cm2") * self._tilt_cosine("fluence")

    @property
    def exposure_per_cm2(self) -> Floats:
        return self.fluence_per_cm2 * np.nan_to_num(self.column("bits"), nan=1.0)

    @property
    def fluence_error(self) -> Floats:
        if self.fluence_error_percent is not None:
            return np.full(self.rows.size, self.fluence_error_percent / 100)
        return np.nan_to_num(self.column("fluence_error_percent")) / 100

    @property
    def has_counts(self) -> Mask:
        return ~np.isnan(self.events * self.exposure_per_cm2)

    @property
    def points_with_events(self) -> int:
        """How many distinct LETs or energies have any."""
        return int(np.unique(self.x[(self.sigma_cm2 > 0) & ~np.isnan(self.x)]).size)

    @property
    def per_bit(self) -> bool:
        return self.first("bits") is not None or self.first("sigma_cm2_per_bit") is not None

    @property
    def bits(self) -> int | None:
        """The most that any run exposed."""
        return int(np.nan_to_num(self.column("bits")).max()) or None

    @property
    def sigma_unit(self) -> str:
        return "cm2/bit" if self.per_bit else "cm2/device"

    @property
    def sigma_cm2(self) -> Floats:
        """A cross section that is given is taken as it stands, whatever the tilt."""
        given = np.fmax(self.column("sigma_cm2_per_bit"), self.column("sigma_cm2_per_device"))
        return np.where(self.has_counts, self.events / self.exposure_per_cm2, given)

    def cross_sections(self, confidence: float) -> list[Interval]:
        """Each run's own: the exact Poisson interval, or that of a stated error, or none."""
        sigma, counted = self.sigma_cm2, self.has_counts
        bounds = poisson_interval(np.nan_to_num(self.events), confidence)
        spread = np.exp(np.minimum(normal_quantile(confidence) * self.column("sigma_error_percent") / 100, 100))
        lower = np.where(counted, bounds[0] / self.exposure_per_cm2, sigma / spread)
        upper = np.where(counted, bounds[1] / self.exposure_per_cm2, sigma * spread)
        is_limit = ~counted & (self.column("sigma_limit_cm2") > 0)
        lower, upper = np.where(is_limit, 0.0, lower), np.where(is_limit, self.column("sigma_limit_cm2"), upper)
        return [
            Interval(value or None, *((low, high) if high > 0 else ()))
            for value, low, high in zip(sigma.tolist(), lower.tolist(), upper.tolist(), strict=True)
        ]

    def pooled(self, confidence: float) -> tuple[Self, Interval, list[Finding]]:
        """The runs as repeats of one measurement: those used, their cross section, and warnings."""
        if self.has_counts.any():
            runs = self.keep(self.has_counts, "a cross section without counts, beside runs that have them")
            sigma, scatter = pooled_cross_section(runs.events, runs.exposure_per_cm2, runs.fluence_error, confidence)
            warnings = [scatter_warning(scatter)] if scatter.excessive else []
            if sigma.value is None:
                warnings.append(Finding(Code.NO_EVENTS, "no event was seen: this is an upper limit"))
            return runs, sigma, warnings
        if not self.sigma_cm2.any() and ((limits := self.column("sigma_limit_cm2")) > 0).any():
            return self, Interval(None, 0.0, float(np.nanmin(limits))), [_STATED_LIMIT]
        if not self.sigma_cm2.any():
            raise InputError("a cross section of zero gives no limit without its fluence: give events and fluence")
        runs = self.keep(self.sigma_cm2 > 0, "a cross section of zero, without its fluence")
        sigma = runs.cross_sections(confidence)[0] if runs.rows.size == 1 else Interval(float(runs.sigma_cm2.mean()))
        return runs, sigma, ([NO_COUNTS] if sigma.upper is None else [])


def beam_run_groups(
    dataset: Dataset, device: str | None = None, fluence_error_percent: float | None = None
) -> list[BeamRuns]:
    subjects = subject_table(dataset.table, pool_readings=True)
    return [
        BeamRuns(dataset, Subject.of_row(subjects, rows[0]), rows, fluence_error_percent)
        for rows in subjects.groups(SUBJECT_COLUMNS, dataset.device_rows(device))
    ]
