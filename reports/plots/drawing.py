"""Plots as SVG data URIs. Marker and line style tell series apart, so they survive grey and colour blindness."""

import base64
import io
import math
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from sercat.catalog.common.wording import shortened
from sercat.models.arrays import Floats
from sercat.models.statistics.interval import Interval

P = ParamSpec("P")
FULL_WIDTH_IN, HALF_WIDTH_IN = 6.9, 3.4
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#7b3294", "#8c6d00", "#444444")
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


def remembered(draw: Callable[P, str]) -> Callable[P, str]:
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


def add_legend(axes: Axes, columns: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.figure.legend(
            handles, labels, loc="outside upper center", ncols=columns, columnspacing=1.2, handletextpad=0.4
        )


def error_bars(intervals: Sequence[Interval]) -> tuple[list[float], list[list[float]]]:
    values = [interval.value or 0.0 for interval in intervals]
    below = [max(value - (interval.lower or value), 0) for value, interval in zip(values, intervals, strict=True)]
    above = [max((interval.upper or value) - value, 0) for value, interval in zip(values, intervals, strict=True)]
    return values, [below, above]
