"""Rates over a map of the world."""

from functools import cache
from importlib.resources import files

import numpy as np
from matplotlib.collections import LineCollection

from sercat.models.arrays import Floats
from sercat.reports.plots.drawing import FULL_WIDTH_IN, new_drawing

_MOST_DECADES = 4


@cache
def _coastlines() -> list[Floats]:
    lines = files("sercat.reports").joinpath("templates/coastlines.txt").read_text().splitlines()
    return [np.array([point.split(",") for point in line.split()], float) for line in lines if line[0] != "#"]


def world_map(longitude_deg: Floats, latitude_deg: Floats, rate: Floats, label: str) -> str:
    """The points are those of a grid. Darker is higher, in steps that stay in order in grey."""
    (longitudes, column), (latitudes, row) = (np.unique(x, return_inverse=True) for x in (longitude_deg, latitude_deg))
    log_rate = np.zeros((latitudes.size, longitudes.size))
    log_rate[row, column] = np.log10(np.maximum(rate, rate.max() / 10**_MOST_DECADES))
    step = 0.5 if np.ptp(log_rate) > 2 else 0.25 if np.ptp(log_rate) > 0.5 else 0.05
    levels = step * np.arange(np.floor(log_rate.min() / step) - 1e-6, np.ceil(log_rate.max() / step) + 1.5)
    with new_drawing(FULL_WIDTH_IN, 3.1) as drawing:
        axes = drawing.axes
        around = np.append(longitudes, longitudes[0] + 360), latitudes, np.column_stack([log_rate, log_rate[:, 0]])
        filled = axes.contourf(*around, levels=levels, cmap="YlOrRd")
        axes.figure.colorbar(filled, label=label, shrink=0.85, format=lambda x, _: f"{10**x:.1e}")
        axes.add_collection(LineCollection(_coastlines(), colors="#333333", linewidths=0.4))
        axes.set(xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
        axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)", aspect="equal")
    return drawing.uri
