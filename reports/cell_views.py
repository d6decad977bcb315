"""Drawings of a cell, in which a wrong coordinate shows at once."""

from dataclasses import dataclass

from matplotlib.patches import Polygon

from sercat.catalog.structures.schema import Structure
from sercat.reports.figures import COLOURS, HALF_WIDTH_IN, add_legend, new_drawing, plain_label

Outline = list[tuple[float, float]]
_HATCHES = ("////", "\\\\\\\\", "....", "xxxx", "----", "||||", "oo")
_MOST_IN_LEGEND = 12


@dataclass(frozen=True)
class _Shape:
    """Shapes with one label are drawn alike."""

    label: str
    from_above: Outline
    depth_um: list[float]

    @property
    def in_section(self) -> Outline:
        xs = [x for x, _ in self.from_above]
        return _rectangle([min(xs), max(xs)], self.depth_um)


def _rectangle(across: list[float], along: list[float]) -> Outline:
    return [(across[0], along[0]), (across[1], along[0]), (across[1], along[1]), (across[0], along[1])]


def _shapes(structure: Structure) -> list[_Shape]:
    volumes = sorted(enumerate(structure.volume, 1), key=lambda pair: pair[1].efficiency)
    return [
        _Shape(f"{v.name or f'volume {number}'}, {v.efficiency:.0%}", _rectangle(v.x_um, v.y_um), v.depth_um)
        for number, v in volumes
    ]


def _view(shapes: list[_Shape], pitch_um: list[float] | None, from_above: bool) -> str:
    labels = list(dict.fromkeys(shape.label for shape in shapes))
    with new_drawing(HALF_WIDTH_IN, 2.5) as drawing:
        axes, named = drawing.axes, set(labels[_MOST_IN_LEGEND:])
        for shape in shapes:
            index = labels.index(shape.label)
            colour = COLOURS[index % len(COLOURS)]
            patch = Polygon(
                shape.from_above if from_above else shape.in_section,
                facecolor=(colour, 0.15),
                edgecolor=colour,
                hatch=_HATCHES[index % len(_HATCHES)],
                hatch_linewidth=0.3,
                label="" if shape.label in named else plain_label(shape.label, 22).lstrip("_"),
            )
            axes.add_patch(patch)
            named.add(shape.label)
        if pitch_um and from_above:
            axes.add_patch(Polygon(_rectangle([0, pitch_um[0]], [0, pitch_um[1]]), fill=False, linestyle="--"))
        for edge_um in (0, pitch_um[0]) if pitch_um and not from_above else ():
            axes.axvline(edge_um, color="black", linestyle="--", lw=1)
        axes.autoscale_view()
        axes.grid(False)
        axes.set(xlabel="x (µm)", ylabel="y (µm)" if from_above else "Depth (µm)")
        if from_above:
            axes.set_aspect("equal", adjustable="datalim")
        else:
            axes.invert_yaxis()
        add_legend(axes, 2 if max(map(len, labels)) > 13 else 3)
    return drawing.uri


def views(structure: Structure) -> list[tuple[str, str]]:
    shapes, pitch_um = _shapes(structure), structure.cell.pitch_um
    return [
        (_view(shapes, pitch_um, True), "From above" + (", with the cell's edge dashed." if pitch_um else ".")),
        (_view(shapes, pitch_um, False), "In section, looking along y."),
    ]
