"""The cells of an XLSX workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections import defaultdict
from typing import Any

from sercat.catalog.common.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, require_at_most
from sercat.catalog.formats.archive import open_archive
from sercat.catalog.formats.tables.text import Record
from sercat.models.errors import InputError

UNCALCULATED = "#FORMULA!"
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_FORMULA_WITHOUT_VALUE = re.compile(rb"(</f>|<f [^<>]*/>)\s*(<v\s*/>|<v></v>)?\s*</c>")


def _inspect(archive: zipfile.ZipFile, file: str, merged: defaultdict[str, set[tuple[str, int, int]]]) -> bool:
    """Refuse what is no plain workbook. Note each part's merged cells. True if a formula has no saved result."""
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{file} is an archive, but no XLSX workbook. Save the table as XLSX or CSV")
    uncalculated = False
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")):
            with archive.open(name) as member:
                tail = b""
                while block := member.read(1 << 20):
                    text, tail = tail + block, block[-200:]
                    if b"<!ENTITY" in text:
                        raise InputError(f"{file} declares XML entities, as no spreadsheet does. Save it again")
                    merged[name] |= {(c.decode(), int(top), int(end)) for c, top, end in _MERGED.findall(text)}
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
        return f"{value * 100:.15g}%" if is_percent else f"{value:.15g}"
    return str(value)


def _sheet_records(sheet: Any, formulas: Any, file: str) -> list[Record]:
    sheet.reset_dimensions()
    formula_rows = formulas and formulas.iter_rows()
    rows: list[Record] = []
    width = 0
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
    for _, cells in rows:
        cells.extend([""] * (width - len(cells)))
    return rows


def _filled_down(rows: list[Record], merged: set[tuple[str, int, int]]) -> list[Record]:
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
    return rows


def read_sheets(data: bytes, file: str) -> dict[str, list[Record]]:
    import openpyxl

    merged: defaultdict[str, set[tuple[str, int, int]]] = defaultdict(set)
    with open_archive(data, file) as archive:
        uncalculated = _inspect(archive, file, merged)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas: dict[str, Any] = {}
            if uncalculated:
                formulas = {sheet.title: sheet for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True)}
            for sheet in formulas.values():
                sheet.reset_dimensions()
            return {
                sheet.title: _filled_down(
                    _sheet_records(sheet, formulas.get(sheet.title), file), merged[vars(sheet)["_worksheet_path"]]
                )
                for sheet in book.worksheets
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a malformed part
        raise InputError(f"{file} is a damaged workbook ({error}). Save it again as XLSX or CSV") from error
