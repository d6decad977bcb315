"""Cross sections with their error bars, and the curve through them."""

from dataclasses import dataclass

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.statistics.interval import Interval
from sercat.reports.plots.drawing import (
    COLOURS,
    FULL_WIDTH_IN,
    HALF_WIDTH_IN,
    add_legend,
    error_bars,
    log_scale,
    new_drawing,
    remembered,
)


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


@remembered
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
                values, bars = error_bars([point.sigma for point in chosen])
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
