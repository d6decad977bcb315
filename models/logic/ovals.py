"""Which gates an oval strikes."""

import math
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import inner_kernel, kernel_step, unsigned
from sercat.models.logic.functions import MOST_STATE_INPUTS
from sercat.models.logic.graph import Graph, Words
from sercat.models.logic.layout import ZoneMap
from sercat.models.logic.vectors import input_state, value_in


class Oval(NamedTuple):
    """The semi-axes, and the direction of the long one."""

    x_um: float
    y_um: float
    long_um: float
    short_um: float
    cos: float
    sin: float


class Struck(NamedTuple):
    """The gates of one strike. The first has the zone nearest to its centre."""

    node: Indices
    width_ps: Floats


def room_for_struck(graph: Graph, spare: int = 0) -> Struck:
    return Struck(np.empty(graph.ends.size + spare, np.intp), np.empty(graph.ends.size + spare))


@kernel_step
def swap(struck: Struck, one: int, other: int) -> None:
    struck.node[one], struck.node[other] = struck.node[other], struck.node[one]
    struck.width_ps[one], struck.width_ps[other] = struck.width_ps[other], struck.width_ps[one]


@kernel_step
def _squared_distance(x: float, y: float, dx: float, dy: float) -> float:
    """From the origin to the segment from (x, y) - (dx, dy) to (x, y) + (dx, dy)."""
    along = min(max(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), -1.0), 1.0)
    return (x + along * dx) ** 2 + (y + along * dy) ** 2


@inner_kernel
def touches(oval: Oval, x_um: float, y_um: float, half_x_um: float, half_y_um: float) -> bool:
    """Whether a box, centred this far from the oval, shares a point with it. The oval is mapped to the unit circle."""
    if abs(x_um) <= half_x_um and abs(y_um) <= half_y_um:
        return True
    xu, xv = oval.cos / oval.long_um, -oval.sin / oval.short_um
    yu, yv = oval.sin / oval.long_um, oval.cos / oval.short_um
    near_x, near_y = x_um - math.copysign(half_x_um, x_um), y_um - math.copysign(half_y_um, y_um)
    upright = _squared_distance(near_x * xu + y_um * yu, near_x * xv + y_um * yv, half_y_um * yu, half_y_um * yv)
    level = _squared_distance(x_um * xu + near_y * yu, x_um * xv + near_y * yv, half_x_um * xu, half_x_um * xv)
    return min(upright, level) <= 1


@kernel_step
def _is_sensitive(graph: Graph, values: Words, vector: int, node: int, states: int) -> bool:
    is_wide = graph.fanin_start[node + 1] - graph.fanin_start[node] > MOST_STATE_INPUTS
    state = value_in(values, node, vector) if is_wide else input_state(graph, values, node, vector)
    return states >> state & 1 == 1


@kernel_step
def _bins(offset_um: float, reach_um: float, bin_um: float, count: int) -> tuple[int, int]:
    first, last = math.floor((offset_um - reach_um) / bin_um), math.floor((offset_um + reach_um) / bin_um)
    return min(max(first, 0), count), min(max(last + 1, 0), count)


@kernel_step
def find_struck(
    graph: Graph, zones: ZoneMap, values: Words, vector: int, oval: Oval, widths_ps: Floats, struck: Struck
) -> int:
    """Fill `struck`, and return the count. `widths_ps` are those of n and p zones; a gate takes the wider."""
    reach_x = math.sqrt((oval.long_um * oval.cos) ** 2 + (oval.short_um * oval.sin) ** 2)
    reach_y = math.sqrt((oval.long_um * oval.sin) ** 2 + (oval.short_um * oval.cos) ** 2)
    left, right = _bins(oval.x_um - zones.origin_um[0], reach_x + zones.reach_um[0], zones.bin_um, zones.columns)
    bottom, top = _bins(oval.y_um - zones.origin_um[1], reach_y + zones.reach_um[1], zones.bin_um, zones.rows)
    count, nearest, least = 0, 0, math.inf
    for row in range(bottom, top):
        for each in range(zones.bin_start[row * zones.columns + left], zones.bin_start[row * zones.columns + right]):
            zone = unsigned(each)
            x_um, y_um = zones.centre_um[zone, 0] - oval.x_um, zones.centre_um[zone, 1] - oval.y_um
            half_x_um, half_y_um, node = zones.half_um[zone, 0], zones.half_um[zone, 1], unsigned(zones.node[zone])
            if (abs(x_um) > reach_x + half_x_um) | (abs(y_um) > reach_y + half_y_um):
                continue
            if touches(oval, x_um, y_um, half_x_um, half_y_um) and _is_sensitive(
                graph, values, vector, node, zones.states[zone]
            ):
                place = 0
                while place < count and struck.node[place] != node:
                    place += 1
                before_ps = struck.width_ps[place] if place < count else 0.0
                struck.node[place], struck.width_ps[place] = node, max(before_ps, widths_ps[int(zones.is_p[zone])])
                count = max(count, place + 1)
                if x_um**2 + y_um**2 < least:
                    nearest, least = place, x_um**2 + y_um**2
    swap(struck, 0, nearest)
    return count
