"""Plots by matplotlib, as SVG data URIs. It takes a second to load, and so is imported where it is used."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sercat.reports.plots import scales
from sercat.reports.plots.style import FONT_PT, GRID_COLOUR, svg_uri

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "sercat",
    "text.parse_math": False,  # a device may be called $x$
    "text.usetex": False,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": FONT_PT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID_COLOUR,
    "legend.frameon": False,
}


@dataclass
class _Drawing:
    axes: "Axes"
    uri: str = ""


@contextmanager
def new_drawing(width_in: float, height_in: float) -> Iterator[_Drawing]:
    import matplotlib
    from matplotlib.figure import Figure

    # The viewer's fonts draw the text, so a glyph that matplotlib lacks is no fault.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        drawing = _Drawing(figure.add_subplot())
        yield drawing
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    drawing.uri = svg_uri(svg.getvalue().decode())


def log_scale(axes: "Axes", which: str, values: Iterable[float]) -> None:
    scale = scales.logarithmic(values)
    axes.set(**{f"{which}scale": "log", f"{which}lim": (scale.start, scale.end)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_ticks(list(scale.ticks), list(scale.ticks.values()))
    axis.set_ticks([], minor=True)


def add_legend(axes: "Axes", columns: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.figure.legend(
            handles, labels, loc="outside upper center", ncols=columns, columnspacing=1.2, handletextpad=0.4
        )
