"""The header of a log, which a tester's script may leave out, or write with a name too many or too few."""

import re

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.header_rows import find_header
from sercat.catalog.formats.tables.text import COMMENT_MARKS, Record
from sercat.catalog.kinds.fields import Kind

_VALUE = re.compile(r"\s*(?:[0-9$]|[0-9a-f]+\s*$)", re.IGNORECASE)


def is_entry(cells: list[str]) -> bool:
    """Whether a row opens with an address or a time."""
    return bool(_VALUE.match(next((cell for cell in cells if cell.strip()), "")))


def _field_names(kind: Kind, header: list[str] | tuple[str, ...]) -> list[str | None]:
    return [found.field.name if (found := headers.match(kind, name)) else None for name in header]


def _is_usual_in_part(kind: Kind, header: list[str], width: int) -> bool:
    usual = iter(_field_names(kind, kind.usual_order[:width]))
    return width <= len(kind.usual_order) and all(name in usual for name in _field_names(kind, header))


def _width(cells: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell.strip()), default=0)


def log_header(head: list[Record], kind: Kind, options: ReadOptions, file: str) -> tuple[int, list[str], list[Finding]]:
    """Where the rows start among the first ones, the header, and what was assumed."""
    score, place = find_header(head, kind, options)
    first = next((at for at, (_, cells) in enumerate(head) if is_entry(cells) and (at > place or not score)), len(head))
    entries = [cells for _, cells in head[first:] if is_entry(cells)]
    width = max(map(_width, entries), default=0)
    if score:
        header = head[place][1]
        if not entries or len(set(map(len, entries))) > 1 or len(entries[0]) == len(header) or width == _width(header):
            return place + 1, header, []
        if width < _width(header) and _is_usual_in_part(kind, header[:width], width):
            text = f"{file}: no row reaches {listed(header[width:])}, which its header names"
            return place + 1, header[:width], [Finding(Code.MISSING_CELLS, text)]
        if not _is_usual_in_part(kind, header, width):
            return place + 1, header, []
    elif first and len(above := head[first - 1][1]) >= width > 1 and not above[0].startswith(COMMENT_MARKS):
        return first, above, []
    names = [str(position) for position in range(1, width + 1)]
    if options.column or not entries:
        return first, names or head[0][1], []
    names[: len(kind.usual_order)] = kind.usual_order[:width]
    text = (
        f"{file}: no header names every column, so they are taken as {listed(kind.usual_order[:width])}. If they are"
        " not, give --column FIELD=NUMBER"
    )
    return first, names, [Finding(Code.NO_HEADER, text)]
