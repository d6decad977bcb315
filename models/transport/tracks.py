"""One ion on a straight path: through the layers, and then through the volumes of each cell that it meets. Private."""

import math
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel, kernel_part
from sercat.models.transport.geometry import Geometry, Lattice, Layers
from sercat.models.transport.slowing import SILICON, Slowing, ionising_MeV, place_of, value_at
from sercat.models.units import SILICON_FC_PER_MEV

Point = tuple[float, float, float]

# The columns of the table of struck cells. The ion that gave a cell the most charge is blamed for its upset.
COLUMN, ROW, CHARGE_FC, BLAMED_FC, BLAMED_Z = range(5)


class Track(NamedTuple):
    """`place` is the energy as an index of the tables, and the direction's depth part is never zero."""

    z: int
    species: int
    place: float
    direction: Point


def new_struck_cells() -> Floats:
    return np.empty((20_000, 5))


@kernel_part
def path_in_plane(lattice: Lattice, depth_um: float, down: float) -> tuple[float, float]:
    """How far along its path an ion enters and leaves the plane of the volumes. It may do neither."""
    to_top, to_bottom = (lattice.top - depth_um) / down, (lattice.bottom - depth_um) / down
    return max(min(to_top, to_bottom), 0.0), max(to_top, to_bottom)


@kernel_part
def range_on_arrival_um(
    layers: Layers, slowing: Slowing, track: Track, layer: int, depth_um: float, last_layer: int, path_um: float
) -> float:
    """The range left after a path from a depth of one layer into a layer of silicon."""
    down, species_count = track.direction[2], slowing.log_reach_um.shape[0]
    inside, travelled_um = layers.material[layer], 0.0
    row = inside * species_count + track.species
    range_um = value_at(slowing.log_range_um, row, track.place)
    while layer != last_layer:
        to_boundary_um = (layers.boundaries_um[layer + (down > 0)] - depth_um) / down
        range_um, travelled_um = range_um - (to_boundary_um - travelled_um), to_boundary_um
        if range_um <= 0:
            return 0.0
        layer += 1 if down > 0 else -1
        if layers.material[layer] != inside:
            place, inside = place_of(slowing.log_range_um, row, range_um), layers.material[layer]
            row = inside * species_count + track.species
            range_um = value_at(slowing.log_range_um, row, place)
    return range_um - (path_um - travelled_um) if inside == SILICON else 0.0


@kernel_part
def clipped(start: float, speed: float, low: float, high: float, first: float, last: float) -> tuple[float, float]:
    """The part of a stretch of path that lies between two planes."""
    if speed == 0:
        return (first, last) if low <= start <= high else (1.0, 0.0)
    a, b = (low - start) / speed, (high - start) / speed
    return max(first, min(a, b)), min(last, max(a, b))


@kernel_part
def _cells_between(a: float, b: float, low: float, high: float, pitch: float) -> tuple[int, int]:
    """Along one axis, the first cell whose volumes lie between two points, and the one after the last."""
    if pitch == math.inf:
        return 0, int(min(a, b) <= high and max(a, b) >= low)
    return math.ceil((min(a, b) - high) / pitch), math.floor((max(a, b) - low) / pitch) + 1


@kernel_part
def _collected_fC(
    boxes: Floats, slowing: Slowing, track: Track, start: Point, range_um: float, length_um: float
) -> float:
    """What one cell collects, with the start given in that cell's own coordinates."""
    energy_MeV = 0.0
    for box in range(boxes.shape[0]):
        first, last = 0.0, length_um
        for axis in range(3):
            low, high = boxes[box, 2 * axis], boxes[box, 2 * axis + 1]
            first, last = clipped(start[axis], track.direction[axis], low, high, first, last)
        if last > first:
            before = ionising_MeV(slowing, track.species, range_um - first)
            energy_MeV += boxes[box, 6] * (before - ionising_MeV(slowing, track.species, range_um - last))
    return energy_MeV * SILICON_FC_PER_MEV


@kernel
def _record(struck: Floats, earlier: int, count: int, column: int, row: int, charge_fC: float, z: int) -> int:
    """Only the first `earlier` entries can be of the same cell, since one ion meets each cell once."""
    for entry in range(earlier):
        if struck[entry, COLUMN] == column and struck[entry, ROW] == row:
            struck[entry, CHARGE_FC] += charge_fC
            if charge_fC > struck[entry, BLAMED_FC]:
                struck[entry, BLAMED_FC], struck[entry, BLAMED_Z] = charge_fC, z
            return count
    if count == struck.shape[0]:
        return count
    struck[count, COLUMN], struck[count, ROW], struck[count, BLAMED_Z] = column, row, z
    struck[count, CHARGE_FC] = struck[count, BLAMED_FC] = charge_fC
    return count + 1


@kernel
def follow(
    geometry: Geometry, slowing: Slowing, track: Track, vertex: Point, layer: int, struck: Floats, count: int
) -> int:
    """Add an ion's charge to the `count` cells struck so far, and return their new number."""
    lattice, (ux, uy, down) = geometry.lattice, track.direction
    enters_um, leaves_um = path_in_plane(lattice, vertex[2], down)
    if leaves_um <= enters_um:
        return count
    range_um = range_on_arrival_um(geometry.layers, slowing, track, layer, vertex[2], lattice.layer, enters_um)
    length_um, earlier = min(leaves_um - enters_um, range_um, lattice.longest_path), count
    if length_um <= 0:
        return count
    x, y, depth = vertex[0] + ux * enters_um, vertex[1] + uy * enters_um, vertex[2] + down * enters_um
    first_column, end_column = _cells_between(x, x + ux * length_um, lattice.x_low, lattice.x_high, lattice.pitch_x)
    for column in range(first_column, end_column):
        own_x = x - column * lattice.pitch_x if column else x
        first, last = clipped(own_x, ux, lattice.x_low, lattice.x_high, 0.0, length_um)
        first_row, end_row = _cells_between(
            y + uy * first, y + uy * last, lattice.y_low, lattice.y_high, lattice.pitch_y
        )
        for row in range(first_row, end_row):
            own_y = y - row * lattice.pitch_y if row else y
            charge_fC = _collected_fC(geometry.boxes, slowing, track, (own_x, own_y, depth), range_um, length_um)
            if charge_fC > 0:
                count = _record(struck, earlier, count, column, row, charge_fC, track.z)
    return count
