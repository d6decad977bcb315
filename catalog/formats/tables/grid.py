"""From the rows of a file to a header and columns of text, with every other line accounted for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.limits import MAX_CELLS, MAX_COLUMNS, require_at_most
from sercat.catalog.common.wording import numbered
from sercat.catalog.formats.reading import ReadOptions, SetAside
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.numbers import SPREADSHEET_ERROR, is_number
from sercat.catalog.formats.tables.text import COMMENT_MARKS, SUMMARIES, Record
from sercat.catalog.kinds.dimensions import conversion, names_no_unit
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import TEXT, Column
from sercat.models.arrays import Indices
from sercat.models.errors import InputError

HEAD_ROWS = 500
_DOUBTFUL_STARTS = (*COMMENT_MARKS, "-", "–", "—", "=", "_")
_CHUNK_ROWS = 256  # few enough to be freed before they set off the garbage collector
_SCALE = re.compile(r"[x×]?\s*(?:1(?:\.0+)?e|10\^)[+-]?[0-9]+", re.IGNORECASE)
_QUALIFIER = re.compile(r"eff(?:ective)?\.?|[x×]\s*[0-9].*", re.IGNORECASE)


@dataclass
class Grid:
    """`short_rows` maps a number of cells to the lines that have only so many."""

    file: str
    header: list[str]
    columns: list[Column]
    lines: Indices
    delimiter: str | None
    set_aside: list[SetAside] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    short_rows: dict[int, list[int]] = field(default_factory=dict)


def _numbers_in(cells: list[str]) -> int:
    return sum(is_number(cell.strip()) for cell in cells)


def _joined(cells: list[str], delimiter: str | None) -> str:
    mark = delimiter or ","
    return (", " if mark == "," else mark).join(cell.strip() for cell in cells).strip(f"{mark} ")[:2000]


def find_header(head: list[Record], kind: Kind, options: ReadOptions) -> tuple[int, int]:
    """How many fields the likeliest header names, and its place among the first rows."""
    wanted = {headers.key(header) for header in options.column.values()}
    best, data_rows = (0, False, 0), 0
    for place, (_, cells) in enumerate(head):
        if len(cells) > MAX_COLUMNS:
            return len(cells), place  # refused as too wide once it is chosen
        if len(cells) < 2:
            continue
        if _numbers_in(cells) >= 2 and (data_rows := data_rows + 1) > 30:
            break
        named = {cell for cell in cells if cell.strip() and not is_number(cell.strip())}
        score = sum(headers.key(cell) in wanted or headers.match(kind, cell) is not None for cell in named)
        best = max(best, (score, not (cells and cells[0].lstrip().startswith(COMMENT_MARKS)), -place))
    return best[0], -best[2]


def _header_by_shape(head: list[Record]) -> tuple[int, list[str]]:
    """Where no names are known: the row above the first numbers, or else the columns' positions."""
    first = next((place for place, (_, cells) in enumerate(head) if _numbers_in(cells) >= 2), None)
    if first is None:
        return 1, head[0][1]
    if first and len(head[first - 1][1]) == len(head[first][1]):
        return first, head[first - 1][1]
    return first, [str(position) for position in range(1, len(head[first][1]) + 1)]


def _is_a_name(kind: Kind, cell: str, header: str) -> bool:
    match = headers.match(kind, header)
    return bool(match and not match.field.numeric and re.match(r"\s*[^\s(\[\-–—]", cell))


def _is_units_row(cells: list[str], header: list[str], kind: Kind) -> bool:
    scales = {cell for cell in cells if _SCALE.fullmatch(cell.strip()) and not cells[0].strip()}
    if len(cells) > len(header) or any(is_number(cell.strip()) and cell.strip() != "1" for cell in set(cells) - scales):
        return False
    if sum(map(partial(_is_a_name, kind), cells, header)) + ("1" in map(str.strip, cells)) > 2:
        return False  # a row of data, whose only number is 1 or is missing
    return bool(scales) or any(
        re.fullmatch(r"\s*[(\[].*[)\]]\s*", cell)
        or (not names_no_unit(cell) and any(spec.numeric and conversion(cell, spec.dimension) for spec in kind.fields))
        for cell in cells
    )


def _with_unit(name: str, unit: str, kind: Kind) -> str:
    unit, alone = unit.strip(" #()[]"), headers.match(kind, name)
    if not unit.strip("-–— ") or unit == name.strip(" #()[]") or (alone and not alone.field.numeric):
        return name
    if alone and alone.conversion and not names_no_unit(alone.unit):  # the header has a unit of its own
        if _SCALE.fullmatch(unit):
            return f"{name} ({unit})"
        agrees = names_no_unit(unit) or alone.conversion == headers.convert(alone.field, unit)
        return name if agrees else f"{alone.field.short_name} ({alone.unit} or {unit}?)"
    return f"{name} ({unit})"


def _why_not_data(cells: list[str], header: list[str]) -> tuple[str, bool] | None:
    """The reason to set a row aside, and whether it holds numbers."""
    present = [cell for cell in cells if cell]
    if not present:
        return "empty", False
    if not any(cell.strip("-–—=_: ") for cell in present):
        return "only dashes", False
    if [headers.key(cell) for cell in cells[: len(header)]] == [headers.key(name) for name in header]:
        return "the header again", False
    if present[0] in SUMMARIES:
        return "a summary row", True
    has_numbers = len(present) > 1 and len(cells) >= len(header) and _numbers_in(cells) > 0
    is_cell = SPREADSHEET_ERROR.match(present[0]) or re.fullmatch(r"#\s?\d\S*", present[0])
    if present[0].startswith(COMMENT_MARKS) and not (is_cell and has_numbers):
        return ("a row commented out", True) if has_numbers else ("a comment", False)
    return None


class _Body:
    """Gathers the rows under the header, a chunk at a time, so that a large file is never held as lists."""

    def __init__(self, grid: Grid, raw_header: list[str]) -> None:
        self.grid, self.raw_header = grid, raw_header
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
                grid.set_aside.append(SetAside(line, verdict[0], _joined(cells, grid.delimiter), verdict[1]))
            return False
        if sum(map(bool, cells)) == 1 and width > 1 and not _numbers_in(cells):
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


def _refuse_lines(grid: Grid, lines: list[int], problem: str, remedy: str) -> None:
    if lines:
        option = ",".join(map(str, sorted(lines)[:40]))
        raise InputError(
            f"{grid.file}, {numbered('line', lines)}: {problem}. {remedy},"
            f" or import the rest with --skip-lines {option}"
        )


def _check_shape(grid: Grid, body: _Body) -> None:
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
    _refuse_lines(grid, body.overlong, problem, "Correct the file")
    last_line = grid.lines[-1] if grid.lines.size else 0
    values = set(grid.columns[0][:1000].tolist())
    inside = [line for line, cells in body.lone_text if line < last_line or cells[0] in values]
    _refuse_lines(grid, inside, "one cell of text among the rows", "If it says something of them, make it a column")
    for line, cells in body.lone_text:
        grid.set_aside.append(SetAside(line, "text below the table", _joined(cells, grid.delimiter)))


def refuse_short_rows(grid: Grid, needed_width: int) -> None:
    """Rows may leave off trailing cells only after the last column of numbers."""
    too_short = [line for count, lines in grid.short_rows.items() if count < needed_width for line in lines]
    problem = f"fewer cells than the header's {len(grid.header)}, so the values may have shifted"
    _refuse_lines(grid, too_short, problem, "Add the missing cells")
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
            grid.set_aside.append(SetAside(last, "left out with --skip-lines", _joined(cells, grid.delimiter), True))
        elif len(cells) > 1 or any(cells):
            yield last, cells
    if skipped and max(skipped) > last:
        raise InputError(f"--skip-lines names line {max(skipped)}, but {grid.file} ends at line {last}")


def read_grid(rows: Iterator[Record], kind: Kind, options: ReadOptions, file: str, delimiter: str | None) -> Grid:
    grid = Grid(file, [], [], np.empty(0, np.intp), delimiter)
    rows = _without_skipped(rows, grid, options.skipped_lines())
    head = [row for row in islice(rows, HEAD_ROWS) if any(cell.strip() for cell in row[1])]
    if not head:
        raise InputError(f"{file} has no rows: it needs a header and at least one line of data")
    score, place = find_header(head, kind, options)
    start, header = (place + 1, head[place][1]) if score >= 2 else _header_by_shape(head)
    require_at_most(file, len(header), MAX_COLUMNS, "columns")
    above = [row for row in head[:start] if row[1] is not header]
    raw_header = grid.header = [" ".join(name.split()) for name in header]
    if delimiter == " " and raw_header[0] in COMMENT_MARKS:
        del raw_header[0]
    named = sum(map(bool, raw_header))
    like_data = [
        line
        for line, cells in above
        if _numbers_in(cells) >= 2 and sum(map(bool, cells)) >= named - 1 and not cells[0].startswith(COMMENT_MARKS)
    ]
    _refuse_lines(grid, like_data, "numbers above the header", "Keep one table in the file")
    upper = [
        line
        for line, cells in above[-1:]
        if any(_QUALIFIER.fullmatch(c.strip()) or _SCALE.fullmatch(c.strip()) for c in cells[1:])
    ]
    _refuse_lines(grid, upper, "this seems to be the upper half of the header", "Join the two rows into one")
    grid.set_aside += [SetAside(line, "above the header", _joined(cells, delimiter)) for line, cells in above]
    if start < len(head) and _is_units_row(head[start][1], raw_header, kind):
        line, units = head[start]
        grid.header = [
            _with_unit(name, unit, kind) for name, unit in zip(raw_header, units + [""] * len(header), strict=False)
        ]
        grid.set_aside.append(SetAside(line, "units, read with the header", _joined(units, delimiter)))
        start += 1
    body = _Body(grid, raw_header)
    body.read(chain(head[start:], rows))
    _check_shape(grid, body)
    if not grid.lines.size:
        raise InputError(f"{file} has no rows of data under its header. Check that it is the right file, saved whole")
    grid.set_aside.sort(key=lambda aside: aside.line)
    for reason in dict.fromkeys(aside.reason for aside in grid.set_aside if aside.is_data):
        lines = [aside.line for aside in grid.set_aside if aside.reason == reason]
        grid.warnings.append(Finding(Code.LINES_SET_ASIDE, f"{file}, {numbered('line', lines)}: set aside ({reason})"))
    return grid
