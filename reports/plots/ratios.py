"""Each method's estimates over the observations."""

import numpy as np

from sercat.catalog.store.overview import SCORED, Score, ScoredCase
from sercat.reports.plots.drawing import add_legend, log_scale, new_drawing
from sercat.reports.plots.style import COLOURS, FULL_WIDTH_IN


def scorecard_plot(rows: list[Score], cases: list[ScoredCase]) -> str:
    """Filled or hollow marks and the labels tell the two sorts apart, with no help from colour."""
    with new_drawing(FULL_WIDTH_IN, 1.0 + 0.3 * len(rows)) as drawing:
        axes = drawing.axes
        axes.axvspan(0.5, 2, color="#e8e8e8", label="within a factor of 2", zorder=0)
        axes.axvline(1, color="black", linestyle="--", lw=0.9)
        for is_scored, name, face in (
            (True, "scored case", COLOURS[0]),
            (False, "case that stands apart", "white"),
        ):
            points = [
                (ratio, height + (0.12 * (turn % 5 - 2) if len(ratios) > 3 else 0))
                for height, row in enumerate(rows)
                if (row.standing == SCORED) == is_scored
                for ratios in [[c.ratio for c in cases if (c.method, c.standing) == (row.method, row.standing)]]
                for turn, ratio in enumerate(ratios)
            ]
            if points:
                axes.plot(*np.transpose(points), "o", color=COLOURS[0], mfc=face, ms=4.5, label=name)
        axes.plot(
            [row.median_ratio for row in rows], range(len(rows)), "|", color="black", ms=16, mew=2, label="median"
        )
        log_scale(axes, "x", [0.4, 2.5, *(case.ratio for case in cases)])
        labels = [row.method if row.standing == SCORED else f"{row.method} ({row.standing})" for row in rows]
        axes.set_yticks(range(len(rows)), labels)
        axes.set(xlabel="Estimate over observation", ylim=(len(rows) - 0.4, -0.6))
        add_legend(axes, 4)
    return drawing.uri
