"""Where to put a reaction so that one of its ions can reach a volume, and the density of that choice. Private.

Each ion gives one aim: the depths within its reach, and at each depth the rectangle from which its path meets a cell.
A long-range ion gives a second, at the depths from which it ends near the volumes, where it ionises most. The reaction
is placed once by every aim, and each placing is weighted by the sum of all their densities. Every place from which any
charge could be collected lies in some aim, so the result is that of reactions spread evenly through the stack.
"""

import math

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel
from sercat.models.transport.geometry import Geometry, Lattice
from sercat.models.transport.slowing import Slowing, value_at
from sercat.models.transport.tracks import Point, Track, path_in_plane

# The columns of the table of aims. LOW and HIGH are silicon-equivalent depths.
LOW, HIGH, PATH_UM, UX, UY, DOWN = range(6)
_LONG_RANGE_UM = 30.0
_END_OF_RANGE = (0.9, 1.04)  # wide, since an equivalent thickness is only roughly so


@kernel
def _add_aim(aims: Floats, count: int, geometry: Geometry, track: Track, nearest_um: float, farthest_um: float) -> int:
    lattice, down = geometry.lattice, track.direction[2]
    top, bottom = lattice.top_equivalent, lattice.top_equivalent + lattice.bottom - lattice.top
    farthest_um = min(farthest_um, lattice.longest_equivalent)
    near, far = down * nearest_um, down * farthest_um
    low, high = max(top - max(near, far), 0.0), min(bottom - min(near, far), geometry.layers.equivalent_um[-1])
    if high <= low or farthest_um < nearest_um:
        return count
    aims[count, LOW], aims[count, HIGH] = low, high
    aims[count, UX], aims[count, UY], aims[count, DOWN] = track.direction
    return count + 1


@kernel
def add_aims(aims: Floats, count: int, geometry: Geometry, slowing: Slowing, track: Track) -> int:
    """Returns the new number of aims."""
    range_um = value_at(slowing.log_range_um, track.species, track.place)
    aims[count, PATH_UM] = aims[count + 1, PATH_UM] = min(range_um, geometry.lattice.longest_path)
    count = _add_aim(aims, count, geometry, track, 0.0, value_at(slowing.log_reach_um, track.species, track.place))
    if range_um > _LONG_RANGE_UM:
        count = _add_aim(aims, count, geometry, track, _END_OF_RANGE[0] * range_um, _END_OF_RANGE[1] * range_um)
    return count


@kernel
def rectangle(aims: Floats, aim: int, lattice: Lattice, depth_um: float) -> tuple[float, float, float, float]:
    """Its corner and its sides. One cell of an array stands for all, so no side exceeds the pitch."""
    enters_um, leaves_um = path_in_plane(lattice, depth_um, aims[aim, DOWN])
    length_um = max(min(leaves_um - enters_um, aims[aim, PATH_UM]), 0.0)
    ux, uy = aims[aim, UX], aims[aim, UY]
    return (
        lattice.x_low - ux * enters_um - max(ux, 0.0) * length_um,
        lattice.y_low - uy * enters_um - max(uy, 0.0) * length_um,
        min(lattice.x_high - lattice.x_low + abs(ux) * length_um, lattice.pitch_x),
        min(lattice.y_high - lattice.y_low + abs(uy) * length_um, lattice.pitch_y),
    )


@kernel
def _within(offset: float, side: float, pitch: float) -> bool:
    if pitch < math.inf:
        offset -= pitch * math.floor(offset / pitch)
    return side >= pitch or 0 <= offset <= side


@kernel
def density_per_um3(aims: Floats, count: int, own: int, lattice: Lattice, vertex: Point, equivalent_um: float) -> float:
    """Of all aims together. `own` drew this place, and counts whatever rounding says."""
    density = 0.0
    for aim in range(count):
        if aim == own or aims[aim, LOW] <= equivalent_um <= aims[aim, HIGH]:
            x, y, side_x, side_y = rectangle(aims, aim, lattice, vertex[2])
            inside = _within(vertex[0] - x, side_x, lattice.pitch_x) and _within(vertex[1] - y, side_y, lattice.pitch_y)
            if inside or aim == own:
                density += 1 / ((aims[aim, HIGH] - aims[aim, LOW]) * side_x * side_y)
    return density
