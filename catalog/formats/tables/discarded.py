"""Runs that a sheet's author threw out, or pasted twice. They are set aside, unless --keep-lines names them."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import line_list, numbered
from sercat.catalog.formats.reading import ReadOptions, SetAside
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.grid import Grid, line_text
from sercat.catalog.formats.tables.numbers import is_number
from sercat.catalog.kinds.fields import EVENTS, Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, Column, Table, factorise
from sercat.models.arrays import Mask
from sercat.models.errors import InputError

_KEEPS = re.compile(
    r"((is|run|data)_)?(valid|validity|ok|good|use|used|usable|include|included|keep|accepted)(_(run|y_n|in_fit|in_analysis|for_fit))?"
)
_DROPS = re.compile(
    r"((is|run)_)?(invalid|exclude|excluded|discard|discarded|reject|rejected|bad|ignore|skip|void)(_(run|y_n|from_fit))?"
)
_STATUS = re.compile(r"((run|data)_)?(status|quality|flag)")
_YES, _NO = (
    {"yes", "y", "true", "1", "x", "ok", "good", "valid", "✓", "✔", "oui", "ja"},
    {"no", "n", "false", "0", "✗", "non", "nein"},
)
_THROWN_OUT = re.compile(
    r"\b(invalid|not valid|discard(ed)?|ignored?|excluded?|reject(ed)?|void|bad|nok|abort(ed)?|do(n't| not) use"
    r"|junk|beam (was )?(off|lost)|no beam|shutter (was )?closed)\b",
    re.IGNORECASE,
)
_EFFECT_SEEN = re.compile(r"(?<!no )\b(latch|burn ?out|burn(ed|t)|ruptur|destroyed|SE(L|B|GR|FI)\b)", re.IGNORECASE)
_TELLING_COUNT = 20  # two runs agree in a count this large less than once in ten times


def _rows_where(cells: Column, test: Callable[[str], object]) -> Mask:
    distinct, codes = factorise(cells)
    return np.array([bool(test(text)) for text in distinct], bool)[codes]


def _doubt(grid: Grid, rows: Mask, why: str) -> None:
    if rows.any():
        grid.doubtful |= dict.fromkeys(grid.lines[rows].tolist(), why)


def _read_flags(grid: Grid, header: str, cells: Column) -> bool:
    """Whether this column says which runs count."""
    key, lower = headers.key(header), np.strings.lower(cells)
    yes, no = _rows_where(lower, _YES.__contains__), _rows_where(lower, _NO.__contains__)
    if _KEEPS.fullmatch(key):
        out = no | _rows_where(cells, _THROWN_OUT.search)
        _doubt(grid, ~out & ~yes, f'"{header}" does not say yes')
    elif _DROPS.fullmatch(key):
        out = yes | _rows_where(cells, _THROWN_OUT.search)
        _doubt(grid, ~out & ~no & (cells != ""), f'"{header}" is not empty')
    elif _STATUS.fullmatch(key):
        out = _rows_where(cells, _THROWN_OUT.fullmatch)
        usual = _rows_where(lower, {"", "done", "complete", "completed", "pass", "normal"}.__contains__)
        _doubt(grid, ~out & ~yes & ~usual & (cells != cells[0]).any(), f'"{header}" is not ok')
    else:
        return False
    grid.thrown_out |= dict.fromkeys(grid.lines[out].tolist(), f'marked in "{header}"')
    return True


def _read_comments(grid: Grid, header: str, cells: Column) -> None:
    if np.strings.str_len(cells).max() > 2 and not is_number(cells[0]):
        _doubt(grid, _rows_where(cells, _THROWN_OUT.search), f'"{header}" speaks against the run')
        if (seen := _rows_where(cells, _EFFECT_SEEN.search)).any():
            place = f"{grid.file}, {numbered('line', grid.lines[seen].tolist())}"
            text = (
                f'"{header}" tells of an effect that no count may hold. Give it a column, or confirm with --note '
                f'"{header}"'
            )
            grid.warnings.append(Finding(Code.COLUMN_NOT_READ, f"{place}: {text}"))


def _find_repeats(grid: Grid, fields: dict[str, Column], is_as_exported: bool) -> None:
    """The same run number is proof. Without one, it takes a block with two counts that chance would not repeat."""
    table = Table(fields, grid.lines.size)
    if "run" in fields and len(factorise(fields["run"])[0]) == table.size:
        return
    hashes = np.array([hash(row) for row in zip(*(column.tolist() for column in grid.columns), strict=True)])
    repeated = np.ones(table.size, bool)
    repeated[np.unique(hashes, return_index=True)[1]] = False
    if not repeated.any():
        return
    numbered_runs = repeated & (table.text("run") != "")
    large = repeated & _rows_where(table.text("events"), lambda t: t.isdecimal() and int(t[:18]) >= _TELLING_COUNT)
    block = np.cumsum(~repeated)  # neighbouring copies share a number
    blocks_of_large = np.unique(np.column_stack([block[large], hashes[large]]), axis=0)[:, 0]
    in_block = repeated & (np.bincount(blocks_of_large, minlength=block[-1] + 1)[block] > 1)
    certain = (numbered_runs | in_block) & (not is_as_exported)
    grid.thrown_out |= dict.fromkeys(grid.lines[certain].tolist(), "a copy of an earlier line")
    _doubt(grid, (numbered_runs | large) & ~certain, "a copy of an earlier line")


def _by_reason(reasons: Mapping[int, str], lines: set[int]) -> dict[str, list[int]]:
    found = defaultdict(list)
    for line, reason in sorted(reasons.items()):
        if line in lines:
            found[reason].append(line)
    return found


def set_aside_discarded(grid: Grid, kind: Kind, options: ReadOptions) -> list[str]:
    """Gives the headers of the columns that say which runs count."""
    named = {
        headers.key(header) for header in (*options.note, *options.pool, *options.condition, *options.column.values())
    }
    flags, fields = [], dict[str, Column]()
    for header, cells in zip(grid.header, grid.columns, strict=True):
        if headers.key(header) in named or header.startswith(NOTE_PREFIX) or EVENTS not in kind.fields:
            continue
        if found := headers.match(kind, header):
            fields.setdefault(found.field.name, cells)
        elif _read_flags(grid, header, cells):
            flags.append(header)
        else:
            _read_comments(grid, header, cells)
    if fields:
        _find_repeats(grid, fields, grid.is_as_exported(kind))
    if not (grid.thrown_out or grid.doubtful):
        return flags
    open_lines = set(grid.lines.tolist()) - options.kept_lines()
    for reason, lines in _by_reason(grid.thrown_out, open_lines).items():
        out = np.isin(grid.lines, lines)
        for row in np.flatnonzero(out).tolist():
            text = line_text([column[row] for column in grid.columns], grid.delimiter)
            grid.set_aside.append(SetAside(int(grid.lines[row]), reason, text, is_data=True))
        grid.lines, grid.columns = grid.lines[~out], [column[~out] for column in grid.columns]
        text = (
            f"{grid.file}, {numbered('line', lines)}: set aside ({reason}). To use them, give --keep-lines "
            f"{line_list(lines)}"
        )
        if not grid.lines.size:
            raise InputError(text)
        grid.warnings.append(Finding(Code.LINES_SET_ASIDE, text))
    for reason, lines in _by_reason(grid.doubtful, open_lines - grid.thrown_out.keys()).items():
        choice = f"Give --skip-lines {line_list(lines)}, or confirm with --keep-lines {line_list(lines)}"
        grid.warnings.append(
            Finding(Code.DOUBTFUL_ROWS, f"{grid.file}, {numbered('line', lines)}: used, though {reason}. {choice}")
        )
    return flags
