"""The one reader of tables, whether delimited text or a workbook."""

from itertools import islice

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables import text
from sercat.catalog.formats.tables.columns import parse_grid
from sercat.catalog.formats.tables.grid import HEAD_ROWS, Grid, read_grid
from sercat.catalog.formats.tables.header_rows import find_header
from sercat.catalog.formats.tables.numbers import is_number
from sercat.catalog.formats.tables.workbooks import workbook_grid
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError


def _delimiter(head: list[str], kind: Kind, options: ReadOptions, file: str) -> str:
    """The delimiter under which a header names the most fields, or else the rows hold the most numbers."""

    def merit(delimiter: str) -> tuple[int, bool, int]:
        rows: list[text.Record] = []
        try:
            for row in text.records(iter(head), delimiter, file, options.skipped_lines()):
                rows.append(row)
        except InputError:
            pass  # a quote that the head cuts short; the whole file is judged later
        named = find_header(rows, kind, options)[0]
        numbers = sum(is_number(cell.strip()) for _, cells in rows[-20:] if len(cells) > 1 for cell in cells[:50])
        is_mark = delimiter != text.SPACES
        clean = all(len(cells) > 1 for _, cells in rows[-3:] if cells)
        header_merit = (named + (1000 if is_mark else 0)) if named >= 2 and (is_mark or numbers) else 0
        return header_merit, numbers > 0 and clean and delimiter in ";\t", numbers

    present = [mark for mark in text.DELIMITERS if any(mark in line for line in head)]
    if kind.usual_order:  # a log's entries are no plain numbers, and a time may hold a space
        entries = [line for line in head if line.strip() and not line.lstrip().startswith(text.COMMENT_MARKS)][-20:]
        in_all = [mark for mark in present if 2 * sum(mark in line for line in entries) > len(entries)]
        is_one_column = len(kind.usual_order) == 1 and all(len(line.split()) <= 3 for line in entries)
        if in_all or is_one_column:
            return max(in_all, key=lambda mark: (merit(mark)[0], mark != ","), default=text.DELIMITERS[-1])
    return max([*present, text.SPACES], key=merit)


def _text_grid(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Grid:
    encoding = text.find_encoding(data, file, options.encoding)
    delimiter = _delimiter(list(islice(text.lines_of(data, encoding, file), HEAD_ROWS)), kind, options, file)
    rows = text.records(text.lines_of(data, encoding, file), delimiter, file, options.skipped_lines())
    grid = read_grid(rows, kind, options, file, delimiter)
    if encoding == text.LEGACY_ENCODING and not options.encoding:
        cells = (cell for column in grid.columns for cell in column.tolist() if not cell.isascii())
        if example := next(cells, None):
            grid.warnings.append(
                Finding(
                    Code.ENCODING_ASSUMED,
                    f'{file} is not UTF-8, and was read as Western text. If "{shortened(example)}" is wrong,'
                    " give --encoding",
                )
            )
    return grid


def reading_of(format_name: str, grid: Grid, kind: Kind, options: ReadOptions, reads_remarks: bool = False) -> Reading:
    draft, columns = parse_grid(grid, kind, options, reads_remarks)
    labels = text.labels_in(aside.text for aside in grid.set_aside if aside.line < grid.lines[0])
    return Reading(format_name, draft, columns, grid.set_aside, labels)


def read_grid_of(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        return workbook_grid(data, file, kind, options)
    if options.sheet is not None:
        raise InputError(f"{file} is text and has no sheets: leave out --sheet")
    return _text_grid(data, file, kind, options)


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    grid = read_grid_of(data, file, kind, options)
    return reading_of("XLSX" if grid.delimiter is None else "delimited text", grid, kind, options, reads_remarks=True)
