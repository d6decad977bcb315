"""Plain text for the terminal. Nothing that a user wrote is taken as markup or as an escape sequence."""

import json
import re
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from sercat.catalog.common.cells import cell_text, plain
from sercat.catalog.common.marks import MARKS, merged_marks
from sercat.catalog.common.wording import shortened

if TYPE_CHECKING:
    from sercat.catalog.kinds.subject import Subject

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_WARNINGS = 40


def printable(text: str) -> str:
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(text: str = "") -> None:
    print(printable(text))


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        tell(f"warning: {warning}")
    if len(warnings) > _MOST_WARNINGS:
        tell(f"and {len(warnings) - _MOST_WARNINGS} more warnings; --json gives them all")


def marks_in(answer: Mapping[str, Any]) -> list[str]:
    """Of an answer that has the columns of a view."""
    return merged_marks(mark for mark in MARKS if answer.get(mark.replace("-", "_")))


def subject_in(answer: Mapping[str, Any]) -> "Subject":
    from sercat.catalog.kinds.subject import Subject  # here, since --help needs no numpy

    return Subject(**{name: answer[name] for name in Subject.__annotations__ if name in answer})


def print_json(value: object) -> None:
    print(json.dumps(plain(value)))


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def print_table(
    rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None, text: Callable[[Any], str] = cell_text
) -> None:
    """Aligned columns, never cut short. Unless they are named, empty ones are left out."""
    cells = [{name: printable(text(value)).replace("\n", "\\n") for name, value in row.items()} for row in rows]
    if columns is None:
        columns = [
            name for name in dict.fromkeys(name for row in cells for name in row) if any(row.get(name) for row in cells)
        ]
    lines = [[printable(name) for name in columns], *([row.get(name, "") for name in columns] for row in cells)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines if columns else []:
        print("  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True)).rstrip())


def tell_columns(file: str, columns: Sequence[Mapping[str, Any]]) -> None:
    """How a file was understood, in a few lines."""
    read, notes = [], []
    for column in columns:
        header = shortened(column["header"], 40)
        if column["field"].startswith(("note:", "(not read)")):
            notes.append(f'"{header}"')
        elif not header.startswith("--set "):
            unit = f" in {column['unit']}" if column["unit"] else ""
            read.append(header if header == column["field"] else f'"{header}" as {column["field"]}{unit}')
    for opening, items in ((f"{file} was read with", read), ("Changing no rate:", notes)):
        if items:
            tell(textwrap.fill(f"{opening} {'; '.join(items[:60])}", 116, subsequent_indent="  "))
