"""Plots as SVG data URIs. Marker and line style tell series apart, so they survive grey and colour blindness."""

import base64
import io
import math
import pickle
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from sercat.catalog.wording import shortened
from sercat.models.arrays import Floats
from sercat.models.statistics.interval import Interval

P = ParamSpec("P")
FULL_WIDTH_IN, HALF_WIDTH_IN = 6.9, 3.4
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#7b3294", "#8c6d00", "#444444")
_MARKERS = "osD^vPX*p<>"
_DASHES = ("-", "--", "-.", ":")
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "sercat",
    "text.parse_math": False,  # a device may be called $x$
    "text.usetex": False,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 7.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
}


@dataclass
class _Drawing:
    axes: Axes
    uri: str = ""


@contextmanager
def new_drawing(width_in: float, height_in: float) -> Iterator[_Drawing]:
    # The viewer's fonts draw the text, so a glyph that matplotlib lacks is no fault.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        drawing = _Drawing(figure.add_subplot())
        yield drawing
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    drawing.uri = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _remembered(draw: Callable[P, str]) -> Callable[P, str]:
    """The reports of a catalog share many plots, and each takes a fifth of a second."""

    @lru_cache(maxsize=256)
    def from_pickle(arguments: bytes) -> str:
        by_place, by_name = pickle.loads(arguments)
        return draw(*by_place, **by_name)

    @wraps(draw)
    def remembering(*by_place: P.args, **by_name: P.kwargs) -> str:
        return from_pickle(pickle.dumps((by_place, by_name)))

    return remembering


def plain_label(text: object, length: int = 48) -> str:
    return "".join(c if c.isprintable() else " " for c in shortened(str(text), length))


def log_scale(axes: Axes, which: str, values: Sequence[float] | Floats) -> None:
    positive = [value for value in values if 0 < value < math.inf] or [1.0]
    low, high = min(positive) / 1.6, max(positive) * 1.6
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 100 else (1,), numticks=8))
    axis.set_major_formatter(
        FuncFormatter(
            lambda x, _: (
                f"{x:g}" if 0.01 <= x < 1e5 else f"{x:.0e}".replace("e+0", "e").replace("e-0", "e-").replace("e+", "e")
            )
        )
    )
    axis.set_minor_formatter(NullFormatter())
    if high / low > 1e3:  # so many small ticks only crowd, and take most of the time
        axis.set_minor_locator(NullLocator())


def _style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": _MARKERS[index % len(_MARKERS)], "markersize": 4}


def add_legend(axes: Axes, columns: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.figure.legend(
            handles, labels, loc="outside upper center", ncols=columns, columnspacing=1.2, handletextpad=0.4
        )


def _error_bars(intervals: Sequence[Interval]) -> tuple[list[float], list[list[float]]]:
    values = [interval.value or 0.0 for interval in intervals]
    below = [max(value - (interval.lower or value), 0) for value, interval in zip(values, intervals, strict=True)]
    above = [max((interval.upper or value) - value, 0) for value, interval in zip(values, intervals, strict=True)]
    return values, [below, above]


@dataclass(frozen=True)
class Point:
    x: float
    sigma: Interval
    set_aside: bool = False


@dataclass(frozen=True)
class FittedCurve:
    x: Floats
    sigma: Floats
    band: tuple[Floats, Floats] | None
    band_label: str


@_remembered
def cross_section_plot(
    points: list[Point], curve: FittedCurve | None, labels: tuple[str, str], log_x: bool, wide: bool
) -> str:
    with new_drawing(*((FULL_WIDTH_IN, 2.9) if wide else (HALF_WIDTH_IN, 2.5))) as drawing:
        axes = drawing.axes
        heights = [bound for point in points for bound in vars(point.sigma).values() if bound]
        if curve:
            axes.plot(curve.x, np.maximum(curve.sigma, 1e-300), color=COLOURS[0], label="fit")
            if curve.band:
                axes.fill_between(
                    curve.x,
                    *np.maximum(curve.band, 1e-300),
                    color=COLOURS[0],
                    alpha=0.18,
                    lw=0,
                    label=curve.band_label,
                )
            heights += [curve.sigma.max() * 1.3, min(heights, default=curve.sigma.max() / 100) / 2]
        for set_aside, name, face in ((False, "runs", "black"), (True, "set aside", "white")):
            if chosen := [point for point in points if point.set_aside == set_aside and point.sigma.value]:
                values, bars = _error_bars([point.sigma for point in chosen])
                axes.errorbar(
                    [p.x for p in chosen],
                    values,
                    bars,
                    fmt="o",
                    ms=3.5,
                    color="black",
                    mfc=face,
                    lw=0.8,
                    capsize=2,
                    label=name,
                )
        if limits := [
            (point.x, point.sigma.upper) for point in points if point.sigma.value is None and point.sigma.upper
        ]:
            axes.plot(*zip(*limits, strict=True), "v", color=COLOURS[1], label="upper limit")
        log_scale(axes, "y", heights)
        if log_x:
            log_scale(axes, "x", [*(point.x for point in points), *(curve.x if curve else ())])
        else:
            axes.set_xlim(left=0)
        axes.set(xlabel=labels[0], ylabel=labels[1])
        add_legend(axes, 5 if wide else 4)
    return drawing.uri


@_remembered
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
            values, bars = _error_bars([dot.interval for dot in own])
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
