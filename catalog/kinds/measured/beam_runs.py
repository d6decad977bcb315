"""The rows of a counts dataset, corrected for tilt and grouped by device and conditions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import counted, numbered
from sercat.catalog.kinds.conditions import subject_table
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.effects import DESTRUCTIVE, LATCH_UP, OF_DEVICE
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, rounded
from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.likelihood import Scatter
from sercat.models.statistics.poisson import normal_quantile, poisson_interval, pooled_cross_section

NO_COUNTS = Finding(Code.NO_COUNTS, "the cross section comes without counts or an error, so the rate has no interval")
_STATED_LIMIT = Finding(Code.NO_EVENTS, "this is the upper limit that the data state, at a confidence that they do not")
_STEEPEST_TILT_DEG = 60.0  # past this, an ion crosses too much dead material for the cosine law to show anything
_BEAM_COLUMNS = ("energy_MeV", "beam", "fluence_above_MeV", "fluence_below_MeV")


def scatter_warning(scatter: Scatter) -> Finding:
    return Finding(
        Code.SCATTER,
        f"the runs scatter beyond Poisson and their stated errors (deviance {scatter.deviance:.3g} on"
        f" {counted(scatter.degrees_of_freedom, 'degree')} of freedom), so the interval is widened: every error is"
        f" taken {scatter.widening:.2g} times larger",
    )


@dataclass(frozen=True)
class BeamRuns:
    """Some runs of one device under one set of conditions, and those of them that were set aside.

    `assumed_bits` are those of runs that state none.
    """

    dataset: Dataset
    subject: Subject
    rows: Indices
    fluence_error_percent: float | None = None
    assumed_bits: int | None = None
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

    @property
    def _tilt_deg(self) -> Floats:
        return np.abs(np.nan_to_num(self.column("angle_deg")))

    def _tilt_cosine(self, corrected: str) -> Floats:
        if self.subject.particle != "heavy-ion":
            return np.ones(self.rows.size)
        effective = self.dataset.table.text("already_effective")[self.rows]
        return np.where((effective == corrected) | (effective == "both"), 1.0, np.cos(np.radians(self._tilt_deg)))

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
    def _effective_let(self) -> Floats:
        return self.column("let_MeV_cm2_mg") / self._tilt_cosine("let")

    @property
    def own_let(self) -> Floats:
        return rounded(self._effective_let * np.cos(np.radians(self._tilt_deg)))

    @property
    def lacks_cosine_law(self) -> Mask:
        """Tilted runs that show no more than the ion's own LET. Burnout and rupture get less likely with tilt."""
        steepest_deg = 0.0 if self.subject.effect in set(DESTRUCTIVE) - {LATCH_UP} else _STEEPEST_TILT_DEG
        return np.asarray((self._tilt_deg > steepest_deg + 0.01) & (self.subject.particle == "heavy-ion"))

    @property
    def credited_x(self) -> Floats:
        """The LET or energy that each run counts as having reached. NaN in a broad beam."""
        if self.subject.particle == "heavy-ion":
            return np.where(self.lacks_cosine_law, self.own_let, rounded(self._effective_let))
        return np.where(self.is_broad, np.nan, self.column("energy_MeV"))

    @property
    def x(self) -> Floats:
        """Where each run lies on its curve. A destructive effect gets no more LET than it is credited with."""
        if self.subject.particle == "heavy-ion" and self.subject.effect not in DESTRUCTIVE:
            return self._effective_let
        return self.credited_x

    @property
    def highest_tested(self) -> float:
        """Of the single LETs or energies. A last run too short to show what the others showed reaches nothing."""
        x, sigma = self.credited_x, self.sigma_cm2
        for point in np.unique(x[~np.isnan(x)])[::-1].tolist():
            beyond = x >= point
            is_telling = sigma[beyond].any() or not sigma.any() or not self.has_counts[beyond].all()
            if is_telling or sigma.max() * self.exposure_per_cm2[beyond].sum() >= 1:
                return float(point)
        return 0.0

    @property
    def flips_per_event(self) -> float | None:
        """None unless every run with events says how many bits flipped."""
        seen = self.events > 0
        flips = float(self.column("flipped_bits")[seen].sum())
        return flips / float(self.events[seen].sum()) if flips > 0 else None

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
        return self.fluence_per_cm2 * np.nan_to_num(self._row_bits, nan=1.0)

    @property
    def _row_bits(self) -> Floats:
        if self.subject.effect in OF_DEVICE:
            return np.full(self.rows.size, np.nan)
        return np.nan_to_num(self.column("bits"), nan=self.assumed_bits or np.nan)

    def _on_own_basis(self, stated_cm2: Floats) -> Floats:
        """Cross sections as they are stored, brought to a bit or to the device as these runs are."""
        is_per_bit = ~np.isnan(self.column("sigma_cm2_per_bit"))
        if self.subject.effect in OF_DEVICE:
            return stated_cm2 * np.where(is_per_bit, np.nan_to_num(self.column("bits"), nan=1.0), 1.0)
        return stated_cm2 / np.where(is_per_bit, 1.0, self.assumed_bits or 1.0)

    @property
    def stated_limit_cm2(self) -> Floats:
        return self._on_own_basis(self.column("sigma_limit_cm2"))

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
        """An effect of the device is per bit only where a cross section is so given, with no bits to undo that."""
        has_bits, has_sigma = (self.first(name) is not None for name in ("bits", "sigma_cm2_per_bit"))
        if self.subject.effect in OF_DEVICE:
            return has_sigma and not has_bits
        return has_bits or has_sigma or self.assumed_bits is not None

    @property
    def bits(self) -> int | None:
        """The most that any run exposed."""
        return int(np.nan_to_num(self._row_bits).max()) or None

    @property
    def sigma_unit(self) -> str:
        return "cm2/bit" if self.per_bit else "cm2/device"

    @property
    def sigma_cm2(self) -> Floats:
        """A cross section that is given is taken as it stands, whatever the tilt."""
        given = np.fmax(self.column("sigma_cm2_per_bit"), self.column("sigma_cm2_per_device"))
        return np.where(self.has_counts, self.events / self.exposure_per_cm2, self._on_own_basis(given))

    def cross_sections(self, confidence: float) -> list[Interval]:
        """Each run's own: the exact Poisson interval, or that of a stated error, or none."""
        sigma, counted = self.sigma_cm2, self.has_counts
        bounds = poisson_interval(np.nan_to_num(self.events), confidence)
        spread = np.exp(np.minimum(normal_quantile(confidence) * self.column("sigma_error_percent") / 100, 100))
        lower = np.where(counted, bounds[0] / self.exposure_per_cm2, sigma / spread)
        upper = np.where(counted, bounds[1] / self.exposure_per_cm2, sigma * spread)
        is_limit = ~counted & (self.stated_limit_cm2 > 0)
        lower, upper = np.where(is_limit, 0.0, lower), np.where(is_limit, self.stated_limit_cm2, upper)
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
        if not self.sigma_cm2.any() and ((limits := self.stated_limit_cm2) > 0).any():
            return self, Interval(None, 0.0, float(np.nanmin(limits))), [_STATED_LIMIT]
        if not self.sigma_cm2.any():
            raise InputError("a cross section of zero gives no limit without its fluence: give events and fluence")
        runs = self.keep(self.sigma_cm2 > 0, "a cross section of zero, without its fluence")
        sigma = runs.cross_sections(confidence)[0] if runs.rows.size == 1 else Interval(float(runs.sigma_cm2.mean()))
        return runs, sigma, ([NO_COUNTS] if sigma.upper is None else [])


def rows_without_events(table: Table) -> Indices:
    """Those of a run sheet, which only names its logs."""
    figures = [table.numbers(name) for name in ("events", "sigma_cm2_per_bit", "sigma_cm2_per_device")]
    return np.flatnonzero(np.isnan(figures).all(axis=0))


def beam_run_groups(
    dataset: Dataset, device: str | None = None, fluence_error_percent: float | None = None, bits: int | None = None
) -> list[BeamRuns]:
    if (waiting := rows_without_events(dataset.table)).size:
        raise InputError(
            f"{dataset.name} gives no events in {numbered('row', (waiting + 1).tolist())}. Add them; or count them from"
            " the error logs with `sercat run group-errors --counts`, and use what that yields"
        )
    subjects = subject_table(dataset.table, pool_readings=True)
    return [
        BeamRuns(dataset, Subject.of_row(subjects, rows[0]), rows, fluence_error_percent, bits)
        for rows in subjects.groups(SUBJECT_COLUMNS, dataset.device_rows(device))
    ]


def tilt_warnings(runs: BeamRuns) -> list[Finding]:
    if runs.subject.effect not in DESTRUCTIVE or not runs.lacks_cosine_law.any():
        return []
    why = "burnout and rupture follow no cosine law, and are likeliest at normal incidence"
    if runs.subject.effect == LATCH_UP:
        why = f"the cosine law is not trusted past {_STEEPEST_TILT_DEG:g} degrees"
    rows = numbered("row", (runs.rows[runs.lacks_cosine_law] + 1).tolist())
    return [Finding(Code.OWN_LET, f"the tilt of {rows} adds nothing to the ion's own LET: {why}")]
