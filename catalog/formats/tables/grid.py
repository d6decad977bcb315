"""From the rows of a file to a header and columns of text, with every other line accounted for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.limits import MAX_CELLS, MAX_COLUMNS, require_at_most
from sercat.catalog.common.wording import line_list, numbered
from sercat.catalog.formats.reading import HEADER_AGAIN, READ_WITH_HEADER, SECTION, ReadOptions, SetAside
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.header_rows import (
    find_header,
    header_by_shape,
    is_units_row,
    is_upper_half,
    with_effects,
    with_units,
)
from sercat.catalog.formats.tables.log_headers import is_entry, log_header
from sercat.catalog.formats.tables.numbers import SPREADSHEET_ERROR, numbers_in
from sercat.catalog.formats.tables.text import COMMENT_MARKS, SUMMARIES, Record
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, TEXT, Column
from sercat.models.arrays import Indices
from sercat.models.errors import InputError

HEAD_ROWS = 500
_DOUBTFUL_STARTS = (*COMMENT_MARKS, "-", "–", "—", "=", "_")
_CHUNK_ROWS = 256  # few enough to be freed before they set off the garbage collector


@dataclass
class Grid:
    """`short_rows` maps a number of cells to the lines that have only so many.

    `thrown_out` and `doubtful` say, by line, why a row should not be used, or perhaps not.
    """

    file: str
    header: list[str]
    columns: list[Column]
    lines: Indices
    delimiter: str | None
    set_aside: list[SetAside] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    short_rows: dict[int, list[int]] = field(default_factory=dict)
    thrown_out: dict[int, str] = field(default_factory=dict)
    doubtful: dict[int, str] = field(default_factory=dict)
    sheet_starts: list[int] = field(default_factory=list)
    skipped: frozenset[int] = frozenset()

    def is_as_exported(self, kind: Kind) -> bool:
        """Such a table must read back as it is, whatever is doubtful in it."""
        names = {spec.name for spec in kind.stored_fields}
        return all(name in names or name.startswith(NOTE_PREFIX) for name in self.header)


def line_text(cells: list[str], delimiter: str | None) -> str:
    mark = delimiter or ","
    return (", " if mark == "," else mark).join(cell.strip() for cell in cells).strip(f"{mark} ")[:2000]


def _why_not_data(cells: list[str], header: list[str]) -> tuple[str, bool] | None:
    """The reason to set a row aside, and whether it holds numbers."""
    present = [cell for cell in cells if cell]
    if not present:
        return "empty", False
    if not any(cell.strip("-–—=_: ") for cell in present):
        return "only dashes", False
    if [headers.key(cell) for cell in cells[: len(header)]] == [headers.key(name) for name in header]:
        return HEADER_AGAIN, False
    if present[0] in SUMMARIES:
        return "a summary row", True
    has_numbers = len(present) > 1 and len(cells) >= len(header) and numbers_in(cells) > 0
    is_cell = SPREADSHEET_ERROR.match(present[0]) or re.fullmatch(r"#\s?\d\S*", present[0])
    if present[0].startswith(COMMENT_MARKS) and not (is_cell and has_numbers):
        return ("a row commented out", True) if has_numbers else ("a comment", False)
    return None


class _Body:
    """Gathers the rows under the header, a chunk at a time, so that a large file is never held as lists."""

    def __init__(self, grid: Grid, raw_header: list[str], is_log: bool) -> None:
        self.grid, self.raw_header, self.is_log = grid, raw_header, is_log
        self.overlong: list[int] = []
        self.trailing: list[int] = []  # rows with extra cells, all empty
        self.lone_text: list[Record] = []
        named = [place for place, name in enumerate(raw_header) if name] or [0]
        self.first, self.second = named[0], named[:2][-1]
        self.markers = {"", *SUMMARIES, raw_header[self.first]}

    def _keeps(self, line: int, cells: list[str]) -> bool:
        grid, width = self.grid, len(self.raw_header)
        cells[:] = [cell.strip() for cell in cells]
        if verdict := _why_not_data(cells, self.raw_header):
            if verdict[0] != "empty":
                grid.set_aside.append(SetAside(line, verdict[0], line_text(cells, grid.delimiter), verdict[1]))
            return False
        if sum(map(bool, cells)) == 1 and width > 1 and not (numbers_in(cells) or (self.is_log and is_entry(cells))):
            self.lone_text.append((line, cells))
            return False
        if any(cells[width:]):
            self.overlong.append(line)
        elif len(cells) > width:
            self.trailing.append(line)
        elif len(cells) < width:
            grid.short_rows.setdefault(len(cells), []).append(line)
        cells[:] = cells[:width] + [""] * (width - len(cells))
        return True

    def _is_plain(self, cells: list[str]) -> bool:
        """The first two named cells clear nearly every row, with no need for a closer look."""
        if len(cells) != len(self.raw_header) or not cells[self.second].strip():
            return False
        cell = cells[self.first].strip()
        return cell not in self.markers and not cell.startswith(_DOUBTFUL_STARTS)

    def _chunk(self, rows: list[Record]) -> tuple[Indices, list[Column]]:
        width = len(self.raw_header)
        rows = [row for row in rows if self._is_plain(row[1]) or self._keeps(*row)]
        columns = zip(*(cells for _, cells in rows), strict=True) if rows else [()] * width
        return np.array([line for line, _ in rows], np.intp), [
            np.strings.strip(np.array(column, TEXT)) for column in columns
        ]

    def read(self, rows: Iterator[Record]) -> None:
        grid, width = self.grid, len(self.raw_header)
        lines = [np.empty(0, np.intp)]
        parts: list[list[Column]] = [[np.empty(0, TEXT)] for _ in range(width)]
        cells = 0
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            cells += len(chunk) * width
            require_at_most(grid.file, cells, MAX_CELLS, "cells")
            chunk_lines, columns = self._chunk(chunk)
            lines.append(chunk_lines)
            for part, column in zip(parts, columns, strict=True):
                part.append(column)
        grid.lines = np.concatenate(lines)
        grid.columns = [np.concatenate(parts.pop(0)) for _ in range(width)]


def refuse_lines(grid: Grid, lines: list[int], problem: str, remedy: str) -> None:
    if lines:
        option = line_list({*lines, *grid.skipped})
        raise InputError(
            f"{grid.file}, {numbered('line', lines)}: {problem}. {remedy},"
            f" or import the rest with --skip-lines {option}"
        )


def refuse_headings(grid: Grid, lines: list[int]) -> None:
    refuse_lines(grid, lines, "one cell of text among the rows", "If it says something of them, make it a column")


def _check_shape(grid: Grid, body: _Body, kind: Kind) -> None:
    width, trailing = len(grid.header), body.trailing
    if 0 < len(trailing) < grid.lines.size:
        # A shifted row whose last cell was empty shows itself by filling a column that the others leave empty.
        in_last, is_long = grid.columns[-1] != "", np.isin(grid.lines, trailing)
        if in_last[is_long].any():
            if not in_last[~is_long].all():
                body.overlong += grid.lines[in_last & is_long].tolist()
            grid.warnings.append(
                Finding(
                    Code.EXTRA_CELL, f"{grid.file}, {numbered('line', trailing)}: an extra, empty cell ends the row"
                )
            )
    problem = f"more cells than the header's {width}, so the values may have shifted"
    refuse_lines(grid, body.overlong, problem, "Correct the file")
    last_line = grid.lines[-1] if grid.lines.size else 0
    values = set(grid.columns[0][:1000].tolist())
    inside = [line for line, cells in body.lone_text if line < last_line or cells[0] in values]
    if not kind.kept_by_hand:
        refuse_headings(grid, inside)
    for line, cells in body.lone_text:
        reason = SECTION if line in inside else "text below the table"
        grid.set_aside.append(SetAside(line, reason, line_text(cells, grid.delimiter)))


def refuse_short_rows(grid: Grid, needed_width: int) -> None:
    """Rows may leave off trailing cells only after the last column of numbers."""
    too_short = [line for count, lines in grid.short_rows.items() if count < needed_width for line in lines]
    problem = f"fewer cells than the header's {len(grid.header)}, so the values may have shifted"
    refuse_lines(grid, too_short, problem, "Add the missing cells")
    named_width = max((place + 1 for place, name in enumerate(grid.header) if name), default=0)
    if short := [line for count, lines in grid.short_rows.items() if count < named_width for line in lines]:
        grid.warnings.append(
            Finding(
                Code.MISSING_CELLS,
                f"{grid.file}, {numbered('line', short)}: the last cells are missing, and taken as empty",
            )
        )


def _without_skipped(rows: Iterator[Record], grid: Grid, skipped: frozenset[int]) -> Iterator[Record]:
    last = 0
    for last, cells in rows:
        if last in skipped:
            grid.set_aside.append(SetAside(last, "left out with --skip-lines", line_text(cells, grid.delimiter), True))
        elif len(cells) > 1 or any(cells):
            yield last, cells
    if skipped and max(skipped) > last:
        raise InputError(f"--skip-lines names line {max(skipped)}, but {grid.file} ends at line {last}")


def read_grid(rows: Iterator[Record], kind: Kind, options: ReadOptions, file: str, delimiter: str | None) -> Grid:
    grid = Grid(file, [], [], np.empty(0, np.intp), delimiter, skipped=options.skipped_lines())
    rows = _without_skipped(rows, grid, grid.skipped)
    head = [row for row in islice(rows, HEAD_ROWS) if any(cell.strip() for cell in row[1])]
    if not head:
        raise InputError(f"{file} has no rows: it needs a header and at least one line of data")
    if kind.usual_order:
        start, header, grid.warnings = log_header(head, kind, options, file)
    else:
        score, place = find_header(head, kind, options)
        start, header = (place + 1, head[place][1]) if score >= 2 else header_by_shape(head)
    require_at_most(file, len(header), MAX_COLUMNS, "columns")
    above = [row for row in head[:start] if row[1] is not header]
    raw_header = grid.header = [" ".join(name.split()) for name in header]
    if delimiter == " " and raw_header[0] in COMMENT_MARKS:
        del raw_header[0]
    named = sum(map(bool, raw_header))
    like_data = [
        line
        for line, cells in above
        if numbers_in(cells) >= 2 and sum(map(bool, cells)) >= named - 1 and not cells[0].startswith(COMMENT_MARKS)
    ]
    refuse_lines(grid, like_data, "numbers above the header", "Keep one table in the file")
    upper = [line for line, cells in above[-1:] if is_upper_half(cells)]
    refuse_lines(grid, upper, "this seems to be the upper half of the header", "Join the two rows into one")
    second_rows = []
    if above and (joined := with_effects(above[-1][1], raw_header, kind, lower_is_header=True)):
        grid.header = joined
        second_rows.append(above.pop())
    elif start < len(head) and (joined := with_effects(raw_header, head[start][1], kind, lower_is_header=False)):
        grid.header = joined
        second_rows.append(head[start])
        start += 1
    is_logged = start < len(head) and bool(kind.usual_order) and is_entry(head[start][1])
    if start < len(head) and not is_logged and is_units_row(head[start][1], grid.header, kind):
        grid.header = with_units(grid.header, head[start][1], kind)
        second_rows.append(head[start])
        start += 1
    raw_header = raw_header + [""] * (len(grid.header) - len(raw_header))
    grid.set_aside += [SetAside(line, "above the header", line_text(cells, delimiter)) for line, cells in above]
    grid.set_aside += [SetAside(line, READ_WITH_HEADER, line_text(cells, delimiter)) for line, cells in second_rows]
    body = _Body(grid, raw_header, bool(kind.usual_order))
    body.read(chain(head[start:], rows))
    _check_shape(grid, body, kind)
    if not grid.lines.size:
        raise InputError(f"{file} has no rows of data under its header. Check that it is the right file, saved whole")
    grid.set_aside.sort(key=lambda aside: aside.line)
    for reason in dict.fromkeys(aside.reason for aside in grid.set_aside if aside.is_data):
        lines = [aside.line for aside in grid.set_aside if aside.reason == reason]
        grid.warnings.append(Finding(Code.LINES_SET_ASIDE, f"{file}, {numbered('line', lines)}: set aside ({reason})"))
    return grid
