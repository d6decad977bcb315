"""Give each column of a grid its field and unit, and parse it."""

import json
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.common.limits import require_shallow
from sercat.catalog.common.wording import listed, shortened, suggestion
from sercat.catalog.formats.reading import ColumnReading, ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.dates import parse_dates
from sercat.catalog.formats.tables.grid import Grid, refuse_short_rows
from sercat.catalog.formats.tables.headers import Match
from sercat.catalog.formats.tables.numbers import MISSING, SPREADSHEET_ERROR, CellError, NumberStyle, parse_numbers
from sercat.catalog.formats.tables.writer import unguarded
from sercat.catalog.kinds.dimensions import HOURS, SECONDS, names_no_unit
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, Column, filled, map_text, texts
from sercat.models.errors import InputError

_NO_LABEL = MISSING - {"na", "none", "nan"}  # Na is an ion


@dataclass(eq=False)
class _Source:
    """A column of the file, or a value given with --set. Without a match it is a note."""

    header: str
    cells: Column
    position: int | None
    match: Match | None = None
    chosen: bool = False  # by the user, so no guess overrides it


def _find(sources: list[_Source], wanted: str, option: str, file: str) -> _Source:
    found = [source for source in sources if source.header == wanted.strip()]
    found = found or [source for source in sources if headers.key(source.header) == headers.key(wanted) != ""]
    found = found or [source for source in sources if str(source.position) == wanted.strip()]
    if len(found) != 1:
        names = listed([f'"{shortened(source.header, 40)}"' for source in sources], 30)
        cause = "several such columns: give its number instead" if found else f"no such column. It has {names}"
        raise InputError(f'{option} names "{wanted}", but {file} has {cause}')
    return found[0]


def _stated_unit(kind: Kind, names: list[str], options: ReadOptions, used: set[str]) -> str | None:
    """The --unit whose name is one of these headers, or names the same field as one of them."""
    for name, unit in options.unit.items():
        meant = {field.name for field, _, _ in headers.candidates(kind, name)}
        for header in names:
            found = headers.match(kind, header)
            if headers.key(name) == headers.key(header) or (found and found.field.name in meant):
                used.add(name)
                return unit
    return None


def _named_field(kind: Kind, name: str, unit: str | None, option: str) -> Match:
    found = headers.match(kind, name, unit)
    if found is None:
        known = [field.name for field in kind.stored_fields]
        raise InputError(
            f'{option}: {kind.name} has no field "{name}".{suggestion(name, known)} It has {listed(known, 40)}'
        )
    return found


def _assign(grid: Grid, kind: Kind, options: ReadOptions) -> list[_Source]:
    sources = [_Source(header, grid.columns[place], place + 1) for place, header in enumerate(grid.header)]
    used_units: set[str] = set()
    for wanted in options.note:
        _find(sources, wanted, "--note", grid.file).chosen = True
    for name, wanted in options.column.items():
        source = _find(sources, wanted, "--column", grid.file)
        if source.chosen:
            raise InputError(f'the column "{wanted}" is named by two options: keep one')
        family = [field for field, _, _ in headers.candidates(kind, name) if field.numeric]
        unit = _stated_unit(kind, [name, source.header], options, used_units)
        if unit is None and family:
            unit = headers.unit_within(source.header, family)
        source.match, source.chosen = _named_field(kind, name, unit, "--column"), True
    for source in sources:
        if not source.chosen:
            source.match = headers.match(kind, source.header, _stated_unit(kind, [source.header], options, used_units))
    for name, value in options.set.items():
        found = _named_field(kind, name, _stated_unit(kind, [name], options, used_units), "--set")
        cells = texts([value.strip()]).repeat(grid.lines.size)
        sources.append(_Source(f"--set {name}={value}", cells, None, found, chosen=True))
    for name in options.unit.keys() - used_units:
        raise InputError(
            f'--unit names "{name}", which is no column of {grid.file}. Name that with --column {name}=HEADER'
        )
    return [source for source in sources if source.match or (source.cells != "").any()]


def _settle_rivals(sources: list[_Source], draft: Draft) -> None:
    """Leave one column for each field; a value from --set may fill its gaps. The others become notes."""
    for name in dict.fromkeys(source.match.field.name for source in sources if source.match):
        rivals = [source for source in sources if source.match and source.match.field.name == name]
        in_file = [source for source in rivals if source.position]
        strong = [source for source in in_file if source.match and not source.match.weak]
        best = [source for source in in_file if source.chosen] or strong or (in_file if in_file == rivals else [])
        if len(best) > 1:
            first, second = best[:2]
            raise InputError(
                f'{draft.file}: duplicate column. "{first.header}" (column {first.position}) and "{second.header}"'
                f" (column {second.position}) both give {name}. Remove one,"
                f" or choose with --column {name}={first.position}"
            )
        for source in in_file:
            if not best or source is not best[0]:
                source.match = None
    complete = {source.match.field.name for source in sources if source.match and (source.cells != "").all()}
    outranking = {
        others[0]
        for source in sources
        if source.match and source.chosen and source.position and source.match.field.stored
        for others in source.match.field.yields_to
        if len(others) == 1
    }
    complete -= outranking  # a column that the user chose is not displaced by its effective twin
    for source in sources:
        if source.match and not source.chosen:
            field = source.match.field
            if field.name in outranking or any(complete >= set(others) for others in field.yields_to):
                source.match = None


def _clean_text(text: str) -> str:
    if text.isascii() and not text.startswith("'"):
        return text
    return unicodedata.normalize("NFC", unguarded(text).replace("\u00a0", " "))


def _clean_label(text: str) -> str:
    if text.startswith("#") and SPREADSHEET_ERROR.fullmatch(text):
        raise CellError(text, "is a spreadsheet's error. Mend the formula, calculate and save again")
    return "" if text.casefold() in _NO_LABEL else _clean_text(text)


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


def _parse(source: _Source, match: Match, draft: Draft, style: NumberStyle, options: ReadOptions) -> Column:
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
        if field.verbatim:
            return map_text(source.cells, unguarded)
        return map_text(source.cells, _clean_json if field.type == "json" else _clean_label)
    except CellError as error:
        place = draft.place(int(np.flatnonzero(source.cells == error.text)[0]), field.name)
        raise InputError(f'{place}: "{shortened(error.text)}" {error.problem}') from None


def _keep_note(source: _Source, draft: Draft, kind: Kind) -> ColumnReading:
    draft.unread_headers.append(source.header)
    if not kind.keeps_notes:
        return ColumnReading(source.header, "(not read)")
    if not source.header:
        draft.warnings.append(
            Finding(Code.NO_HEADER, f"{draft.file}: column {source.position} has no header, and is kept as a note")
        )
    name = NOTE_PREFIX + (headers.key(source.header) or f"column_{source.position}")
    if name in draft.columns:
        raise InputError(
            f'{draft.file}: duplicate column "{source.header}" (column {source.position}). Rename or remove one'
        )
    draft.columns[name] = map_text(source.cells, _clean_text)
    return ColumnReading(source.header, name)


def _warn_of_near_misses(sources: list[_Source], kind: Kind, draft: Draft) -> None:
    """A column such as `DUT tilt`, kept as a note, would leave the runs uncorrected."""
    read = {source.match.field.name for source in sources if source.match}
    for source in sources:
        if source.match or source.chosen or source.header.startswith(NOTE_PREFIX):
            continue
        words = f"_{headers.key(source.header)}_"
        if kind.name == "counts" and re.match("_(sel|sefi|seb|segr)s?_", words):
            draft.warnings.append(
                Finding(
                    Code.COLUMN_NOT_READ,
                    f'{draft.file}: column "{source.header}" is kept as a note. Each effect needs rows of its own',
                )
            )
        for field in kind.stored_fields:
            in_its_unit = field.name != "fluence_error_percent" and headers.ends_in_unit(source.header, field)
            names = [alias.replace(" ", "_") for alias in field.aliases.split("|") if len(alias) > 2]
            matters = field.name in ("bits", "angle_deg", "vdd_V", "temperature_C", "fluence_error_percent")
            if matters and field.name not in read and (in_its_unit or any(f"_{name}_" in words for name in names)):
                draft.warnings.append(
                    Finding(
                        Code.COLUMN_NOT_READ,
                        f'{draft.file}: column "{source.header}" is kept as a note. If it gives {field.name},'
                        f' say so with --column "{field.name}={source.header}"',
                    )
                )


def parse_grid(grid: Grid, kind: Kind, options: ReadOptions) -> tuple[Draft, list[ColumnReading]]:
    draft = Draft(grid.file, grid.lines, warnings=grid.warnings)
    sources = _assign(grid, kind, options)
    _settle_rivals(sources, draft)
    _warn_of_near_misses(sources, kind, draft)
    numeric = [source for source in sources if source.match and source.match.field.numeric and source.position]
    refuse_short_rows(grid, max((source.position or 0 for source in numeric), default=0))
    style = NumberStyle([source.cells for source in numeric], options.decimal, grid.delimiter)
    readings = []
    for source in sources:
        if source.match is None:
            readings.append(_keep_note(source, draft, kind))
            continue
        field, unit = source.match.field, source.match.unit.strip("()[]")
        in_file, file_header = draft.columns.get(field.name), draft.headers.get(field.name)
        draft.headers[field.name] = source.header
        values = _parse(source, source.match, draft, style, options)
        if in_file is not None and file_header is not None:
            draft.headers[field.name] = file_header
            differs = filled(in_file) & (in_file != values)
            draft.refuse(
                differs, field.name, f'{{value}} differs from {source.header}. Drop that, or add --note "{file_header}"'
            )
        draft.columns[field.name], draft.header_units[field.name] = values, unit
        if field.numeric and names_no_unit(unit) and field.usual_unit:
            unit = f"{unit} {field.usual_unit} (assumed)".strip()
        factor = source.match.conversion.factor if source.match.conversion else 1.0
        readings.append(ColumnReading(source.header, field.name, unit, factor))
    return draft, readings


def apply_settings(draft: Draft, kind: Kind, options: ReadOptions, format_name: str) -> None:
    """Add the values of --set to a draft from a format that has no free columns to explain."""
    for option in options.given().keys() - {"set"}:
        raise InputError(
            f"{draft.file} is {format_name}, whose layout is fixed: leave out --{option.replace('_', '-')}"
        )
    settings, _ = parse_grid(Grid(draft.file, [], [], draft.lines, None), kind, options)
    for name, values in settings.columns.items():
        if name in draft.columns and not np.array_equal(draft.columns[name], values):
            raise InputError(f"{draft.file} states its own {name}: leave out {settings.headers[name]}")
    draft.columns |= settings.columns
    draft.headers |= settings.headers
