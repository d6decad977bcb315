"""Lines, markers and bands on two axes, written straight as SVG.

Every device's report has several such plots, and matplotlib takes a quarter of a second for each. Maps, histograms and
drawings, of which a report has few, are matplotlib's. Lengths are in points.
"""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape

from sercat.reports.plots.scales import Scale
from sercat.reports.plots.style import FONT_PT, GRID_COLOUR, svg_uri

Points = Iterable[tuple[float, float]]
_POINTS_AN_INCH, _LINE_PT, _PAD_PT, _TICK_PT, _SAMPLE_PT = 72, 11.0, 4.0, 3.0, 18.0
MARKERS = {  # outlines around the point, as steps from it
    "circle": "m-2 0a2 2 0 1 0 4 0a2 2 0 1 0 -4 0z",
    "square": "m-2 -2h4v4h-4z",
    "diamond": "m0 -2.8l2.8 2.8l-2.8 2.8l-2.8 -2.8z",
    "up": "m0 -2.6l2.5 4.6h-5z",
    "down": "m0 2.6l2.5 -4.6h-5z",
    "plus": "m-.6 -2.5h1.2v1.9h1.9v1.2h-1.9v1.9h-1.2v-1.9h-1.9v-1.2h1.9z",
    "right": "m2.6 0l-4.6 2.5v-5z",
    "left": "m-2.6 0l4.6 2.5v-5z",
}
DASHES = ("none", "4.5 2", "7 2 1.2 2", "1.2 2")


@dataclass(frozen=True)
class Pen:
    """Without a `dash` it draws no line."""

    colour: str = "black"
    marker: str | None = None
    dash: str | None = None
    is_hollow: bool = False


def _width_pt(text: str) -> float:
    """Roughly, in DejaVu Sans."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" or c in "MWmw@%" for c in text)
    return FONT_PT * (0.63 * len(text) + 0.37 * wide - 0.3 * sum(c in "iljtfrI.,:;()/- " for c in text))


def _text(x: float, y: float, text: str, anchor: str = "middle", turn_deg: float = 0) -> str:
    turned = f' transform="rotate({turn_deg:g} {x:.1f} {y:.1f})"' if turn_deg else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{turned}>{escape(text, quote=False)}</text>'


def _steps(places: Points) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in places)


def _stroke(steps: str, colour: str, width_pt: float, dash: str = "none") -> str:
    dashed = "" if dash == "none" else f' stroke-dasharray="{dash}"'
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width_pt}"{dashed}/>' if steps else ""


def _drawn(line: Sequence[tuple[float, float]], marked: Sequence[tuple[float, float]], pen: Pen) -> str:
    svg = _stroke(_steps(line), pen.colour, 1.2, pen.dash) if pen.dash and line[1:] else ""
    if pen.marker and marked:
        outlines = "".join(_steps([place]) + MARKERS[pen.marker] for place in marked)
        fill = "white" if pen.is_hollow else pen.colour
        svg += f'<path d="{outlines}" fill="{fill}" stroke="{pen.colour}" stroke-width="0.8"/>'
    return svg


def _shaded(outline: Points, colour: str) -> str:
    return f'<path d="{_steps(outline)}z" fill="{colour}" fill-opacity="0.18"/>'


@dataclass
class Chart:
    """`legend` names all that will be drawn, since it takes room from the axes. A pen with neither marker nor dash
    stands for a band."""

    size_in: tuple[float, float]
    x: Scale
    y: Scale
    labels: tuple[str, str]
    legend: Sequence[tuple[str, Pen]]
    _marks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._width, self._height = (length * _POINTS_AN_INCH for length in self.size_in)
        self._legend_svg, legend_pt = self._laid_out_legend()
        widest_y, widest_x = (max(map(_width_pt, s.ticks.values()), default=0.0) for s in (self.y, self.x))
        self._left = _PAD_PT + (_LINE_PT if self.labels[1] else 0) + widest_y + 2 * _TICK_PT
        self._right = self._width - _PAD_PT - min(widest_x / 2, 12)
        self._is_slanted = (widest_x + 2) * len(self.x.ticks) > self._right - self._left
        self._top, ticks_pt = legend_pt + 2 * _PAD_PT, _LINE_PT + (widest_x / 2 if self._is_slanted else 0)
        self._bottom = self._height - _PAD_PT - _LINE_PT - ticks_pt - _TICK_PT

    def _laid_out_legend(self) -> tuple[str, float]:
        """In centred rows above the axes; with its height."""
        rows: list[list[tuple[str, Pen, float]]] = [[]]
        for name, pen in self.legend:
            width = _SAMPLE_PT + _width_pt(name) + 3 * _PAD_PT
            if rows[-1] and sum(entry[2] for entry in rows[-1]) + width > self._width:
                rows.append([])
            rows[-1].append((name, pen, width))
        parts = []
        for number, row in enumerate(rows):
            x, y = (self._width - sum(entry[2] for entry in row)) / 2 + _PAD_PT, (number + 0.7) * _LINE_PT
            for name, pen, width in row:
                end = x + _SAMPLE_PT
                sample = _drawn([(x, y), (end, y)], [((x + end) / 2, y)], pen)
                parts += [sample or _shaded([(x, y - 3), (end, y - 3), (end, y + 3), (x, y + 3)], pen.colour)]
                parts += [_text(end + _PAD_PT, y + 2.6, name, "start")]
                x += width
        return "".join(parts), len(rows) * _LINE_PT

    def _places(self, points: Points) -> list[tuple[float, float]]:
        """What lies far off the axes is brought nearer, where it is still cut off."""
        shares = ((self.x.share(x), self.y.share(y)) for x, y in points if not (math.isnan(x) or math.isnan(y)))
        width, height = self._right - self._left, self._bottom - self._top
        return [
            (self._left + width * min(max(x, -9), 9), self._bottom - height * min(max(y, -9), 9)) for x, y in shares
        ]

    def plot(self, points: Points, pen: Pen) -> None:
        places = self._places(points)
        self._marks.append(_drawn(places, places, pen))

    def band(self, xs: Sequence[float], lows: Sequence[float], highs: Sequence[float], pen: Pen) -> None:
        outline = [*zip(xs, lows, strict=True), *reversed([*zip(xs, highs, strict=True)])]
        self._marks.append(_shaded(self._places(outline), pen.colour))

    def bars(self, ends: Iterable[Points], pen: Pen) -> None:
        """Each from one point to another, upright or level, with a cap at both."""
        steps = []
        for (x, y), (other_x, other_y) in (places for places in map(self._places, ends) if len(set(places)) == 2):
            cap = "m-2 0h4" if x == other_x else "m0 -2v4"
            steps.append(_steps([(x, y), (other_x, other_y)]) + cap + _steps([(x, y)]) + cap)
        self._marks.append(_stroke("".join(steps), pen.colour, 0.8))

    def upright(self, x: float, pen: Pen) -> None:
        self.plot([(x, self.y.start), (x, self.y.end)], pen)

    def uri(self) -> str:
        left, right, top, bottom = self._left, self._right, self._top, self._bottom
        xs = [x for x, _ in self._places((tick, self.y.start) for tick in self.x.ticks)]
        ys = [y for _, y in self._places((self.x.start, tick) for tick in self.y.ticks)]
        rules = [_steps([(x, top), (x, bottom)]) for x in xs] + [_steps([(left, y), (right, y)]) for y in ys]
        ticks = [_steps([(x, bottom)]) + f"v{_TICK_PT}" for x in xs] + [
            _steps([(left, y)]) + f"h-{_TICK_PT}" for y in ys
        ]
        slant = ("end", -30) if self._is_slanted else ("middle", 0)
        words = [_text(x, bottom + _LINE_PT, t, *slant) for x, t in zip(xs, self.x.ticks.values(), strict=True)]
        words += [_text(left - 2 * _TICK_PT, y + 2.6, t, "end") for y, t in zip(ys, self.y.ticks.values(), strict=True)]
        words.append(_text((left + right) / 2, self._height - _PAD_PT, self.labels[0]))
        words.append(_text(_PAD_PT + FONT_PT - 1, (top + bottom) / 2, self.labels[1], turn_deg=-90))
        return svg_uri(
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{self._width:g}pt" height="{self._height:g}pt"'
            f' viewBox="0 0 {self._width:g} {self._height:g}" font-family="DejaVu Sans, Verdana, sans-serif"'
            f' font-size="{FONT_PT}"><rect width="{self._width:g}" height="{self._height:g}" fill="white"/>'
            f'<defs><clipPath id="axes"><path d="M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}z"/>'
            f"</clipPath></defs>{_stroke(''.join(rules), GRID_COLOUR, 0.8)}"
            f'<g clip-path="url(#axes)">{"".join(self._marks)}</g>'
            + _stroke(_steps([(left, top), (left, bottom), (right, bottom)]) + "".join(ticks), "black", 0.8)
            + f"{''.join(words)}{self._legend_svg}</svg>"
        )
