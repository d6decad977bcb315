"""How each method's estimates stand to the observations."""

from dataclasses import dataclass

import numpy as np

from sercat.catalog.marks import marks_of
from sercat.catalog.method import method_names
from sercat.catalog.store.database import Database, Row
from sercat.reports import figures
from sercat.reports.tables import Grid, grid

_SCORED = "scored"
_ORDER = "ORDER BY standing != 'scored', method, standing"


@dataclass(frozen=True)
class Scorecard:
    """`unobserved` are the methods that give rates here but have no score, and `without_rates` all the others."""

    plot: str | None
    scored: Grid
    apart: Grid
    cases: list[Row]
    unobserved: list[str]
    without_rates: list[str]


def _plot(rows: list[Row], cases: list[Row]) -> str:
    """Filled or hollow marks and the labels tell the two sorts apart, with no help from colour."""
    with figures.new_drawing(figures.FULL_WIDTH_IN, 1.0 + 0.3 * len(rows)) as drawing:
        axes = drawing.axes
        axes.axvspan(0.5, 2, color="#e8e8e8", label="within a factor of 2", zorder=0)
        axes.axvline(1, color="black", linestyle="--", lw=0.9)
        for is_scored, name, face in (
            (True, "scored case", figures.COLOURS[0]),
            (False, "case that stands apart", "white"),
        ):
            points = [
                (ratio, height + 0.12 * (turn % 5 - 2) * (len(ratios) > 3))
                for height, row in enumerate(rows)
                if (row["standing"] == _SCORED) == is_scored
                for ratios in [
                    [c["ratio"] for c in cases if (c["method"], c["standing"]) == (row["method"], row["standing"])]
                ]
                for turn, ratio in enumerate(ratios)
            ]
            if points:
                axes.plot(*np.transpose(points), "o", color=figures.COLOURS[0], mfc=face, ms=4.5, label=name)
        axes.plot(
            [row["median_ratio"] for row in rows], range(len(rows)), "|", color="black", ms=16, mew=2, label="median"
        )
        figures.log_scale(axes, "x", [0.4, 2.5, *(case["ratio"] for case in cases)])
        labels = [row["method"] + f" ({row['standing']})" * (row["standing"] != _SCORED) for row in rows]
        axes.set_yticks(range(len(rows)), labels)
        axes.set(xlabel="Estimate over observation", ylim=(len(rows) - 0.4, -0.6))
        figures.add_legend(axes, 4)
    return drawing.uri


def _table(rows: list[Row]) -> Grid:
    return grid(
        {
            "Method": row["method"],
            "Stands apart as": row["standing"] if row["standing"] != _SCORED else None,
            "Cases": row["cases"],
            "Devices": row["devices"],
            "Median": row["median_ratio"],
            "Spread (factor)": row["spread_factor"],
            "Lowest": row["lowest"],
            "Highest": row["highest"],
            "Within a factor of 2": f"{row['within_factor_2']:.0%}",
            "marks": marks_of(row),
        }
        for row in rows
    )


def scorecard(database: Database) -> Scorecard:
    every, cases = (
        database.query(f"FROM scorecard {_ORDER}"),
        database.query(f"FROM scorecard_cases {_ORDER}, device, ratio"),
    )
    rows, rating = [row for row in every if row["cases"]], {row["method"] for row in every}
    scored, apart = ([row for row in rows if (row["standing"] == _SCORED) == wanted] for wanted in (True, False))
    return Scorecard(
        _plot(rows, cases) if rows else None,
        _table(scored),
        _table(apart),
        cases,
        [row["method"] for row in every if not row["cases"]],
        [name for name in method_names() if name not in rating],
    )
