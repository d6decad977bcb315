"""Give each column of a grid its field and unit, and parse it."""

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.by_effect import joined, sources_by_effect
from sercat.catalog.formats.tables.cells import clean_text, lenient_numbers, parse_cells, without_limit_signs
from sercat.catalog.formats.tables.discarded import set_aside_discarded
from sercat.catalog.formats.tables.grid import Grid, refuse_short_rows
from sercat.catalog.formats.tables.numbers import NumberStyle
from sercat.catalog.formats.tables.remarks import apply_remarks
from sercat.catalog.formats.tables.sources import Source, assign, settle_guesses, settle_rivals
from sercat.catalog.formats.tables.unread import account_for_columns
from sercat.catalog.kinds.conditions import OTHER_CONDITIONS, is_condition, with_conditions
from sercat.catalog.kinds.dimensions import names_no_unit
from sercat.catalog.kinds.draft import ColumnReading, Draft
from sercat.catalog.kinds.fields import DEVICES, Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, filled, map_text
from sercat.models.errors import InputError


def _note_name(source: Source) -> str:
    """A condition that the user pools is stored under a name that is none."""
    key = headers.key(source.header) or f"column_{source.position}"
    if source.twin and source.twin.field is DEVICES:
        return f"{NOTE_PREFIX}devices"
    return NOTE_PREFIX + (f"pooled_{key}" if source.use in ("pool", "note") and is_condition(key) else key)


def _keep_note(source: Source, draft: Draft, kind: Kind, style: NumberStyle) -> ColumnReading:
    twin, name = source.twin, _note_name(source)
    values = lenient_numbers(source.cells, twin, style) if twin and twin.field.numeric else None
    if twin and values is not None and not np.isnan(values).all():
        draft.twins[twin.field.name], draft.twin_headers[twin.field.name] = values, source.header
    else:
        draft.unread_headers.append(source.header)
    if not kind.keeps_notes:
        return ColumnReading(source.header, "(not read)")
    if not source.header:
        draft.note(Code.NO_HEADER, f"column {source.position} has no header, and is kept as a note")
    if name in draft.columns:
        raise InputError(
            f'{draft.file}: duplicate column "{source.header}" (column {source.position}). Rename or remove one'
        )
    draft.columns[name], draft.headers[name] = map_text(source.cells, clean_text), source.header
    if twin and twin.field.is_note and twin.field.name in draft.twins:
        return ColumnReading(source.header, twin.field.name)
    return ColumnReading(source.header, "condition" if is_condition(name) or source.use == "condition" else name)


def _read_field(source: Source, draft: Draft, style: NumberStyle, options: ReadOptions) -> ColumnReading:
    assert source.match
    match, field, unit = source.match, source.match.field, source.match.unit.strip("()[]")
    in_file, file_header = draft.columns.get(field.name), draft.headers.get(field.name)
    draft.headers[field.name] = source.header
    if field.name in ("sigma", "sigma_cm2", "sigma_cm2_per_bit", "sigma_cm2_per_device") and field.yields_to:
        source = without_limit_signs(source, draft)
    values = parse_cells(source, match, draft, style, options)
    if in_file is not None and file_header is not None:
        draft.headers[field.name] = file_header
        differs = filled(in_file) & (in_file != values)
        draft.refuse(
            differs, field.name, f'{{value}} differs from {source.header}. Drop that, or add --note "{file_header}"'
        )
    draft.columns[field.name], draft.header_units[field.name] = values, unit
    if field.numeric and names_no_unit(unit) and field.usual_unit and source.position:
        unit = f"{unit} {field.usual_unit} (assumed)".strip()
    name = f"{match.effect} {field.name}" if match.effect else field.name
    return ColumnReading(source.header, name, unit, match.conversion.factor if match.conversion else 1.0)


def _add_conditions(sources: list[Source], draft: Draft, kind: Kind) -> None:
    """Those that --condition names, and that would not part the runs by themselves."""
    named = {headers.key(s.header): s.cells for s in sources if s.use == "condition"}
    if named and OTHER_CONDITIONS not in {field.name for field in kind.fields}:
        raise InputError(f"a {kind.name} has no conditions: leave out --condition")
    draft.named_conditions = {s.match.field.name for s in sources if s.use == "condition" and s.match}
    if named:
        draft.columns[OTHER_CONDITIONS] = with_conditions(draft.text(OTHER_CONDITIONS), named)


def _draft_of(sources: list[Source], grid: Grid, kind: Kind, options: ReadOptions) -> tuple[Draft, list[ColumnReading]]:
    draft = Draft(grid.file, grid.lines)
    settle_rivals(sources, draft)
    numeric = [source for source in sources if source.match and source.match.field.numeric and source.position]
    refuse_short_rows(grid, max((source.position or 0 for source in numeric), default=0))
    style = NumberStyle([source.cells for source in numeric], options.decimal, grid.delimiter)
    readings = [
        _read_field(source, draft, style, options) if source.match else _keep_note(source, draft, kind, style)
        for source in sources
    ]
    _add_conditions(sources, draft, kind)
    if kind.kept_by_hand:
        account_for_columns(sources, kind, draft)
    return draft, readings


def parse_grid(
    grid: Grid, kind: Kind, options: ReadOptions, reads_remarks: bool = False
) -> tuple[Draft, list[ColumnReading]]:
    """Each row, remark and column is applied, or set aside with a warning, or refused."""
    flags = set_aside_discarded(grid, kind, options)
    sources = assign(grid, kind, options)
    for source in sources:
        if source.header in flags:
            source.use = "note"
    if kind.kept_by_hand and reads_remarks:
        apply_remarks(sources, grid, kind, options)
    settle_guesses(sources, kind, grid)
    parts = [_draft_of(own, grid, kind, options) for own in sources_by_effect(sources, kind, grid)]
    draft = joined([draft for draft, _ in parts], kind)
    draft.warnings[:0] = dict.fromkeys(grid.warnings)
    readings = (reading for _, own in parts for reading in own if reading.header or reading.field != "effect")
    return draft, list(dict.fromkeys(readings))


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
