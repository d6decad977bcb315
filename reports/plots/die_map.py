"""A map of a die, tile by tile."""

import numpy as np

from sercat.catalog.kinds.table import Table
from sercat.reports.plots.drawing import new_drawing
from sercat.reports.plots.style import HALF_WIDTH_IN

_SIDE = 10
_MARKED_GATES = 5


def heat_map(tiles: Table, values: np.ndarray, label: str, gates: Table | None = None) -> str:
    """Darker is higher, in steps that stay in order in grey."""
    x_um, y_um = (tiles.numbers(name).reshape(_SIDE, _SIDE) for name in ("x_um", "y_um"))
    with new_drawing(HALF_WIDTH_IN, 3.0) as drawing:
        axes = drawing.axes
        mesh = axes.pcolormesh(x_um, y_um, values.reshape(_SIDE, _SIDE), cmap="YlOrRd", vmin=0, shading="nearest")
        axes.figure.colorbar(mesh, label=label, shrink=0.8).solids.set_rasterized(False)  # type: ignore[union-attr]
        for row in range(min(_MARKED_GATES, gates.size) if gates else 0):
            if gates and gates.cell("hits", row):
                box = {"boxstyle": "circle,pad=0.15", "fc": "white", "lw": 0.6}
                axes.text(
                    gates.cell("x_um", row),
                    gates.cell("y_um", row),
                    str(row + 1),
                    ha="center",
                    va="center",
                    size=6,
                    bbox=box,
                )
        axes.set(xlabel="x (µm)", ylabel="y (µm)", aspect="equal")
        axes.grid(False)
    return drawing.uri
