"""Find the header among a file's first rows, and join it with a second row of units or effects."""

import re
from functools import partial
from itertools import zip_longest

from sercat.catalog.common.limits import MAX_COLUMNS
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.numbers import is_number, numbers_in
from sercat.catalog.formats.tables.text import COMMENT_MARKS, Record
from sercat.catalog.kinds.dimensions import conversion, names_no_unit
from sercat.catalog.kinds.effects import split_effect
from sercat.catalog.kinds.fields import Kind

_SCALE = re.compile(r"[x×]?\s*(?:1(?:\.0+)?e|10\^)[+-]?[0-9]+", re.IGNORECASE)


_QUALIFIER = re.compile(r"eff(?:ective)?\.?|[x×]\s*[0-9].*", re.IGNORECASE)


def find_header(head: list[Record], kind: Kind, options: ReadOptions) -> tuple[int, int]:
    """How many fields the likeliest header names, and its place among the first rows."""
    wanted = {headers.key(header) for header in options.column.values()}
    best, data_rows = (0, False, 0), 0
    for place, (_, cells) in enumerate(head):
        if len(cells) > MAX_COLUMNS:
            return len(cells), place  # refused as too wide once it is chosen
        if len(cells) < (1 if kind.usual_order else 2):
            continue
        is_data = numbers_in(cells) >= 2 or (bool(kind.usual_order) and cells[0][:1].isdigit())
        if is_data and (data_rows := data_rows + 1) > 30:
            break
        named = {cell for cell in cells if cell.strip() and not is_number(cell.strip())}
        score = sum(headers.key(cell) in wanted or headers.match(kind, cell) is not None for cell in named)
        best = max(best, (score, not (cells and cells[0].lstrip().startswith(COMMENT_MARKS)), -place))
    return best[0], -best[2]


def header_by_shape(head: list[Record]) -> tuple[int, list[str]]:
    """Where no names are known: the row above the first numbers, or else the columns' positions."""
    first = next((place for place, (_, cells) in enumerate(head) if numbers_in(cells) >= 2), None)
    if first is None:
        return 1, head[0][1]
    if first and len(head[first - 1][1]) == len(head[first][1]):
        return first, head[first - 1][1]
    return first, [str(position) for position in range(1, len(head[first][1]) + 1)]


def _is_a_name(kind: Kind, cell: str, header: str) -> bool:
    match = headers.match(kind, header)
    return bool(match and not match.field.numeric and re.match(r"\s*[^\s(\[\-–—]", cell))


def is_units_row(cells: list[str], header: list[str], kind: Kind) -> bool:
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


def with_units(header: list[str], units: list[str], kind: Kind) -> list[str]:
    return [_with_unit(name, unit, kind) for name, unit in zip(header, units + [""] * len(header), strict=False)]


def is_upper_half(cells: list[str]) -> bool:
    """Of a header, with words that could belong to any of several columns below."""
    return any(_QUALIFIER.fullmatch(cell.strip()) or _SCALE.fullmatch(cell.strip()) for cell in cells[1:])


def _of_an_effect(group: str, name: str, kind: Kind) -> str | None:
    """Such as SEL under Events, or Cross section under SEL."""
    if not (group and name) or bool(split_effect(group)[0]) == bool(split_effect(name)[0]):
        return None
    joined = f"{name} {group}" if split_effect(name)[0] else f"{group} {name}"
    found = headers.match(kind, joined)
    is_unit = not split_effect(name)[0] and headers.match(kind, name) is None
    return joined if found and found.field.per_effect and not is_unit else None


def with_effects(upper: list[str], lower: list[str], kind: Kind, lower_is_header: bool) -> list[str] | None:
    """The two rows as one header, if a cell of the upper one spans columns for several effects or their figures."""
    if numbers_in(lower) or numbers_in(upper) or (lower_is_header and not any(cell.strip() for cell in upper[1:])):
        return None
    header, group, joins = [], "", 0
    for above, below in zip_longest(map(str.strip, upper), map(str.strip, lower), fillvalue=""):
        group = above or group
        joined = _of_an_effect(group, below, kind)
        joins += joined is not None
        if joined or lower_is_header or not above:
            header.append(joined or below or above)
        else:
            header.append(_with_unit(above, below, kind))
    return header if joins > (not lower_is_header) else None
