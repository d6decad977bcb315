"""What a method returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from sercat.catalog.datasets import Dataset
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.table import Table
from sercat.catalog.wording import listed
from sercat.models import units
from sercat.models.arrays import Indices
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Subject:
    """A device under one set of test conditions."""

    device: str | None = None
    particle: str | None = None
    effect: str | None = None
    vdd_V: float | None = None
    temperature_C: float | None = None
    side: str | None = None
    lot: str | None = None

    @classmethod
    def of_row(cls, table: Table, row: int) -> Self:
        return cls(*(table.cell(name, row) for name in SUBJECT_COLUMNS))

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        return cls(*(row.get(name) for name in SUBJECT_COLUMNS))

    @property
    def conditions(self) -> str:
        shown = ((self.vdd_V, "{:g} V"), (self.temperature_C, "{:g} C"), (self.side, "{} side"), (self.lot, "lot {}"))
        return ", ".join(form.format(value) for value, form in shown if value is not None)

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.device, self.particle, self.effect, self.conditions]))


@dataclass(frozen=True)
class RowsRead:
    """Rows of an input, from 0, that an estimate used; or set aside, if there is a reason."""

    dataset: Dataset
    rows: Indices | Sequence[int]
    reason: str | None = None


@dataclass(frozen=True)
class Estimate:
    """`output` is the role and the row, from 0, of the yielded dataset that holds this estimate."""

    subject: Subject
    quantity: str
    interval: Interval
    unit: str
    confidence: float | None = None
    environment: str | None = None
    label: str | None = None
    mechanism: str | None = None
    bits: int | None = None
    let_MeV_cm2_mg: float | None = None
    energy_MeV: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    rows_read: Sequence[RowsRead] = ()
    output: tuple[str, int] | None = None


def rate_estimate(subject: Subject, per_bit: bool, rate_per_day: Interval, **fields: Any) -> Estimate:
    quantity, unit = ("rate", units.PER_BIT_DAY) if per_bit else ("device_rate", units.PER_DAY)
    return Estimate(subject, quantity, rate_per_day, unit, **{"mechanism": subject.particle, **fields})


@dataclass(frozen=True)
class Output:
    """A dataset that a run yields. The marks are the method's own; those of its inputs follow anyway."""

    kind: str
    table: Table
    source: str
    second_hand: bool = False
    environment: str | None = None
    synthetic: bool = False


@dataclass
class Result:
    estimates: list[Estimate] = field(default_factory=list)
    outputs: dict[str, Output] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def each(self, items: Iterable[T], work: Callable[[T], Iterable[U]]) -> list[U]:
        """One device that cannot be handled is a warning; the run is refused only if none can."""
        done: list[U] = []
        refused: dict[str, list[T]] = {}
        for item in items:
            try:
                done += list(work(item))
            except InputError as error:
                refused.setdefault(str(error), []).append(item)
        # A refusal names a few; a warning names every one, since nothing else records who was left out.
        refusals = [f"{listed(some, len(some) if done else 3)}: {why}" for why, some in refused.items()]
        if not done:
            more = f"\n(and {len(refusals) - 5} more)" if len(refusals) > 5 else ""
            raise InputError("\n".join(refusals[:5]) + more)
        self.warnings += [f"left out {refusal}" for refusal in refusals]
        return done

    def add_each(self, items: Iterable[T], estimate: Callable[[T], Iterable[Estimate]]) -> Self:
        self.estimates += self.each(items, estimate)
        return self

    def all_warnings(self) -> list[str]:
        """Those of the run, then each of the estimates' once, with whom it concerns."""
        concerned: dict[str, dict[str, None]] = {}
        for estimate in self.estimates:
            for warning in estimate.warnings:
                concerned.setdefault(warning, {})[str(estimate.subject)] = None
        named = (
            f"{listed([f'[{name}]' for name in names], 3)} {warning}".removeprefix("[] ")
            for warning, names in concerned.items()
        )
        return list(dict.fromkeys([*self.warnings, *named]))
