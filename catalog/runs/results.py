"""What a method returns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

from sercat.catalog.common import progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.spare_cores import done_ahead
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval

T = TypeVar("T")
U = TypeVar("U")
Row = dict[str, Any]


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
    warnings: Sequence[Finding] = ()
    rows_read: Sequence[RowsRead] = ()
    output: tuple[str, int] | None = None


@dataclass(frozen=True)
class Output:
    """A dataset that a run yields. The marks are the method's own; those of its inputs follow anyway.

    `caveats` are those of its table that are no warning of the run, and that no input has. They give their codes.
    """

    kind: str
    table: Table
    source: str
    second_hand: bool = False
    environment: str | None = None
    synthetic: bool = False
    caveats: Sequence[Finding] = ()
    description: Mapping[str, str] = field(default_factory=dict)
    is_measured: bool = False  # only tallied, and so no model's result


@dataclass
class Result:
    estimates: list[Estimate] = field(default_factory=list)
    outputs: dict[str, Output] = field(default_factory=dict)
    warnings: list[Finding] = field(default_factory=list)

    def each(self, items: Iterable[T], work: Callable[[T], Iterable[U]]) -> list[U]:
        """One device that cannot be handled is a warning; the run is refused only if none can."""
        done: list[U] = []
        refused: dict[str, list[T]] = {}
        every = list(items)
        for number, item in enumerate(every):
            progress.report(number / len(every))
            try:
                done += list(work(item))
            except InputError as error:
                refused.setdefault(str(error), []).append(item)
        # A refusal names a few; a warning names every one, since nothing else records who was left out.
        refusals = [f"{listed(some, len(some) if done else 3)}: {why}" for why, some in refused.items()]
        if not done:
            more = f"\n(and {len(refusals) - 5} more)" if len(refusals) > 5 else ""
            raise InputError("\n".join(refusals[:5]) + more)
        self.warnings += [Finding(Code.LEFT_OUT, f"left out {refusal}") for refusal in refusals]
        return done

    def add_each(self, items: Iterable[T], estimate: Callable[[T], Iterable[Estimate]]) -> Self:
        self.estimates += self.each(items, estimate)
        return self

    def add_each_ahead(
        self, items: Sequence[T], estimate: Callable[[T], Iterable[Estimate]], inputs: Iterable[Dataset]
    ) -> Self:
        """As `add_each`, on the spare cores too. So `estimate` must change nothing."""
        with done_ahead(lambda item: list(estimate(item)), items, inputs) as estimates_of:
            return self.add_each(items, estimates_of)

    def add_each_with_its_row(
        self,
        items: Sequence[T],
        estimate: Callable[[T], tuple[Row, list[Estimate]]],
        inputs: Iterable[Dataset],
        role: str,
    ) -> list[Row]:
        """As `add_each_ahead`, where each also gives a row of the output `role`. Returns those rows."""
        with done_ahead(estimate, items, inputs) as found_for:
            found = self.each(items, lambda item: [found_for(item)])
        for number, (_, estimates) in enumerate(found):
            self.estimates += [replace(estimate, output=(role, number)) for estimate in estimates]
        return [row for row, _ in found]

    def all_warnings(self) -> list[Finding]:
        """Those of the run, then each of the estimates' once, with whom it concerns."""
        concerned: dict[Finding, dict[str, None]] = {}
        for estimate in self.estimates:
            for warning in estimate.warnings:
                concerned.setdefault(warning, {})[str(estimate.subject)] = None
        named = (
            Finding(warning.code, f"{listed([f'[{name}]' for name in names], 3)} {warning.text}".removeprefix("[] "))
            for warning, names in concerned.items()
        )
        return list(dict.fromkeys([*self.warnings, *named]))
