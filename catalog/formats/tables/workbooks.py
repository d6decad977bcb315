"""Which sheets of a workbook hold the table, and how they join."""

import re
from collections.abc import Iterator

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.grid import HEAD_ROWS, Grid, line_text, read_grid
from sercat.catalog.formats.tables.header_rows import find_header
from sercat.catalog.formats.tables.numbers import numbers_in
from sercat.catalog.formats.tables.text import Record
from sercat.catalog.formats.tables.xlsx import Sheet, read_sheets
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import texts
from sercat.models.errors import InputError

_ALL = "all"
# Any other name may be a condition or a device, or mark a copy, so the user is asked.
_NAMES_A_SITTING = re.compile(
    r"(day|night|shift|runs?|week|page|sheet|tag|jour)[\s\d_#.-]+|[\d\s./-]{5,}|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?",
    re.IGNORECASE,
)


def _header_of(sheet: Sheet, kind: Kind, options: ReadOptions) -> list[str]:
    cells = sheet.rows[find_header(sheet.rows[:HEAD_ROWS], kind, options)[1]][1]
    return " ".join(headers.key(cell) or "-" for cell in cells).rstrip(" -").split()


def _chosen(sheets: dict[str, Sheet], file: str, kind: Kind, options: ReadOptions) -> list[str]:
    names = listed([f'"{name}"' for name in sheets], 20)
    if options.sheet is not None:
        if named := [name for name in sheets if name.casefold() == options.sheet.casefold()]:
            return named
        if options.sheet.casefold() != _ALL:
            raise InputError(f'{file} has no sheet "{options.sheet}": --sheet takes {names}')
    used = [name for name, sheet in sheets.items() if sheet.rows] or list(sheets)[:1]
    used = [name for name in used if not sheets[name].is_hidden] or used
    scores = {name: find_header(sheets[name].rows[:HEAD_ROWS], kind, options)[0] for name in used}
    chosen = [name for name in used if scores[name] >= min(3, max(scores.values()))]
    if len(chosen) == 1:
        return chosen
    first, *others = (_header_of(sheets[name], kind, options) for name in chosen)
    can_join = all(header == first for header in others)
    if can_join and (options.sheet or all(map(_NAMES_A_SITTING.fullmatch, chosen))):
        return chosen
    advice = ". Or join them with --sheet all; add --condition sheet if their names part the runs" if can_join else ""
    raise InputError(f"{file} has several sheets that could hold the table. Choose with --sheet: {names}{advice}")


def _joined_rows(sheets: list[Sheet], offsets: list[int], kind: Kind, options: ReadOptions) -> Iterator[Record]:
    """What stands above a later sheet's header becomes a comment. The second row of a header is given once."""
    width = max(len(sheet.rows[0][1]) for sheet in sheets)
    under_first_header: list[str] = []
    for sheet, offset in zip(sheets, offsets, strict=True):
        place = find_header(sheet.rows[:HEAD_ROWS], kind, options)[1]
        for position, (line, cells) in enumerate(sheet.rows):
            cells = cells + [""] * (width - len(cells))
            if not offset and position == place + 1 and numbers_in(cells) < 2:
                under_first_header = cells
            if offset and position < place:
                yield offset + line, [f"# {line_text(cells, None)}"]
            elif not (offset and position == place + 1 and cells == under_first_header):
                yield offset + line, list(cells)


def workbook_grid(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Grid:
    """Joined sheets count their lines on from round numbers, so that each line has one number."""
    sheets = read_sheets(data, file)
    names = _chosen(sheets, file, kind, options)
    chosen = [sheets[name] for name in names]
    stride = 10 ** max(3, len(str(max((sheet.rows[-1][0] for sheet in chosen if sheet.rows), default=0))))
    offsets = [stride * place for place in range(len(chosen))]
    place = file if len(sheets) == 1 or len(chosen) > 1 else f'{file}, sheet "{names[0]}"'
    rows = _joined_rows(chosen, offsets, kind, options) if len(chosen) > 1 else iter(chosen[0].rows)
    grid = read_grid(rows, kind, options, place, None)
    for sheet, offset in zip(chosen, offsets, strict=True):
        grid.thrown_out |= {offset + line: why for line, why in sheet.thrown_out.items()}
        grid.doubtful |= {offset + line: why for line, why in sheet.marked(grid.lines - offset).items()}
    if len(chosen) > 1:
        grid.sheet_starts = offsets[1:]
        if "sheet" in map(headers.key, (*options.condition, *options.column.values())):
            grid.header.append("sheet")
            grid.columns.append(texts(names)[np.asarray(grid.lines // stride)])
        parts = listed([f'"{name}" (from line {offset + 1})' for name, offset in zip(names, offsets, strict=True)], 20)
        grid.warnings.append(
            Finding(Code.SHEETS_JOINED, f"{file}: the sheets {parts} are joined. --sheet reads one alone")
        )
    others = [f'"{name}"' for name, sheet in sheets.items() if sheet.rows and name not in names]
    if others and options.sheet in (None, _ALL):
        text = (
            f"{place} was read. Not read, since they are hidden or hold no such table: {listed(others)}. --sheet "
            f"reads another"
        )
        grid.warnings.append(Finding(Code.SHEETS_NOT_READ, text))
    return grid
