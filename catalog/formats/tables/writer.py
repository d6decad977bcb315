"""Write tables as CSV or XLSX, so that they read back the same and no text can act as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sercat.catalog.formats.tables.text import SUMMARIES
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, Table, is_text
from sercat.models.errors import InputError

# A spreadsheet runs a cell that starts with one of the first four. Our reader skips a row that starts with the others.
_ACTIVE = re.compile(r"'*(?:[=+\-@#%\t\r]|//)")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]+)?")
_XLSX_ROWS, _XLSX_CELL_CHARACTERS = 1_048_576, 32_767
_BLOCK_ROWS = 50_000


def _is_active(text: str) -> bool:
    return _ACTIVE.match(text) is not None or text.lstrip("'") in SUMMARIES


def guarded(text: str) -> str:
    return "'" + text if _is_active(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _is_active(text) else text


def ordered_columns(table: Table, kind: Kind) -> list[str]:
    fields = [field.name for field in kind.stored_fields if field.name in table.columns]
    return fields + sorted(name for name in table.columns if name.startswith(NOTE_PREFIX))


def table_rows(table: Table, names: Sequence[str]) -> Iterator[tuple[str | float | int | None, ...]]:
    """Rows of Python values: None where a cell is empty, and whole numbers as integers."""
    for start in range(0, table.size, _BLOCK_ROWS):
        columns = []
        for name in names:
            column = table.columns[name] if name in table.columns else table.numbers(name)
            cells = column[start : start + _BLOCK_ROWS].tolist()
            if is_text(column):
                columns.append([cell or None for cell in cells])
            else:
                columns.append([None if x != x else int(x) if x.is_integer() and abs(x) < 1e15 else x for x in cells])
        yield from zip(*columns, strict=True)


def label_lines(labels: Mapping[str, str]) -> list[str]:
    return [f"# {name}: {' '.join(value.split())}" for name, value in labels.items()]


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], labels: Mapping[str, str] | None = None) -> str:
    out = io.StringIO()
    for line in label_lines(labels or {}):
        splits_into_formula = re.search(r'[,;]\s*[=+\-@"]', line)
        out.write('"' + line.replace('"', '""') + '"\n' if splits_into_formula else line + "\n")
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(guarded, header))
    writer.writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return out.getvalue()


def xlsx_bytes(header: Sequence[str], rows: Iterable[Sequence[object]], labels: Mapping[str, str]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell_of(value: object) -> object:
        if not isinstance(value, str):
            return value
        if len(value) >= _XLSX_CELL_CHARACTERS:
            raise InputError(f"a cell holds {len(value):,} characters, more than XLSX can: export as CSV")
        escaped = re.sub(r"[\x00-\x08\x0b-\x1f]|_(?=x00[0-9A-Fa-f]{2}_)", lambda c: f"_x{ord(c[0]):04X}_", value)
        cell = WriteOnlyCell(sheet, escaped)
        cell.data_type = "s"
        return cell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("data")
    for line in label_lines(labels):
        sheet.append([cell_of(line)])
    sheet.append([cell_of(name) for name in header])
    for number, row in enumerate(rows, len(labels) + 2):
        if number > _XLSX_ROWS:
            raise InputError(f"XLSX holds at most {_XLSX_ROWS:,} rows: export as CSV")
        # A cell typed as text is no formula, so only what our own reader would mistake is guarded.
        sheet.append([cell_of(guarded(c) if isinstance(c, str) and c[0] not in "=+-@" else c) for c in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
