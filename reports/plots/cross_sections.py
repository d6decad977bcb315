"""Cross sections with their error bars, and the curve through them."""

from dataclasses import dataclass

from sercat.models.arrays import Floats
from sercat.models.statistics.interval import Interval
from sercat.reports.plots import scales
from sercat.reports.plots.chart import DASHES, Chart, Pen
from sercat.reports.plots.style import COLOURS, FULL_WIDTH_IN, HALF_WIDTH_IN

_FIT, _BAND = Pen(COLOURS[0], dash=DASHES[0]), Pen(COLOURS[0])
_PENS = {
    "runs": Pen(marker="circle"),
    "set aside": Pen(marker="circle", is_hollow=True),
    "upper limit": Pen(COLOURS[1], "down"),
}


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


def _sort_of(point: Point) -> str:
    if not point.sigma.value:
        return "upper limit"
    return "set aside" if point.set_aside else "runs"


def cross_section_plot(
    points: list[Point], curve: FittedCurve | None, labels: tuple[str, str], log_x: bool, wide: bool
) -> str:
    points = [point for point in points if point.sigma.value or point.sigma.upper]
    xs, legend = [point.x for point in points], []
    heights = [bound for point in points for bound in vars(point.sigma).values() if bound]
    if curve:
        xs += curve.x.tolist()
        heights += [curve.sigma.max() * 1.3, min(heights, default=curve.sigma.max() / 100) / 2]
        legend += [("fit", _FIT), (curve.band_label, _BAND)] if curve.band else [("fit", _FIT)]
    by_sort = {sort: own for sort in _PENS if (own := [point for point in points if _sort_of(point) == sort])}
    chart = Chart(
        (FULL_WIDTH_IN, 2.9) if wide else (HALF_WIDTH_IN, 2.5),
        scales.logarithmic(xs) if log_x else scales.linear(xs, from_zero=True),
        scales.logarithmic(heights),
        labels,
        [*legend, *((sort, _PENS[sort]) for sort in by_sort)],
    )
    if curve and curve.band:
        chart.band(curve.x.tolist(), curve.band[0].tolist(), curve.band[1].tolist(), _BAND)
    if curve:
        chart.plot(zip(curve.x.tolist(), curve.sigma.tolist(), strict=True), _FIT)
    for sort, own in by_sort.items():
        ends = ([(p.x, p.sigma.lower or 0.0), (p.x, p.sigma.upper)] for p in own if p.sigma.value and p.sigma.upper)
        chart.bars(ends, _PENS[sort])
        chart.plot(((point.x, point.sigma.value or point.sigma.upper or 0.0) for point in own), _PENS[sort])
    return chart.uri()
