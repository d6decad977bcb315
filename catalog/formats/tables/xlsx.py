"""The cells of an XLSX workbook as text, and what their formats say of the rows."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sercat.catalog.common.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, require_at_most
from sercat.catalog.formats.archive import open_archive
from sercat.catalog.formats.tables.text import Record
from sercat.models.arrays import Indices
from sercat.models.errors import InputError

UNCALCULATED = "#FORMULA!"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_FORMULA_WITHOUT_VALUE = re.compile(rb"(</f>|<f [^<>]*/>)\s*(<v\s*/>|<v></v>)?\s*</c>")


_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^>]*\b(?:hidden="(?:1|true)"|ht="0"))[^>]*?\br="([0-9]{1,7})"')
_COMMENT = re.compile(rb'<(?:\w+:)?comment [^>]*?ref="[A-Z]{1,3}([0-9]{1,7})"')
_COMMENTS_PART = re.compile(rb'Target="[^"]*?([^"/]*comment[^"/]*\.xml)"')
# Text of a number's format that changes what the number means, as in 0.0"E6" or 0 "kbit".
_MEANING_IN_FORMAT = re.compile(r'"(\s*(?:[eEx×].{0,4}[0-9].*|[kmMG]i?(?:bits?|b|V|eV)|min|h|K|/m.*))"')


@dataclass
class _Part:
    """What openpyxl does not give when it streams a workbook."""

    merged: set[tuple[str, int, int]] = field(default_factory=set)
    hidden: set[int] = field(default_factory=set)
    commented: set[int] = field(default_factory=set)
    comment_parts: set[str] = field(default_factory=set)


@dataclass
class Sheet:
    """By line: why a row is thrown out, and its colours."""

    rows: list[Record] = field(default_factory=list)
    is_hidden: bool = False
    thrown_out: dict[int, str] = field(default_factory=dict)
    colours: dict[int, frozenset[str]] = field(default_factory=dict)
    commented: set[int] = field(default_factory=set)

    def marked(self, lines: Indices) -> dict[int, str]:
        """Those of these rows that stand out from the others. Bands of colour do not."""
        own = [line for line in lines.tolist() if line in self.colours]
        looks = Counter(self.colours[line] for line in own)
        usual = looks.most_common(1)[0][0] if looks else frozenset()
        is_banded = len(own) > 3 and all(self.colours[a] == self.colours[b] for a, b in zip(own, own[2:], strict=False))
        coloured = [] if is_banded else [line for line in own if self.colours[line] - usual]
        return dict.fromkeys(coloured, "coloured unlike the others") | dict.fromkeys(
            self.commented, "a cell has a comment"
        )


def _inspect(archive: zipfile.ZipFile, file: str, parts: defaultdict[str, _Part]) -> bool:
    """Refuse what is no plain workbook, and fill in `parts`. True if a formula has no saved result."""
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{file} is an archive, but no XLSX workbook. Save the table as XLSX or CSV")
    uncalculated = False
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")):
            with archive.open(name) as member:
                tail = b""
                while block := member.read(1 << 20):
                    text, tail = tail + block, block[-400:]
                    if b"<!ENTITY" in text:
                        raise InputError(f"{file} declares XML entities, as no spreadsheet does. Save it again")
                    part = parts[Path(name).name.removesuffix(".rels")]
                    part.merged |= {(c.decode(), int(top), int(end)) for c, top, end in _MERGED.findall(text)}
                    part.hidden |= set(map(int, _HIDDEN_ROW.findall(text)))
                    part.commented |= set(map(int, _COMMENT.findall(text)))
                    part.comment_parts |= set(map(bytes.decode, _COMMENTS_PART.findall(text)))
                    uncalculated |= b"<f" in text and _FORMULA_WITHOUT_VALUE.search(text) is not None
    return uncalculated


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        text = re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda code: chr(int(code[1], 16)), value)
        return text.replace("\r\n", "\n").replace("\0", "")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.15g} s"
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell shown as 10% holds 0.1; a percent sign in quotes is only a label.
        is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        if meaning := _MEANING_IN_FORMAT.search(cell.number_format or ""):
            return f"{value:.15g}{meaning[1]}"
        return f"{value * 100:.15g}%" if is_percent else f"{value:.15g}"
    return str(value)


def _look(cell: Any) -> tuple[bool, frozenset[str]]:
    """Whether it is struck through, and its colours other than black on white."""
    font, fill = cell.font, cell.fill
    colours = {f"font {font.color.value}"} if font and font.color else set()
    if getattr(fill, "fill_type", None):
        colours.add(f"fill {fill.fgColor.value}")
    plain_colours = {"font 1", "font FF000000", "font 00000000", "fill 0", "fill FFFFFFFF", "fill 00FFFFFF"}
    return bool(font and font.strike), frozenset(colours - plain_colours)


def _read_sheet(sheet: Any, formulas: Any, file: str) -> Sheet:
    sheet.reset_dimensions()
    formula_rows = formulas and formulas.iter_rows()
    read, width = Sheet(is_hidden=sheet.sheet_state != "visible"), 0
    rows, looks = read.rows, dict[int, tuple[bool, frozenset[str]]]()
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [_cell_text(cell) for cell in row]
        for position, written in enumerate(next(formula_rows) if formula_rows else ()):
            if written.data_type == "f" and row[position].value is None and row[position].data_type != "str":
                cells[position] = UNCALCULATED
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        require_at_most(file, line, MAX_ROWS, "lines")
        require_at_most(file, width, MAX_COLUMNS, "columns")
        require_at_most(file, len(rows) * width, MAX_CELLS, "cells")
        if cells:
            rows.append((line, cells))
            styles = {cell._style_id: cell for cell in row if cell.value is not None}
            looks |= {style: _look(cell) for style, cell in styles.items() if style not in looks}
            read.colours[line] = frozenset().union(*(looks[style][1] for style in styles))
            if any(looks[style][0] for style in styles):
                read.thrown_out[line] = "struck through"
    for _, cells in rows:
        cells.extend([""] * (width - len(cells)))
    return read


def _fill_down(rows: list[Record], merged: set[tuple[str, int, int]]) -> None:
    """A cell merged over several rows shows its value beside each of them."""
    from openpyxl.utils import column_index_from_string

    lines = [line for line, _ in rows]
    for letters, top, end in merged:
        covered, position = (
            rows[bisect_left(lines, top) : bisect_right(lines, end)],
            column_index_from_string(letters) - 1,
        )
        if covered and covered[0][0] == top and position < len(covered[0][1]):
            for _, cells in covered[1:]:
                cells[position] = covered[0][1][position]


def _with_parts(read: Sheet, name: str, parts: defaultdict[str, _Part]) -> Sheet:
    _fill_down(read.rows, parts[name].merged)
    read.thrown_out |= dict.fromkeys(parts[name].hidden, "hidden")
    read.commented = {line for comments in parts[name].comment_parts for line in parts[comments].commented}
    return read


def read_sheets(data: bytes, file: str) -> dict[str, Sheet]:
    import openpyxl

    parts = defaultdict[str, _Part](_Part)
    with open_archive(data, file) as archive:
        uncalculated = _inspect(archive, file, parts)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas: dict[str, Any] = {}
            if uncalculated:
                formulas = {sheet.title: sheet for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True)}
            for sheet in formulas.values():
                sheet.reset_dimensions()
            return {
                sheet.title: _with_parts(
                    _read_sheet(sheet, formulas.get(sheet.title), file),
                    Path(vars(sheet)["_worksheet_path"]).name,
                    parts,
                )
                for sheet in book.worksheets
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a malformed part
        raise InputError(f"{file} is a damaged workbook ({error}). Save it again as XLSX or CSV") from error
