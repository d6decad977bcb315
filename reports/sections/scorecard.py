"""How each method's estimates stand to the observations."""

from collections.abc import Sequence
from dataclasses import dataclass

from sercat.catalog.common.marks import marks_where
from sercat.catalog.common.wording import counted
from sercat.catalog.runs.registry import method_names
from sercat.catalog.store.overview import SCORED, Score, Scorecard
from sercat.catalog.store.views import EstimateView
from sercat.reports.formatting import mechanism_names, number
from sercat.reports.plots.ratios import scorecard_plot
from sercat.reports.tables import Grid, grid

FEWEST_CASES = 5  # that say anything of a method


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
            "Interval covers 1": f"{row.covering_1} of {row.with_intervals}" if row.with_intervals else "no intervals",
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


def _past_misses(score: Score, card: Scorecard) -> str:
    cases = [case for case in card.cases if (case.method, case.standing) == (score.method, SCORED)]
    mechanisms = mechanism_names(sorted({case.mechanism for case in cases if case.mechanism}))
    scope = [f"{score.cases} cases on {counted(score.devices, 'device')}", mechanisms]
    scope += marks_where(second_hand=score.second_hand)
    lowest, median, highest = (number(ratio, 2) for ratio in (score.lowest, score.median_ratio, score.highest))
    return (
        f"{score.method} has given {lowest} to {highest} times the observed rate, with a median of {median}"
        f" ({'; '.join(filter(None, scope))})."
    )


def model_errors(card: Scorecard, judged: Sequence[EstimateView]) -> list[str]:
    """How far the methods behind these rates have missed before, where the catalog has enough cases to tell."""
    methods = {rate.method for rate in judged if not rate.facts.from_ions}  # that error is the estimate's, and larger
    scores = (score for score in card.scores if score.standing == SCORED and score.cases >= FEWEST_CASES)
    return [_past_misses(score, card) for score in scores if score.method in methods]
