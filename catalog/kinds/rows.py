"""Between tuples and the columns of a table."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from sercat.catalog.kinds.table import Column, Table, rounded, texts


def columns_of(names: str, rows: Iterable[Sequence[Any]]) -> dict[str, Column]:
    """`names` are separated by spaces. A column is text if its first value is."""
    return {
        name: texts(values) if isinstance(values[0], str) else rounded(np.array(values, float))
        for name, values in zip(names.split(), zip(*rows, strict=True), strict=False)
    }


def text_rows(table: Table, names: str) -> Iterator[Any]:
    return zip(*(table.text(name).tolist() for name in names.split()), strict=True)


def number_rows(table: Table, names: Sequence[str]) -> list[list[float]]:
    rows: list[list[float]] = np.column_stack([table.numbers(name) for name in names]).tolist()
    return rows
