"""The lines above, among and below the rows. What they state of the runs is applied, or asked about."""

import re
from dataclasses import dataclass

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import numbered, shortened
from sercat.catalog.formats.reading import SECTION, ReadOptions, SetAside
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.cells import lenient_numbers
from sercat.catalog.formats.tables.grid import Grid, refuse_headings, refuse_lines
from sercat.catalog.formats.tables.headers import Match
from sercat.catalog.formats.tables.numbers import NumberStyle, is_number
from sercat.catalog.formats.tables.sources import Source
from sercat.catalog.formats.tables.text import COMMENT_MARKS, LABEL_LINE
from sercat.catalog.kinds.conditions import is_condition
from sercat.catalog.kinds.dimensions import conversion, names_no_unit, plain, without_scale
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.table import TEXT, texts

_MOST_REMARKS, _LONGEST_REMARK = 2000, 300
# Dates, facilities and the like change no rate, and stay remarks.
_NOT_APPLIED = {"date", "facility", "run", "ion", "caveats", "start", "end", "orbit", "site", "solar", "unit"}
_STATEMENT = re.compile(
    r"([^:=,;|\t]+?)\s*(?:[:=][\s,;|]*|[,;|\t]\s*)((?:[^:=,;|\t]|(?<=\d)[,:](?=\d))+?)\s*(?:$|[,;|\t]+)"
)
_BARE_STATEMENT = re.compile(r"([^\d:=,;]+?)\s+(?:of\s+|at\s+|is\s+|was\s+)?([-+]?\d[^:=;]*?)\.?")
_UNIT_STATEMENT = re.compile(
    r"(?:all\s+)?(.+?)s?\s+(?:values\s+)?(?:(?:is|are)\s+)?(?:given\s+)?(?:in(?:\s+units\s+of)?\b|units?\s*[:=,]+|(?=[x×]\s*1))[\s,]*(.+?)\.?",
    re.IGNORECASE,
)
_SCALE_WORDS = {"thousands": "1e3", "millions": "1e6", "1000": "1e3", "1,000": "1e3", "1000000": "1e6"}
_RESCALES = re.compile(
    r"\b(units of|multipl(y|ied)|divided?|scaled?|factor|thousands|millions)\b|[x×]\s*(10\^|1e|1000)", re.IGNORECASE
)
_MENTIONS = {
    "angle_deg": r"\b(tilt(ed)?|angle|incidence)\b|\d\s*(°|deg(rees)?\b)(?!\s*[cf]\b)",
    "bits": r"\d\s*[kmg]i?b(its?)?\b|\d\s*bits\b",
    "vdd_V": r"\d\s*m?v\b",
    "temperature_C": r"\d\s*(°|deg)?\s*c\b",
}


@dataclass(frozen=True)
class _Statement:
    line: int
    name: str
    value: str
    match: Match | None  # None for a condition that is no field


def _fits(value: str, match: Match) -> bool:
    field = match.field
    if field.numeric:
        return not np.isnan(lenient_numbers(texts([value]), match, NumberStyle([texts([value])], None, None))[0])
    return not field.choices or re.sub(r"[\s_-]", "", plain(value)) in field.choices


def _statements(line: int, text: str, kind: Kind) -> list[_Statement]:
    pairs = [found.groups() for found in _STATEMENT.finditer(text)]
    if bare := _BARE_STATEMENT.fullmatch(text):
        pairs.append(bare.groups())
    statements = []
    for name, value in pairs:
        match = headers.match(kind, name)
        is_plain = bool(re.search("[:=]", text)) or (
            match is not None and (match.field.numeric or text.count(",") == 1)
        )
        if (
            match
            and is_plain
            and not match.field.per_effect
            and not (match.weak and match.field.numeric and not match.unit and is_number(value))
        ):
            if _fits(value, match):
                statements.append(_Statement(line, match.field.name, value, match))
        elif is_plain and kind.keeps_notes and is_condition(headers.key(name)):
            statements.append(_Statement(line, headers.key(name), value, None))
    return statements


def _apply_unit(text: str, sources: list[Source], kind: Kind, options: ReadOptions) -> bool:
    """As in `Fluence in units of 1e3 ions/cm2`. Whether the remark is one of these, and is settled."""
    if not (stated := _UNIT_STATEMENT.fullmatch(text)):
        return False
    unit = re.sub(r"[\w,]+", lambda word: _SCALE_WORDS.get(word[0].casefold(), word[0]), stated[2])
    meant = {field.name for field, rest, _ in headers.candidates(kind, stated[1]) if field.numeric and not rest}
    columns = [source for source in sources if source.position and source.match and source.match.field.name in meant]
    if any(field.name in meant for name in options.unit for field, _, _ in headers.candidates(kind, name)):
        return True
    for source in columns:
        assert source.match
        own = "" if names_no_unit(source.match.unit) and not _RESCALES.search(source.match.unit) else source.match.unit
        found = headers.match(kind, source.header, f"{unit} {own}" if names_no_unit(unit) else unit)
        if not (found and found.conversion):
            return False
        if (
            own
            and found.conversion != source.match.conversion
            and conversion(without_scale(unit) or own, found.field.dimension) != source.match.conversion
        ):
            return False
        source.match = found
    return bool(columns)


def _column_of(statements: list[_Statement], grid: Grid) -> Source:
    """Each holds down to the next, or to the end of its sheet. A lone one below the table holds for all of it."""
    cells = np.zeros(grid.lines.size, TEXT)
    for statement in statements:
        end = next((start for start in grid.sheet_starts if start > statement.line), np.inf)
        is_footer = len(statements) == 1 and statement.line > grid.lines[-1]
        cells[((grid.lines > statement.line) | is_footer) & (grid.lines < end)] = statement.value
    first = statements[0]
    if first.match is None:
        return Source(first.name, cells, None)
    return Source(numbered("line", [statement.line for statement in statements]), cells, None, first.match, chosen=True)


def _ask_about(aside: SetAside, given: set[str], grid: Grid, kind: Kind) -> None:
    """A remark that was not understood, and may bear on the rate."""
    known = {field.name for field in kind.fields}
    lacking = [
        name for name, words in _MENTIONS.items() if name in known - given and re.search(words, aside.text, re.I)
    ]
    has_number = re.search(r"\d|thousands|millions", aside.text) is not None
    rescales = has_number and _RESCALES.search(aside.text) is not None
    if not (rescales or (lacking and has_number)):
        return
    option = "--unit FIELD=UNIT" if rescales else f"--set {lacking[0]}=VALUE"
    problem = f'"{shortened(aside.text)}" may bear on the rate, and was not understood'
    if (rescales or "angle_deg" in lacking) and not aside.text.startswith(COMMENT_MARKS):
        refuse_lines(grid, [aside.line], problem, f"Say it with {option}")
    text = f"{grid.file}, line {aside.line}: {problem}. Say it with {option}, or give --skip-lines {aside.line}"
    grid.warnings.append(Finding(Code.LINE_NOT_READ, text))


def apply_remarks(sources: list[Source], grid: Grid, kind: Kind, options: ReadOptions) -> None:
    """A column or --set outranks a remark on its field."""
    in_columns = {source.match.field.name for source in sources if source.match and not source.match.weak}
    in_columns |= {headers.key(source.header) for source in sources}
    ignored = _NOT_APPLIED | (
        {"energy_MeV", "beam"} if in_columns & {"let_MeV_cm2_mg", "let_eff_MeV_cm2_mg", "energy_MeV"} else set()
    )
    by_name: dict[str, list[_Statement]] = {}
    open_remarks = []
    remarks = [a for a in grid.set_aside if not (a.is_data or a.is_read or LABEL_LINE.match(a.text))]
    for aside in remarks[:_MOST_REMARKS]:
        text = aside.text.lstrip("#%/*-= ").strip("*-= ")[:_LONGEST_REMARK]
        is_inside = grid.lines[0] < aside.line < grid.lines[-1]
        if not is_inside and _apply_unit(text, sources, kind, options):
            continue
        found = _statements(aside.line, text, kind)
        for statement in found:
            if statement.name not in in_columns | ignored:
                by_name.setdefault(statement.name, []).append(statement)
        if aside.reason == SECTION and (not found or (is_inside and any(s.name in in_columns for s in found))):
            refuse_headings(grid, [aside.line])
        open_remarks.append(aside)
    sources += [_column_of(statements, grid) for statements in by_name.values()]
    for aside in open_remarks:
        stated = {name for name, statements in by_name.items() if any(s.line == aside.line for s in statements)}
        is_inside = grid.lines[0] < aside.line < grid.lines[-1]
        if not (options.unit and _RESCALES.search(aside.text)):
            _ask_about(aside, in_columns | (stated if is_inside else by_name.keys()), grid, kind)
