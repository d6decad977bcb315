"""Rates over a map of the world."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

import numpy as np

from sercat.models.arrays import Floats
from sercat.reports.formatting import number
from sercat.reports.plots.drawing import new_drawing
from sercat.reports.plots.style import FULL_WIDTH_IN

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DECADES = 4


@cache
def _coastlines() -> list[Floats]:
    lines = files("sercat.reports").joinpath("templates/coastlines.txt").read_text().splitlines()
    return [np.array([point.split(",") for point in line.split()], float) for line in lines if line[0] != "#"]


@dataclass(frozen=True)
class Shading:
    """`values` has a row for each latitude."""

    longitudes_deg: Floats
    latitudes_deg: Floats
    values: Floats
    label: str


def _shade(axes: "Axes", shading: Shading) -> None:
    """Darker is higher, in steps that stay in order in grey. What is zero stays white."""
    floor = shading.values.max() / 10**_MOST_DECADES
    logarithm = np.log10(np.where(shading.values > 0, np.maximum(shading.values, floor), floor / 10))
    lowest, highest = max(logarithm.min(), np.log10(floor)), logarithm.max()
    step = 0.5 if highest - lowest > 2 else 0.25 if highest - lowest > 0.5 else 0.05
    levels = step * np.arange(np.floor(lowest / step) - 1e-6, np.ceil(highest / step) + 1.5)
    longitudes_deg = np.append(shading.longitudes_deg, shading.longitudes_deg[0] + 360)
    around = np.column_stack([logarithm, logarithm[:, 0]])
    filled = axes.contourf(longitudes_deg, shading.latitudes_deg, around, levels=levels, cmap="YlOrRd")
    axes.figure.colorbar(filled, label=shading.label, shrink=0.85, format=lambda x, _: number(float(10**x), 2))


def world_map(shading: Shading | None, places_deg: Floats | None = None) -> str:
    """`places_deg` are rows of longitude and latitude."""
    from matplotlib.collections import LineCollection

    with new_drawing(FULL_WIDTH_IN, 3.1) as drawing:
        axes = drawing.axes
        if shading:
            _shade(axes, shading)
        axes.add_collection(LineCollection(_coastlines(), colors="#333333", linewidths=0.4))
        if places_deg is not None:
            axes.plot(*places_deg.T, "ko", markersize=4 if len(places_deg) < 100 else 2, mec="white", mew=0.3)
        axes.set(xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
        axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)", aspect="equal")
    return drawing.uri
