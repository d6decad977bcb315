"""Counts by size, by day and by address."""

from collections.abc import Mapping, Sequence

import numpy as np

from sercat.models.arrays import Indices
from sercat.reports.plots.drawing import add_legend, log_scale, new_drawing
from sercat.reports.plots.style import COLOURS, FULL_WIDTH_IN, HALF_WIDTH_IN


def bars_plot(counts: Mapping[int, float], labels: tuple[str, str]) -> str:
    from matplotlib.ticker import MaxNLocator

    with new_drawing(HALF_WIDTH_IN, 2.3) as drawing:
        axes = drawing.axes
        axes.bar(list(counts), list(counts.values()), color=COLOURS[0])
        log_scale(axes, "y", [1, *counts.values()])
        axes.set(xlabel=labels[0], ylabel=labels[1], xlim=(0.4, max(4, *counts) + 0.6))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return drawing.uri


def days_plot(first_day: str, events: Sequence[int], marked_days: Sequence[int]) -> str:
    edges, counts = np.datetime64(first_day) + np.arange(len(events) + 1), np.array(events)
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.ticker import MaxNLocator

    with new_drawing(FULL_WIDTH_IN, 2.5) as drawing:
        axes = drawing.axes
        axes.step(edges, np.append(counts, counts[-1]), where="post", color=COLOURS[0], lw=0.8, label="each day")
        if marked := list(marked_days):
            axes.plot(edges[marked], counts[marked], "v", color=COLOURS[1], markersize=4, label="storm days")
        axes.plot([], [], "--", color="black", lw=1, label="running sum")
        axes.set(ylabel="Events a day", ylim=(0, None))
        summed = axes.twinx()
        summed.plot(edges, np.append(0, counts.cumsum()), "--", color="black", lw=1)
        summed.set(ylabel="Events so far", ylim=(0, None))
        summed.grid(False)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))  # type: ignore[no-untyped-call]
        add_legend(axes, 3)
    return drawing.uri


def address_map(flips: Indices, words: int) -> str:
    """The addresses run through the tiles as lines run through a page."""
    rows, columns = flips.shape
    from matplotlib.ticker import MaxNLocator

    with new_drawing(HALF_WIDTH_IN, 2.8) as drawing:
        axes = drawing.axes
        mesh = axes.pcolormesh(np.ma.masked_equal(flips, 0), cmap="YlOrRd", vmin=-flips.max() / 4, rasterized=True)
        axes.figure.colorbar(mesh, label="Flips", ticks=MaxNLocator(integer=True)).ax.set_ylim(0, None)
        quarters = np.arange(4) / 4
        axes.set_yticks(quarters * rows, [f"0x{int(part * words):X}" for part in quarters])
        axes.set_xticks(quarters * columns, [f"+0x{int(part * words / rows):X}" for part in quarters])
        axes.set(ylabel="Address", ylim=(rows, 0))
        axes.grid(False)
    return drawing.uri
