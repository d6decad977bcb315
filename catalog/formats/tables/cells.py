"""Parse the cells of one column as its field takes them."""

import json
import re
import unicodedata
from dataclasses import replace

import numpy as np

from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.common.limits import require_shallow
from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.formats.tables.dates import parse_dates
from sercat.catalog.formats.tables.headers import Match
from sercat.catalog.formats.tables.numbers import MISSING, SPREADSHEET_ERROR, CellError, NumberStyle, parse_numbers
from sercat.catalog.formats.tables.sources import Source
from sercat.catalog.formats.tables.times import parse_times
from sercat.catalog.formats.tables.writer import unguarded
from sercat.catalog.kinds.dimensions import HOURS, SECONDS, names_no_unit
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.table import Column, factorise, map_text, texts
from sercat.models.arrays import Floats
from sercat.models.errors import InputError

_NO_LABEL = MISSING - {"na", "none", "nan"}  # Na is an ion


def clean_text(text: str) -> str:
    if text.isascii() and not text.startswith("'"):
        return text
    return unicodedata.normalize("NFC", unguarded(text).replace("\u00a0", " "))


def _clean_label(text: str) -> str:
    if text.startswith("#") and SPREADSHEET_ERROR.fullmatch(text):
        raise CellError(text, "is a spreadsheet's error. Mend the formula, calculate and save again")
    return "" if text.casefold() in _NO_LABEL else clean_text(text)


def _clock_as_seconds(text: str) -> str:
    clock = re.fullmatch(r"([0-9]{1,6}):([0-5][0-9]):([0-5][0-9])", text)
    return f"{int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])} s" if clock else text


def _clean_json(text: str) -> str:
    try:
        value = json.loads(text) if text else None
        require_shallow("a cell", value)
        return canonical_json(value) if text else ""
    except (ValueError, RecursionError):
        raise CellError(
            text, "is not a list as `sercat export` writes it. Keep the column as a note with --note"
        ) from None


def lenient_numbers(cells: Column, match: Match, style: NumberStyle) -> Floats:
    """NaN for what cannot be read."""

    def parsed(column: Column) -> Floats | None:
        try:
            return parse_numbers(column, match.field, match.conversion, style)
        except CellError:
            return None

    if match.conversion is None and not names_no_unit(match.unit):
        return np.full(cells.size, np.nan)
    if match.field.dimension is SECONDS and not match.weak:
        cells = map_text(cells, _clock_as_seconds)
    if (values := parsed(cells)) is not None:
        return values
    distinct, codes = factorise(cells)
    each = (parsed(texts([text])) for text in distinct)
    return np.array([np.nan if value is None else value[0] for value in each])[codes]


def without_limit_signs(source: Source, draft: Draft) -> Source:
    """A run's cross section may be an upper limit, as `<1e-7`."""
    is_limit = np.strings.startswith(source.cells, "<") | np.strings.startswith(source.cells, "≤")
    if not is_limit.any():
        return source
    draft.twins["is_limit"] = is_limit.astype(float)
    return replace(source, cells=np.strings.lstrip(source.cells, "<≤= "))


def parse_cells(source: Source, match: Match, draft: Draft, style: NumberStyle, options: ReadOptions) -> Column:
    field = match.field
    if field.numeric and match.conversion is None and not names_no_unit(match.unit):
        raise InputError(
            f'{draft.file}, column "{source.header}":'
            f' "{match.unit.strip("()[]")}" is not a known unit for {field.name}.'
            f' Give --unit {field.short_name}=UNIT, or keep the column as a note with --note "{source.header}"'
        )
    try:
        if field.numeric:
            own_style = style if source.position else NumberStyle([source.cells], options.decimal, None)
            is_span = field.dimension in (SECONDS, HOURS) and not match.weak  # a bare `time` may be the time of day
            return parse_numbers(
                map_text(source.cells, _clock_as_seconds) if is_span else source.cells,
                field,
                match.conversion,
                own_style,
            )
        if field.type == "date":
            return parse_dates(source.cells, options.date_order)
        if field.type == "time":
            return parse_times(source.cells, options.date_order)
        if field.verbatim:
            return map_text(source.cells, unguarded)
        return map_text(source.cells, _clean_json if field.type == "json" else _clean_label)
    except CellError as error:
        place = draft.place(int(np.flatnonzero(source.cells == error.text)[0]), field.name)
        raise InputError(f'{place}: "{shortened(error.text)}" {error.problem}') from None
