"""The rows of a dataset version in memory, and their canonical hash."""

import hashlib
import itertools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sercat.catalog.common.hashing import canonical_json
from sercat.models.arrays import Floats, Indices, Mask

Column = NDArray[Any]

TEXT = np.dtypes.StringDType()
NOTE_PREFIX = "note:"
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)


def texts(values: Iterable[str]) -> Column:
    return np.array(list(values), dtype=TEXT)


def is_text(column: Column) -> bool:
    return column.dtype.kind == "T"


def filled(column: Column) -> Mask:
    """A missing number is NaN, and missing text is empty."""
    return np.asarray(column != "" if is_text(column) else ~np.isnan(column))


def factorise(column: Column) -> tuple[list[Any], Indices]:
    """The distinct values in order of first appearance, and each row's place among them."""
    if column.size and is_text(column) and column[0] == column[-1] and (column == column[0]).all():
        return [column[0]], np.zeros(column.size, np.intp)
    values = column.tolist() if is_text(column) else np.where(np.isnan(column), np.inf, column).tolist()
    places = dict(zip(dict.fromkeys(values), itertools.count()))
    return list(places), np.fromiter(map(places.__getitem__, values), np.intp, len(values))


def map_text(column: Column, function: Callable[[str], str]) -> Column:
    distinct, codes = factorise(column)
    mapped = list(map(function, distinct))
    return column if mapped == distinct else texts(mapped)[codes]


def rounded(values: Floats) -> Floats:
    """To the 15 digits that a spreadsheet keeps, which also drops the noise of a change of unit."""
    result = values + 0.0  # and -0 becomes 0
    inexact = np.isfinite(values) & ((values != np.rint(values)) | (np.abs(values) > 1e15))
    distinct, place = np.unique(values[inexact], return_inverse=True)
    result[inexact] = np.array([float(f"{value:.15g}") for value in distinct.tolist()])[place]
    return result


def _note_for_hash(text: str) -> str:
    """A number in a note is the same note however a spreadsheet spells it."""
    return f"{float(text.replace(',', '.')):.15g}" if _PLAIN_NUMBER.fullmatch(text) else text


@dataclass(frozen=True)
class Table:
    """Columns of floats or of text. One with no value in any row is left out."""

    columns: Mapping[str, Column]
    size: int

    @classmethod
    def of(cls, columns: Mapping[str, Column]) -> Self:
        size = max(map(len, columns.values()), default=0)
        return cls({name: column for name, column in columns.items() if filled(column).any()}, size)

    @classmethod
    def of_records(cls, parts: Mapping[str, Mapping[str, Column]]) -> Self:
        """Several tables in one, told apart by the column `record`."""
        tables = [Table.of(columns) for columns in parts.values()]
        return cls.of({"record": texts(parts).repeat([table.size for table in tables]), **stacked(tables)})

    def records(self, record: str) -> "Table":
        """One of the tables that `of_records` joined."""
        rows = np.flatnonzero(self.text("record") == record)
        if rows.size and rows[-1] - rows[0] == rows.size - 1:
            return Table({n: c[rows[0] : rows[-1] + 1] for n, c in self.columns.items()}, rows.size)
        return Table({name: column[rows] for name, column in self.columns.items()}, rows.size)

    def integers(self, name: str) -> Indices:
        return self.numbers(name).astype(np.intp)

    def numbers(self, name: str) -> Floats:
        return self.columns[name] if name in self.columns else np.broadcast_to(np.nan, self.size)

    def text(self, name: str) -> Column:
        return self.columns[name] if name in self.columns else np.broadcast_to(texts([""]), self.size)

    def cell(self, name: str, row: int) -> Any:
        """The value as Python holds it, or None."""
        if name not in self.columns:
            return None
        value = self.columns[name][row]
        return (value or None) if isinstance(value, str) else None if np.isnan(value) else float(value)

    def groups(self, names: Sequence[str], rows: Indices | None = None) -> list[Indices]:
        """The rows that share their values of these columns, in order of first appearance."""
        rows = np.arange(self.size) if rows is None else rows
        group = np.zeros(rows.size, np.intp)
        for name in names:
            if name in self.columns:
                distinct, codes = factorise(self.columns[name][rows])
                group = np.unique(group * len(distinct) + codes, return_inverse=True)[1]
        order = np.argsort(group, kind="stable")
        parts = np.split(rows[order], np.flatnonzero(np.diff(group[order])) + 1) if rows.size else []
        return sorted(parts, key=lambda part: int(part[0]))

    def sha256(self, kind: str) -> str:
        """The hash of the values alone. Released catalogs depend on this byte layout: never change it."""
        state = hashlib.sha256(canonical_json(["table", kind, self.size]).encode())
        for name, column in sorted(self.columns.items()):
            if not is_text(column):
                body = np.where(np.isnan(column), np.inf, column).astype("<f8").tobytes()
            else:
                cells = map_text(column, _note_for_hash) if name.startswith(NOTE_PREFIX) else column
                body = "\0".join(cells.tolist()).encode()
            state.update(canonical_json([name, "text" if is_text(column) else "number", len(body)]).encode())
            state.update(body)
        return state.hexdigest()


def stacked(tables: Sequence[Table]) -> dict[str, Column]:
    """Their rows in turn. A column is empty in those of a table that lacks it."""
    readers = {name: Table.text if is_text(c) else Table.numbers for t in tables for name, c in t.columns.items()}
    return {name: np.concatenate([read(table, name) for table in tables]) for name, read in readers.items()}
