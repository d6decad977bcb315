"""How each method's estimates stand to the observations."""

from dataclasses import dataclass

from sercat.catalog.common.marks import marks_where
from sercat.catalog.runs.registry import method_names
from sercat.catalog.store.overview import SCORED, Score, Scorecard
from sercat.reports.plots.ratios import scorecard_plot
from sercat.reports.tables import Grid, grid


@dataclass(frozen=True)
class ScorecardSection:
    """`unobserved` are the methods that give rates here but have no score, and `without_rates` all the others."""

    plot: str | None
    scored: Grid
    apart: Grid
    unobserved: list[str]
    without_rates: list[str]


def _table(rows: list[Score]) -> Grid:
    return grid(
        {
            "Method": row.method,
            "Stands apart as": row.standing if row.standing != SCORED else None,
            "Cases": row.cases,
            "Devices": row.devices,
            "Median": row.median_ratio,
            "Spread (factor)": row.spread_factor,
            "Lowest": row.lowest,
            "Highest": row.highest,
            "Within a factor of 2": f"{row.within_factor_2:.0%}",
            "marks": marks_where(second_hand=row.second_hand),
        }
        for row in rows
    )


def scorecard_section(card: Scorecard) -> ScorecardSection:
    rating = {*card.unobserved, *(score.method for score in card.scores)}
    return ScorecardSection(
        scorecard_plot(card.scores, card.cases) if card.scores else None,
        _table([score for score in card.scores if score.standing == SCORED]),
        _table([score for score in card.scores if score.standing != SCORED]),
        card.unobserved,
        [name for name in method_names() if name not in rating],
    )
