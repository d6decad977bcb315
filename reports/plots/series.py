"""Series as lines, and cases as dots with their intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sercat.models.statistics.interval import Interval
from sercat.reports.plots.drawing import (
    COLOURS,
    FULL_WIDTH_IN,
    HALF_WIDTH_IN,
    add_legend,
    error_bars,
    log_scale,
    new_drawing,
    plain_label,
    remembered,
)

_MARKERS = "osD^vPX*p<>"

_DASHES = ("-", "--", "-.", ":")


def _style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}


@remembered
def lines_plot(
    series: Mapping[str, tuple[Sequence[Any], Sequence[float]]],
    labels: tuple[str, str],
    log: str,
    wide: bool = True,
    line: tuple[float, str] | None = None,
) -> str:
    """Lines with markers where the points are few. Text on the x axis makes categories, without lines."""
    with new_drawing(*((FULL_WIDTH_IN, 2.7) if wide else (HALF_WIDTH_IN, 2.3))) as drawing:
        axes = drawing.axes
        categories = any(isinstance(x, str) for xs, _ in series.values() for x in xs)
        for index, (name, (xs, ys)) in enumerate(series.items()):
            style: dict[str, Any] = _style(index) | ({"marker": ""} if len(xs) > 40 and not categories else {})
            dash = "" if categories else _DASHES[index % len(_DASHES)]
            positions = [plain_label(x, 18) for x in xs] if categories else xs
            axes.plot(positions, ys, linestyle=dash, lw=1.2, label=plain_label(name).lstrip("_"), **style)
        if line:
            axes.axvline(line[0], color="black", linestyle="--", lw=0.9, label=line[1])
        for position, which in enumerate("xy"):
            if which in log and not (categories and which == "x"):
                log_scale(axes, which, [value for pair in series.values() for value in pair[position]])
        axes.set(xlabel=plain_label(labels[0], 70), ylabel=plain_label(labels[1], 40))
        add_legend(axes, 3)
    return drawing.uri


@dataclass(frozen=True)
class Dot:
    row: str
    series: str
    interval: Interval


def dots_plot(dots: list[Dot], axis_label: str, line: tuple[float, str] | None = None) -> str:
    """One line a case, on a logarithmic axis, with a line for a limit or for agreement."""
    rows, names = (list(dict.fromkeys(getattr(dot, part) for dot in dots)) for part in ("row", "series"))
    shared = len(dots) > len(rows)
    with new_drawing(FULL_WIDTH_IN, 0.85 + len(rows) * (0.26 if shared else 0.21)) as drawing:
        axes = drawing.axes
        for index, name in enumerate(names):
            offset = (index - (len(names) - 1) / 2) * min(0.22, 0.7 / len(names)) * shared
            own = [dot for dot in dots if dot.series == name and dot.interval.value]
            values, bars = error_bars([dot.interval for dot in own])
            heights = [rows.index(dot.row) + offset for dot in own]
            if own:
                axes.errorbar(
                    values,
                    heights,
                    xerr=bars,
                    linestyle="",
                    lw=1,
                    capsize=2,
                    label=plain_label(name).lstrip("_"),
                    **_style(index),
                )
        if limits := [
            (dot.interval.upper, rows.index(dot.row))
            for dot in dots
            if dot.interval.value is None and dot.interval.upper
        ]:
            axes.plot(*zip(*limits, strict=True), "<", color="black", mfc="white", label="upper limit")
        if line:
            axes.axvline(line[0], color="black", linestyle="--", lw=0.9, label=line[1])
        bounds = [bound for dot in dots for bound in vars(dot.interval).values() if bound]
        log_scale(axes, "x", [*bounds, *(line[:1] if line else ())])
        axes.set_yticks(range(len(rows)), [plain_label(row, 56) for row in rows])
        axes.set(xlabel=axis_label, ylim=(len(rows) - 0.4, -0.6))
        add_legend(axes, 4)
    return drawing.uri
