"""What a reader is told, and what it reports."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sercat.catalog.common.limits import MAX_ROWS
from sercat.catalog.kinds.draft import ColumnReading, Draft
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError

READ_WITH_HEADER, HEADER_AGAIN, SECTION = "read with the header", "the header again", "a heading among the rows"


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers to what a file leaves open. The names are those of the options of `sercat import`."""

    set: Mapping[str, str] = field(default_factory=dict)
    column: Mapping[str, str] = field(default_factory=dict)
    unit: Mapping[str, str] = field(default_factory=dict)
    note: Sequence[str] = ()
    skip_lines: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    cells: str | None = None
    top: str | None = None
    layers: str | None = None
    condition: Sequence[str] = ()
    pool: Sequence[str] = ()
    keep_lines: str | None = None
    library: Table | None = None  # the rows that `cells` refers to: no option itself
    black_box: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f'--decimal takes point or comma, not "{self.decimal}"')
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f'--date-order takes dmy or mdy, not "{self.date_order}"')

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value and name != "library"}

    def skipped_lines(self) -> frozenset[int]:
        return _lines_in(self.skip_lines, "--skip-lines")

    def kept_lines(self) -> frozenset[int]:
        return _lines_in(self.keep_lines, "--keep-lines")


def _lines_in(text: str | None, option: str) -> frozenset[int]:
    lines: set[int] = set()
    for part in filter(None, re.split(r"[,\s]+", text or "")):
        span = re.fullmatch(r"([0-9]{1,8})(?:-([0-9]{1,8}))?", part)
        if not span or not 1 <= int(span[1]) <= int(span[2] or span[1]) <= MAX_ROWS:
            raise InputError(f'{option} takes line numbers such as 4,14 or 20-25, not "{part}"')
        lines.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return frozenset(lines)


@dataclass(frozen=True)
class SetAside:
    """A line of the file that is not a row of the dataset. `is_data` marks one that might have been."""

    line: int
    reason: str
    text: str
    is_data: bool = False

    @property
    def is_read(self) -> bool:
        return self.reason in (READ_WITH_HEADER, HEADER_AGAIN)


@dataclass
class Reading:
    """`labels` are those that the file states about itself, such as its source."""

    format: str
    draft: Draft
    columns: list[ColumnReading]
    set_aside: list[SetAside] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
