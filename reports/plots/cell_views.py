"""Drawings of a cell and of the alpha sources over it, in which a wrong coordinate shows at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sercat.catalog.kinds.devices import collecting_cells
from sercat.catalog.kinds.devices.structure_schema import Structure
from sercat.models.arrays import Floats
from sercat.models.collection.device import rectangle
from sercat.models.collection.emitters import Body
from sercat.reports.plots.drawing import add_legend, new_drawing
from sercat.reports.plots.series import lines_plot
from sercat.reports.plots.style import COLOURS, HALF_WIDTH_IN, plain_label

Outline = Sequence[tuple[float, float]]
_HATCHES = ("...", "////", "\\\\\\\\", "----", "||||", "xxx", "oo")
_MOST_IN_LEGEND = 12
_MOST_COPIES_DRAWN = 400


@dataclass(frozen=True)
class _Shape:
    """Shapes with one label are drawn alike. The sections look along y and along x."""

    label: str
    from_above: Outline
    sections: tuple[Outline, Outline]


def _prism(label: str, outline: Outline, depth_um: Sequence[float]) -> _Shape:
    along_y, along_x = (rectangle((min(a), max(a)), (depth_um[0], depth_um[1])) for a in zip(*outline, strict=True))
    return _Shape(label, outline, (along_y, along_x))


def _volumes(structure: Structure) -> list[_Shape]:
    return [
        _prism(
            f"{v.name or f'volume {number}'}, {v.efficiency:.0%}",
            rectangle((v.x_um[0], v.x_um[1]), (v.y_um[0], v.y_um[1])),
            v.depth_um,
        )
        for number, v in sorted(enumerate(structure.volume, 1), key=lambda pair: pair[1].efficiency)
    ]


def _regions(structure: Structure) -> list[_Shape]:
    regions = sorted(
        collecting_cells.regions_of(structure), key=lambda region: region.kind not in ("passive", "depletion")
    )
    return [
        _prism(r.kind + (f": {r.terminal}" if r.terminal and r.kind != "depletion" else ""), r.outline_um, r.depth_um)
        for r in regions
    ]


def _outline(middle: Floats, size: Floats, is_round: bool) -> Outline:
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    unit = np.column_stack([np.cos(turn), np.sin(turn)]) if is_round else np.array(rectangle((-1, 1), (-1, 1)))
    return [(x, y) for x, y in (unit * np.divide(size, 2) + middle).tolist()]


def _copies(body: Body) -> list[_Shape]:
    """The hollow of each is a second outline inside the first."""
    sizes, wall_um = [np.array(body.size_um)], body.wall_um
    sizes += [sizes[0] - 2 * wall_um * np.array([1, 1, body.shape != "cylinder"])] if wall_um else []
    middles = np.array(body.middles_um)[:: -(-len(body.middles_um) // _MOST_COPIES_DRAWN)]
    return [
        _Shape(
            body.name,
            _outline(middle[:2], size[:2], body.shape != "bar"),
            (side := _outline(middle[::2], size[::2], body.shape == "sphere"), side),
        )
        for middle in middles
        for size in sizes
    ]


def _view(shapes: list[_Shape], edge_um: list[float] | None, across: int | None, upward: bool = False) -> str:
    """From above; or a section, with x (0) or y (1) across it."""
    labels = list(dict.fromkeys(shape.label for shape in shapes))
    from matplotlib.patches import Polygon

    with new_drawing(HALF_WIDTH_IN, 2.6) as drawing:
        axes, named = drawing.axes, set(labels[_MOST_IN_LEGEND:])
        outlines = {(s.label, *(s.from_above if across is None else s.sections[across])): None for s in shapes}
        for label, *outline in outlines:
            index = labels.index(str(label))
            colour = COLOURS[index % len(COLOURS)]
            # Two patches, since SVG would fade the hatching with the tint, and in grey only the hatching tells.
            axes.add_patch(Polygon(np.array(outline), facecolor=(colour, 0.1)))
            hatched = Polygon(
                np.array(outline),
                fill=False,
                edgecolor=colour,
                hatch=_HATCHES[index % len(_HATCHES)],
                hatch_linewidth=0.4,
                label="" if label in named else plain_label(label, 22).lstrip("_"),
            )
            axes.add_patch(hatched)
            named.add(str(label))
        if edge_um and across is None:
            axes.add_patch(Polygon(rectangle((0, edge_um[0]), (0, edge_um[1])), fill=False, linestyle="--"))
        for end_um in (0, edge_um[across]) if edge_um and across is not None else ():
            axes.axvline(end_um, color="black", linestyle="--", lw=1)
        axes.autoscale_view()
        axes.grid(False)
        vertical = "y" if across is None else "Height over the silicon" if upward else "Depth"
        axes.set(xlabel=f"{'xy'[across or 0]} (µm)", ylabel=f"{vertical} (µm)")
        if across is None:
            axes.set_aspect("equal", adjustable="datalim")
        elif upward:
            axes.set_yscale("symlog", linthresh=10)
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_formatter("{x:g}")
        else:
            axes.invert_yaxis()
        add_legend(axes, 2 if max(map(len, labels)) > 13 else 3)
    return drawing.uri


def _doping(structure: Structure) -> str:
    depth_um, per_cm3 = ([getattr(point, name) for point in structure.doping] for name in ("depth_um", "per_cm3"))
    line = ([0.0, *depth_um, 1.5 * depth_um[-1]], [per_cm3[0], *per_cm3, per_cm3[-1]])
    return lines_plot({"": line}, ("Depth (µm)", "Doping (/cm³)"), "y", wide=False)


def views(structure: Structure) -> list[tuple[str, str]]:
    pitch_um, found = structure.cell.pitch_um, []
    from_above = "from above" + (", with the cell's edge dashed." if pitch_um else ".")
    for name, shapes, sections in (("Regions", _regions(structure), 2), ("Sensitive volumes", _volumes(structure), 1)):
        if shapes:
            found.append((_view(shapes, pitch_um, None), f"{name} {from_above}"))
            found += [(_view(shapes, pitch_um, n), f"In section, looking along {'yx'[n]}.") for n in range(sections)]
        if name == "Regions" and len(structure.doping) > 1:
            found.append((_doping(structure), "Doping against depth."))
    if package := collecting_cells.package_of(structure, ""):
        shapes = [shape for body in sorted(package.bodies, key=lambda b: -b.size_um[0]) for shape in _copies(body)]
        found.append((_view(shapes, structure.chip.size_um, None), "Alpha sources, with the chip's edge dashed."))
        found.append((_view(shapes, structure.chip.size_um, 0, upward=True), "In section; logarithmic above 10 µm."))
    return found
