"""Tables for the templates: text in cells, with empty columns dropped and a cap on the rows."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from sercat.catalog.common.cells import cell_text
from sercat.catalog.common.wording import shortened
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.store.querying import QueryResult
from sercat.catalog.store.views import RATE_QUANTITIES, EstimateView
from sercat.reports.formatting import bounds_text, number, percent, shown, value_text

MOST_ROWS = 400  # a PDF takes a second for every 70 rows
TRACE = "\0trace"  # the key of a row's ids, where no column shows them. No user's header is spelled so
_FIGURE = re.compile(r"(< )?-?[0-9][0-9.,e%*-]*( to -?[0-9][0-9.,e-]*)?|upper limit|")
_IDENTIFIER = re.compile(r"v?[0-9a-f]{12,16}(-[0-9]+)?")


@dataclass(frozen=True)
class Link:
    """A cell that leads to another page, if there is one."""

    text: str
    href: str | None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Grid:
    """`styles` are the CSS classes of the columns, and `marks` those of each row. `links` are by row and column.

    `traces` are the ids behind each row's numbers, joined by commas, to whose lineage the workbench leads.
    """

    header: list[str]
    styles: list[str]
    rows: list[list[str]]
    marks: list[Sequence[str]]
    left_out: int
    links: dict[tuple[int, int], str]
    traces: list[str]


def _style(cells: list[str]) -> str:
    if all(_IDENTIFIER.fullmatch(cell) for cell in cells if cell):
        return "id"
    if all(_FIGURE.fullmatch(cell.strip()) for cell in cells):
        return "figure"
    return "long" if max(len(word) for cell in cells for word in cell.split(" ")) > 22 else ""


def _trace(row: Mapping[str, Any]) -> str:
    ids = (str(row.get(name) or row.get(name.lower()) or "") for name in ("Estimate", "Verdict", "Run"))
    return ",".join(row.get(TRACE) or ()) or next(filter(_IDENTIFIER.fullmatch, ids), "")


def grid(rows: Iterable[Mapping[str, Any]], total: int | None = None, most: int = MOST_ROWS) -> Grid:
    """A list under the key `marks` is shown as badges."""
    remaining = iter(rows)
    kept = list(islice(remaining, most))
    left_out = sum(1 for _ in remaining) if total is None else total - len(kept)
    marks = [row["marks"] if isinstance(row.get("marks"), list) else () for row in kept]
    names = dict.fromkeys(name for row in kept for name in row if name != "marks" or not isinstance(row[name], list))
    names.pop(TRACE, None)
    columns = {name: cells for name in names if any(cells := [number(row.get(name)) for row in kept])}
    cells_by_row = [list(cells) for cells in zip(*columns.values(), strict=True)]
    links = {
        (row, column): cell.href
        for row, cells in enumerate(kept)
        for column, name in enumerate(columns)
        if isinstance(cell := cells.get(name), Link) and cell.href
    }
    styles = [_style(cells) for cells in columns.values()]
    return Grid(list(columns), styles, cells_by_row, marks, left_out, links, [_trace(row) for row in kept])


def rows_grid(rows: Iterable[Mapping[str, object]], total: int) -> Grid:
    """Of a dataset, with six digits, and with the long cells, which only programs read, cut short."""
    return grid(({name: shortened(number(value, 6), 120) for name, value in row.items()} for row in rows), total)


def query_grid(found: QueryResult) -> Grid:
    """It keeps an empty column, since that was asked for."""
    rows = found.rows[:MOST_ROWS]
    return grid(({name: cell_text(value) or " " for name, value in row.items()} for row in rows), len(found.rows))


def varying(rows: Sequence[Mapping[str, object]], constant: Sequence[str]) -> list[dict[str, object]]:
    """Without those of the named columns that are the same in every row, which a heading can say instead."""
    same = [name for name in constant if len({row.get(name) for row in rows}) == 1]
    return [{name: value for name, value in row.items() if name not in same} for row in rows]


def case_of(subject: Subject) -> str:
    """The effect and conditions. SEU goes without saying."""
    return ", ".join(filter(None, [subject.effect if subject.effect != "SEU" else None, subject.conditions]))


def estimates_table(estimates: Sequence[EstimateView], constant: Sequence[str] = ()) -> Grid:
    rows = []
    for estimate in estimates[:MOST_ROWS]:
        interval, unit = shown(estimate)
        rows.append(
            {
                "Device": estimate.device,
                "Case": case_of(estimate.subject),
                "Environment": estimate.environment,
                "Particle": estimate.mechanism if estimate.quantity not in RATE_QUANTITIES else None,
                "Method": ", ".join(
                    filter(None, [estimate.method if "Method" not in constant else "", estimate.label])
                ),
                "Quantity": estimate.quantity.replace("_", " "),
                "Value": value_text(interval),
                f"{percent(estimate.confidence) or '95%'} interval": bounds_text(interval),
                "Unit": unit,
                "Estimate": estimate.estimate,
                "marks": estimate.marks,
            }
        )
    if "Method" in constant:
        rows = [{"Label" if name == "Method" else name: value for name, value in row.items()} for row in rows]
    return grid(varying(rows, constant), total=len(estimates))
