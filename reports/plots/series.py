"""Series as lines, and cases as dots with their intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sercat.models.statistics.interval import Interval
from sercat.reports.plots import scales
from sercat.reports.plots.chart import DASHES, MARKERS, Chart, Pen
from sercat.reports.plots.style import COLOURS, FULL_WIDTH_IN, HALF_WIDTH_IN, plain_label

_MOST_MARKED = 40
_RULE, _UPPER_LIMIT = Pen(dash=DASHES[1]), Pen(marker="left", is_hollow=True)


def _pen(index: int, has_markers: bool = True, has_line: bool = False) -> Pen:
    markers = list(MARKERS)[:-1]  # the last is that of an upper limit
    marker, dash = markers[index % len(markers)], DASHES[index % len(DASHES)]
    return Pen(COLOURS[index % len(COLOURS)], marker if has_markers else None, dash if has_line else None)


def lines_plot(
    series: Mapping[str, tuple[Sequence[Any], Sequence[float]]],
    labels: tuple[str, str],
    log: str,
    wide: bool = True,
    line: tuple[float, str] | None = None,
) -> str:
    """Lines with markers where the points are few. Text on the x axis makes categories, without lines."""
    all_xs, all_ys = ([value for pair in series.values() for value in pair[axis]] for axis in (0, 1))
    has_categories = any(isinstance(x, str) for x in all_xs)
    place_of = {x: float(place) for place, x in enumerate(dict.fromkeys(all_xs))} if has_categories else {}
    if has_categories:
        x_scale = scales.categories([plain_label(x, 18) for x in place_of])
    else:
        x_scale = (scales.logarithmic if "x" in log else scales.linear)(map(float, [*all_xs, *(line or ())[:1]]))
    y_scale = (scales.logarithmic if "y" in log else scales.linear)(map(float, all_ys))
    pens = [
        _pen(index, has_categories or len(xs) <= _MOST_MARKED, not has_categories)
        for index, (xs, _) in enumerate(series.values())
    ]
    legend = [*zip(map(plain_label, series), pens, strict=True), *([(line[1], _RULE)] if line else [])]
    size_in = (FULL_WIDTH_IN, 2.7) if wide else (HALF_WIDTH_IN, 2.3)
    chart = Chart(size_in, x_scale, y_scale, (plain_label(labels[0], 70), plain_label(labels[1], 40)), legend)
    for (xs, ys), pen in zip(series.values(), pens, strict=True):
        chart.plot(((float(place_of.get(x, x)), float(y)) for x, y in zip(xs, ys, strict=True)), pen)
    if line:
        chart.upright(line[0], _RULE)
    return chart.uri()


@dataclass(frozen=True)
class Dot:
    row: str
    series: str
    interval: Interval


def dots_plot(dots: list[Dot], axis_label: str, line: tuple[float, str] | None = None) -> str:
    """One line a case, on a logarithmic axis, with a line for a limit or for agreement."""
    rows, valued = list(dict.fromkeys(dot.row for dot in dots)), [dot for dot in dots if dot.interval.value]
    pens = {name: _pen(index) for index, name in enumerate(dict.fromkeys(dot.series for dot in valued))}
    limits = [(d.interval.upper, rows.index(d.row)) for d in dots if d.interval.value is None and d.interval.upper]
    legend = [(plain_label(name), pen) for name, pen in pens.items()]
    legend += [*([("upper limit", _UPPER_LIMIT)] if limits else []), *([(line[1], _RULE)] if line else [])]
    bounds = [bound for dot in dots for bound in vars(dot.interval).values() if bound]
    is_shared = len(dots) > len(rows)
    chart = Chart(
        (FULL_WIDTH_IN, 0.85 + len(rows) * (0.26 if is_shared else 0.21)),
        scales.logarithmic([*bounds, *(line or ())[:1]]),
        scales.categories([plain_label(row, 72) for row in rows], downwards=True),
        (axis_label, ""),
        legend,
    )
    for index, (name, pen) in enumerate(pens.items()):
        offset = (index - (len(pens) - 1) / 2) * min(0.22, 0.7 / len(pens)) if is_shared else 0.0
        own = [(dot.interval, rows.index(dot.row) + offset) for dot in valued if dot.series == name]
        chart.bars(([(i.lower or 0.0, y), (i.upper, y)] for i, y in own if i.upper), pen)
        chart.plot(((interval.value or 0.0, y) for interval, y in own), pen)
    chart.plot(limits, _UPPER_LIMIT)
    if line:
        chart.upright(line[0], _RULE)
    return chart.uri()
