"""Where to put a reaction so that one of its ions can reach a volume, and the density of that choice. Private.

Each ion gives one aim: the depths within its reach, and at each depth the rectangle from which its path meets a cell.
A long-range ion gives a second, at the depths from which it ends near the volumes, where it ionises most. The reaction
is placed once by every aim, and each placing is weighted by the sum of all their densities. Every place from which any
charge could be collected lies in some aim, so the result is that of reactions spread evenly through the stack.
"""

import math

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel, kernel_part
from sercat.models.transport.geometry import Lattice
from sercat.models.transport.slowing import Slowing, value_at
from sercat.models.transport.stack import Span
from sercat.models.transport.tracks import Point, Track, path_in_plane

# The columns of the table of aims. LOW and HIGH are silicon-equivalent depths. The rectangle has axes u and v, turned
# from x and y by an angle with this COSINE and SINE.
COLUMNS = 8
LOW, HIGH, PATH_UM, COSINE, SINE, ALONG_U, ALONG_V, DOWN = range(COLUMNS)
_LONG_RANGE_UM = 30.0
_END_OF_RANGE = (0.9, 1.04)  # wide, since an equivalent thickness is only roughly so


@kernel_part
def _add_aim(aims: Floats, count: int, lattice: Lattice, allowed: Span, track: Track, path_um: Span) -> int:
    (ux, uy, down), farthest_um = track.direction, min(path_um[1], lattice.longest_equivalent)
    top, bottom = lattice.top_equivalent, lattice.top_equivalent + lattice.bottom - lattice.top
    near, far = down * path_um[0], down * farthest_um
    low, high = max(top - max(near, far), allowed[0]), min(bottom - min(near, far), allowed[1])
    if high <= low or farthest_um < path_um[0]:
        return count
    sideways = math.hypot(ux, uy)
    # Turned along the path, a rectangle stays narrow however far the ion grazes. In an array the pitch bounds it.
    cosine, sine = (ux / sideways, uy / sideways) if lattice.pitch_x == math.inf and sideways > 0 else (1.0, 0.0)
    aims[count, LOW], aims[count, HIGH], aims[count, COSINE], aims[count, SINE] = low, high, cosine, sine
    aims[count, ALONG_U], aims[count, ALONG_V], aims[count, DOWN] = (
        ux * cosine + uy * sine,
        uy * cosine - ux * sine,
        down,
    )
    return count + 1


@kernel_part
def add_aims(aims: Floats, count: int, lattice: Lattice, allowed: Span, slowing: Slowing, track: Track) -> int:
    """Returns the new number of aims. `allowed` are the equivalent depths between which the target nuclei lie."""
    range_um = value_at(slowing.log_range_um, track.species, track.place)
    reach_um = value_at(slowing.log_reach_um, track.species, track.place)
    aims[count, PATH_UM] = aims[count + 1, PATH_UM] = min(range_um, lattice.longest_path)
    count = _add_aim(aims, count, lattice, allowed, track, (0.0, reach_um))
    if range_um > _LONG_RANGE_UM:
        count = _add_aim(
            aims, count, lattice, allowed, track, (_END_OF_RANGE[0] * range_um, _END_OF_RANGE[1] * range_um)
        )
    return count


@kernel_part
def _rectangle(aims: Floats, aim: int, lattice: Lattice, depth_um: float) -> tuple[float, float, float, float]:
    """Its middle in x and y, and its sides. One cell of an array stands for all, so no side exceeds the pitch."""
    enters_um, leaves_um = path_in_plane(lattice, depth_um, aims[aim, DOWN])
    length_um = max(min(leaves_um - enters_um, aims[aim, PATH_UM]), 0.0)
    cosine, sine, along_u, along_v = aims[aim, COSINE], aims[aim, SINE], aims[aim, ALONG_U], aims[aim, ALONG_V]
    width_x, width_y, halfway_um = (
        lattice.x_high - lattice.x_low,
        lattice.y_high - lattice.y_low,
        enters_um + length_um / 2,
    )
    return (
        lattice.x_low + width_x / 2 - (along_u * cosine - along_v * sine) * halfway_um,
        lattice.y_low + width_y / 2 - (along_u * sine + along_v * cosine) * halfway_um,
        min(abs(cosine) * width_x + abs(sine) * width_y + abs(along_u) * length_um, lattice.pitch_x),
        min(abs(sine) * width_x + abs(cosine) * width_y + abs(along_v) * length_um, lattice.pitch_y),
    )


@kernel_part
def vertex_at(aims: Floats, aim: int, lattice: Lattice, depth_um: float, shares: Span) -> Point:
    """The place at these shares of the rectangle's two sides."""
    x, y, side_u, side_v = _rectangle(aims, aim, lattice, depth_um)
    u, v = (shares[0] - 0.5) * side_u, (shares[1] - 0.5) * side_v
    return x + u * aims[aim, COSINE] - v * aims[aim, SINE], y + u * aims[aim, SINE] + v * aims[aim, COSINE], depth_um


@kernel
def _within(offset: float, side: float, pitch: float) -> bool:
    if pitch < math.inf:
        offset -= pitch * math.floor(offset / pitch + 0.5)
    return side >= pitch or abs(offset) <= side / 2


@kernel_part
def density_per_um3(aims: Floats, count: int, own: int, lattice: Lattice, vertex: Point, equivalent_um: float) -> float:
    """Of all aims together. `own` drew this place, and counts whatever rounding says."""
    density = 0.0
    for aim in range(count):
        if aim == own or aims[aim, LOW] <= equivalent_um <= aims[aim, HIGH]:
            x, y, side_u, side_v = _rectangle(aims, aim, lattice, vertex[2])
            u = (vertex[0] - x) * aims[aim, COSINE] + (vertex[1] - y) * aims[aim, SINE]
            v = (vertex[1] - y) * aims[aim, COSINE] - (vertex[0] - x) * aims[aim, SINE]
            if aim == own or (_within(u, side_u, lattice.pitch_x) and _within(v, side_v, lattice.pitch_y)):
                density += 1 / ((aims[aim, HIGH] - aims[aim, LOW]) * side_u * side_v)
    return density
