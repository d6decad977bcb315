"""A sheet as it stands and as it is understood, with what is still open in it. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from sercat.catalog.common.limits import read_file
from sercat.catalog.formats.archive import gunzipped
from sercat.catalog.formats.reading import ReadOptions, SetAside
from sercat.catalog.formats.tables import writer
from sercat.catalog.formats.tables.grid import Grid
from sercat.catalog.formats.tables.table import read_grid_of
from sercat.catalog.intake.parsing import parse_file, read_options
from sercat.catalog.intake.questions import Question, question_of, reading_options, units_of
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.draft import ColumnReading
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError

MOST_LINES = 100
_FIELDS_OFFERED = (
    "device particle effect events bits fluence_per_cm2 flux duration let_MeV_cm2_mg effective_let effective_fluence"
    " energy_MeV angle_deg fluence_error sigma flipped_bits beam vdd_V temperature_C side lot ion facility run date"
)


@dataclass(frozen=True)
class SheetColumn:
    """`reading` is None while the sheet is refused. `answers` are the other ways to read it."""

    header: str
    reading: ColumnReading | None
    answers: list[str]


@dataclass(frozen=True)
class Line:
    """One that is set aside has its `reason`, and its text as one cell."""

    number: int
    cells: list[str]
    reason: str | None = None


@dataclass(frozen=True)
class Preview:
    """`rows` are the first of the `row_count` that would be stored."""

    file: str
    columns: list[SheetColumn]
    lines: list[Line]
    questions: list[Question]
    rows: list[dict[str, object]] = field(default_factory=list)
    row_count: int = 0

    @property
    def is_refused(self) -> bool:
        return any(question.is_refusal for question in self.questions)


def _columns(header: Sequence[str], readings: Sequence[ColumnReading], kind: Kind) -> list[SheetColumn]:
    columns = []
    for number, name in enumerate(header, 1):
        reading = next((reading for reading in readings if reading.header == name), None)
        named = name if name and header.count(name) == 1 else str(number)
        answers = [f"--column {field}={named}" for field in _FIELDS_OFFERED.split()]
        answers += [f"--note {named}", f"--condition {named}"]
        if reading and "=" not in name:
            answers += [f"--unit {name}={unit}" for unit in units_of(kind, reading.field)]
        columns.append(SheetColumn(name, reading, answers))
    return columns


def _lines(grid: Grid, set_aside: Sequence[SetAside], questions: Sequence[Question]) -> list[Line]:
    """The first ones, and the first that each question is about."""
    asked = {question.lines[0] for question in questions if question.lines}
    places = [place for place, number in enumerate(grid.lines.tolist()) if place < MOST_LINES or number in asked]
    lines = [Line(int(grid.lines[place]), [str(column[place]) for column in grid.columns]) for place in places]
    unread = [aside for aside in set_aside if not aside.is_read]
    lines += [Line(a.line, [a.text], a.reason) for n, a in enumerate(unread) if n < MOST_LINES or a.line in asked]
    return [line for _, line in sorted({line.number: line for line in lines}.items())]


def _grid(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Grid | None:
    try:
        return read_grid_of(gunzipped(data, file), file, kind, options)
    except InputError:  # the reader says why
        return None


def preview(kind_name: str, path: Path, answers: Sequence[str]) -> Preview:
    kind, data, options = kind_named(kind_name), read_file(path), read_options(reading_options(answers))
    grid = _grid(data, path.name, kind, options)
    header = grid.header if grid else []
    try:
        file = parse_file(kind_name, data, path.name, options)
    except InputError as error:
        refusal = [question_of(str(error), True, kind, header)]
        lines = _lines(grid, grid.set_aside, refusal) if grid else []
        return Preview(path.name, _columns(header, [], kind), lines, refusal)
    reading, names = file.reading, writer.ordered_columns(file.table, kind)
    questions = [question_of(warning.text, False, kind, header) for warning in reading.draft.warnings]
    questions = [q for q in questions if not (q.lines and options.skipped_lines().issuperset(q.lines))]  # answered
    rows = islice(writer.table_rows(file.table, names), MOST_LINES)
    return Preview(
        path.name,
        _columns(header, reading.columns, kind),
        _lines(grid, reading.set_aside, questions) if grid else [],
        questions,
        [dict(zip(names, cells, strict=True)) for cells in rows],
        file.table.size,
    )
