"""What a row or an estimate is of."""

from dataclasses import dataclass
from typing import Self

from sercat.catalog.kinds.conditions import conditions_in
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.table import Table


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
    other_conditions: str | None = None

    @classmethod
    def of_row(cls, subjects: Table, row: int) -> Self:
        """`subjects` is a `subject_table`."""
        return cls(*(subjects.cell(name, row) for name in SUBJECT_COLUMNS))

    @classmethod
    def of_record(cls, record: object) -> Self:
        return cls(*(getattr(record, name) for name in SUBJECT_COLUMNS))

    @property
    def settings(self) -> tuple[str | float | None, ...]:
        """The conditions, each in its place, or None where one is not stated."""
        return self.vdd_V, self.temperature_C, self.side, self.lot, self.other_conditions

    def agrees_with(self, other: "Subject") -> bool:
        """Whether no condition that both state differs."""
        own, others = conditions_in(self.other_conditions), conditions_in(other.other_conditions)
        pairs = [*zip(self.settings[:-1], other.settings[:-1], strict=True), *((own[n], others.get(n)) for n in own)]
        return all(None in pair or pair[0] == pair[1] for pair in pairs)

    @property
    def conditions(self) -> str:
        shown = ((self.vdd_V, "{:g} V"), (self.temperature_C, "{:g} C"), (self.side, "{} side"), (self.lot, "lot {}"))
        usual = [form.format(value) for value, form in shown if value is not None]
        others = [
            f"{name.replace('_', ' ')} {value}".strip() for name, value in conditions_in(self.other_conditions).items()
        ]
        return ", ".join(usual + others)

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.device, self.particle, self.effect, self.conditions]))
