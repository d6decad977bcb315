"""A stack as the kernels take it. Private."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.stopping.materials import Material, material
from sercat.models.transport.slowing import silicon_equivalence
from sercat.models.transport.stack import Layer, Stack

# A path along the plane of the cells is followed through this many of them: no array is without end.
MOST_CELLS_CROSSED = 1000


class Layers(NamedTuple):
    """`equivalent_um` gives the same boundaries in silicon-equivalent thickness, in which depths are drawn."""

    boundaries_um: Floats
    equivalent_um: Floats
    material: Indices


class Lattice(NamedTuple):
    """The box around a cell's volumes, with depths from the front. A lone cell has a pitch without end."""

    x_low: float
    x_high: float
    y_low: float
    y_high: float
    top: float
    bottom: float
    top_equivalent: float
    pitch_x: float
    pitch_y: float
    layer: int
    radius: float
    longest_path: float  # within the plane of the cells
    longest_equivalent: float  # from a reaction to a volume


class Geometry(NamedTuple):
    """A row of `boxes` holds the two ends of x, y and depth, and the efficiency. Lengths are in um."""

    layers: Layers
    lattice: Lattice
    boxes: Floats


def materials_of(layers: Sequence[Layer]) -> list[Material]:
    return list(dict.fromkeys([material("silicon"), *(layer.material for layer in layers)]))


def layers_of(layers: Sequence[Layer]) -> Layers:
    materials = materials_of(layers)
    return Layers(
        np.cumsum([0.0, *(layer.thickness_um for layer in layers)]),
        np.cumsum([0.0, *(layer.thickness_um * silicon_equivalence(layer.material) for layer in layers)]),
        np.array([materials.index(layer.material) for layer in layers]),
    )


def geometry_of(stack: Stack) -> Geometry:
    cell, layers, bounds = stack.cell, layers_of(stack.layers), stack.cell.bounds
    surface_um = stack.boundaries_um[cell.layer]
    radius_um = float(cell.reaction_radius_um or math.inf)
    farthest_um = radius_um + math.hypot(*(high - low for low, high in bounds.spans))
    pitch_x_um, pitch_y_um = cell.pitch_um or (math.inf, math.inf)
    lattice = Lattice(
        x_low=float(bounds.x_um[0]),
        x_high=float(bounds.x_um[1]),
        y_low=float(bounds.y_um[0]),
        y_high=float(bounds.y_um[1]),
        top=surface_um + bounds.depth_um[0],
        bottom=surface_um + bounds.depth_um[1],
        top_equivalent=float(layers.equivalent_um[cell.layer]) + bounds.depth_um[0],
        pitch_x=float(pitch_x_um),
        pitch_y=float(pitch_y_um),
        layer=cell.layer,
        radius=radius_um,
        longest_path=min(farthest_um, MOST_CELLS_CROSSED * min(pitch_x_um, pitch_y_um)),
        longest_equivalent=farthest_um * max(map(silicon_equivalence, materials_of(stack.layers))),
    )
    boxes = [
        [*v.box.x_um, *v.box.y_um, *(surface_um + depth for depth in v.box.depth_um), v.efficiency]
        for v in cell.additive_volumes()
    ]
    return Geometry(layers, lattice, np.array(boxes, float))
