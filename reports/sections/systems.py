"""What the report on a whole system shows: a board's failures, and a memory's against its scrub period."""

from collections.abc import Sequence

from sercat.catalog.store.views import EstimateView
from sercat.reports.formatting import bounds_text, failure_unit, value_text
from sercat.reports.plots.series import Dot, dots_plot, lines_plot
from sercat.reports.tables import Grid, grid

_LEVELS = {"part": "By part", "effect": "By effect", "phase": "By phase", "line": "By part, effect and phase"}
_MOST_DOTS = 15


def scrub_plot(estimates: Sequence[EstimateView]) -> str | None:
    if not (rate := next((estimate for estimate in estimates if estimate.facts.failures_by_period), None)):
        return None
    unit, series = failure_unit(not rate.facts.on_ground), {}
    for name, column in (("estimate", 1), ("upper end", 3)):
        if points := [(row[0], y / unit.per_day) for row in rate.facts.failures_by_period if (y := row[column])]:
            series[name] = ([x for x, _ in points], [y for _, y in points])
    longest = next((e.value for e in estimates if e.quantity == "longest_scrub_period"), None)
    line = (longest, "longest for the limit") if longest else None
    return lines_plot(
        series, ("Scrub period (s)", unit.name.capitalize() if "/" in unit.name else unit.name), "xy", line=line
    )


def _row(events: EstimateView, failures: EstimateView, all_failures: float) -> dict[str, object]:
    level = events.facts.level
    return {
        "Part": events.label if level == "part" else events.device,
        "Effect": events.effect,
        "Phase": events.label if level in ("phase", "line") else None,
        "Events": value_text(events.interval),
        "Failures": value_text(failures.interval),
        "Interval": bounds_text(failures.interval),
        "Share": f"{failures.value / all_failures:.1%}" if failures.value and all_failures else None,
    }


def board_tables(estimates: Sequence[EstimateView]) -> list[tuple[str, Grid]]:
    """Each with its heading. The method gives events and then failures, with the most failures first."""
    whole = [estimate.value or 0.0 for estimate in estimates if estimate.facts.level == "board"]
    tables = []
    for level, heading in _LEVELS.items():
        if own := [estimate for estimate in estimates if estimate.facts.level == level]:
            rows = (_row(events, failures, whole[1]) for events, failures in zip(own[::2], own[1::2], strict=True))
            tables.append((heading, grid(rows, total=len(own) // 2)))
    return tables


def board_plot(estimates: Sequence[EstimateView]) -> str | None:
    of_parts = [estimate for estimate in estimates if estimate.facts.level == "part"][: 2 * _MOST_DOTS]
    dots = [Dot(str(e.label), e.quantity.removeprefix("expected_"), e.interval) for e in of_parts]
    return dots_plot(dots, "Expected in the whole mission") if dots else None
