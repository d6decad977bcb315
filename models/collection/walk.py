"""The random walk of a carrier, in jumps as long as its surroundings allow. Private.

A jump ends when the carrier first lies a given distance above or below its start. That time is drawn from its exact
distribution, with the drift, and the move sideways is the Gaussian of that time. So a carrier lands exactly on every
level face. Only beside an upright wall does a jump shrink, to one step. Under all regions, one jump brings it back.
"""

import math
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.collection import mesh as m
from sercat.models.collection.mesh import Mesh, Plan
from sercat.models.collection.plan_view import NONE, bucket_of, clear_um, first_met, nearest, outside_um
from sercat.models.collection.substrate import LOG_FIRST, LOG_STEP, Substrate
from sercat.models.compiled import inner_kernel, kernel_step

_CLEARANCE = 2.5  # a wall stays this many jumps away, or one step
_MOST_PECLET, _MOST_PECLET_AT_LEVEL = 2.0, 0.5  # drift over diffusion in one jump
_MOST_JUMPS = 200_000
_TAIL = 0.1


def _exit_times(count: int = 4096) -> Floats:
    """Quantiles of the time at which a walk with unit diffusivity first lies at +1 or -1."""
    time, odd = np.geomspace(0.012, 3, 4000), np.arange(1, 60, 2)[:, None]
    inside = 4 / np.pi * ((-1.0) ** (odd // 2) / odd * np.exp(-((odd * np.pi) ** 2) * time / 4)).sum(axis=0)
    return np.asarray(np.interp(np.linspace(0, 1 - _TAIL, count), 1 - inside, time))


_EXIT_TIMES = _exit_times()


class Carriers(NamedTuple):
    """Changed in place. `place_um` has rows of x, y and depth, and x and y run on from cell to cell.

    `owner` is FREE until the carrier ends, and `cell` is then the column and row of the cell that took it.
    """

    place_um: Floats
    owner: Indices
    cell: Indices
    time_ns: Floats


@kernel_step
def _exit_time(share: float) -> float:
    if share >= 1 - _TAIL:
        return 4 / math.pi**2 * math.log(4 / (math.pi * (1 - share)))
    place = share / (1 - _TAIL) * (_EXIT_TIMES.size - 1)
    index = min(int(place), _EXIT_TIMES.size - 2)
    return float(_EXIT_TIMES[index] + (place - index) * (_EXIT_TIMES[index + 1] - _EXIT_TIMES[index]))


@kernel_step
def _jump_within(slabs: Floats, slab: int, room_um: float, rng: np.random.Generator) -> tuple[float, float]:
    """The change of depth, and the time. With a uniform drift, that time does not depend on the direction."""
    diffusivity, drift = slabs[slab, m.DIFFUSIVITY], slabs[slab, m.DRIFT]
    if drift == 0:
        return (room_um if rng.random() < 0.5 else -room_um), _exit_time(rng.random()) * room_um**2 / diffusivity
    length_um = min(room_um, _MOST_PECLET * diffusivity / abs(drift))
    peclet, time = drift * length_um / diffusivity, _exit_time(rng.random())
    while rng.random() > math.exp(-(peclet**2) * time / 4):
        time = _exit_time(rng.random())
    return (length_um if rng.random() * (1 + math.exp(-peclet)) < 1 else -length_um), time * length_um**2 / diffusivity


@kernel_step
def _longest_root_ns(mesh: Mesh, slab: int, room_um: float) -> float:
    """The longest jump from a level into a slab, over the root of its diffusivity."""
    diffusivity, thickness_um = mesh.slabs[slab, m.DIFFUSIVITY], mesh.levels_um[slab + 1] - mesh.levels_um[slab]
    by_drift_um = _MOST_PECLET_AT_LEVEL * diffusivity / abs(mesh.slabs[slab, m.DRIFT])
    return float(min(room_um, thickness_um, by_drift_um) / math.sqrt(diffusivity))


@kernel_step
def _side_of_level(slabs: Floats, slab: int, root_ns: float, heading: float) -> tuple[float, float, float]:
    """The jump's length; and the steady outflow and content of that side, for a unit density at the level."""
    length_um = root_ns * math.sqrt(slabs[slab, m.DIFFUSIVITY])
    peclet = heading * slabs[slab, m.DRIFT] * length_um / slabs[slab, m.DIFFUSIVITY]
    outflow = slabs[slab, m.DIFFUSIVITY] / length_um * (1 + peclet / 2 + peclet**2 / 12)
    return length_um, outflow, length_um * (0.5 + peclet / 12)


@kernel_step
def _jump_from_level(
    mesh: Mesh, level: int, can_rise: bool, can_sink: bool, room_um: float, rng: np.random.Generator
) -> tuple[float, float]:
    root_ns = _longest_root_ns(mesh, level - 1, room_um) if can_rise else math.inf
    root_ns = min(root_ns, _longest_root_ns(mesh, level, room_um)) if can_sink else root_ns
    up_um, up_flow, up_content = _side_of_level(mesh.slabs, level - 1, root_ns, -1.0) if can_rise else (0.0, 0.0, 0.0)
    down_um, down_flow, down_content = _side_of_level(mesh.slabs, level, root_ns, 1.0) if can_sink else (0.0, 0.0, 0.0)
    time_ns = 2 * _exit_time(rng.random()) * (up_content + down_content) / (up_flow + down_flow)
    return (-up_um if rng.random() * (up_flow + down_flow) < up_flow else down_um), time_ns


@kernel_step
def _quantile(table: Floats, row: int, share: float) -> float:
    low, high = 0, table.shape[1] - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if table[row, middle] <= share else (low, middle)
    within = (share - table[row, low]) / max(table[row, high] - table[row, low], 1e-300)
    return math.exp(LOG_FIRST + LOG_STEP * (low + max(within, 0.0)))


@kernel_step
def _jump_from_substrate(substrate: Substrate, row: int, rng: np.random.Generator) -> tuple[int, float, float]:
    """The carrier's fate; and if it comes back, its time and spread. Each is exact, and both are at one quantile."""
    share = rng.random()
    if share >= substrate.by_time[row, -1]:
        return (m.LOST if 1 - share < substrate.lost[row] else m.RECOMBINED), 0.0, 0.0
    return m.UNFINISHED, _quantile(substrate.by_time, row, share), _quantile(substrate.by_spread, row, share)


@kernel_step
def _move_sideways(
    plan: Plan, slab: int, x: float, y: float, wall: int, wall_um: float, spread_um2: float, rng: np.random.Generator
) -> tuple[float, float, int]:
    """The new place, and the shape that collects the carrier on its way, if any. `spread_um2` is D t."""
    dx, dy = math.sqrt(2 * spread_um2) * rng.standard_normal(), math.sqrt(2 * spread_um2) * rng.standard_normal()
    if wall == NONE:
        return x + dx, y + dy, NONE
    if dx * dx + dy * dy >= wall_um * wall_um:
        bucket = bucket_of(plan, slab, x, y)
        for _ in range(6):
            met, side, share = first_met(plan, bucket, x, y, dx, dy)
            if met == NONE:
                break
            x, y, dx, dy = x + share * dx, y + share * dy, (1 - share) * dx, (1 - share) * dy
            if plan.shapes[met, m.OWNER] != m.INSULATOR:
                return x, y, met
            inward = 2 * (dx * plan.shapes[met, side] + dy * plan.shapes[met, side + 1])
            dx, dy = dx - inward * plan.shapes[met, side], dy - inward * plan.shapes[met, side + 1]
    if plan.shapes[wall, m.OWNER] != m.INSULATOR:
        # A path may have touched the wall between two points outside it.
        exponent = wall_um * outside_um(plan.shapes, wall, x + dx, y + dy) / spread_um2
        if exponent < 12 and rng.random() < math.exp(-exponent):
            return x, y, wall
    return x + dx, y + dy, NONE


@kernel_step
def slab_at(levels_um: Floats, depth_um: float) -> int:
    slab = 0
    while slab < levels_um.size - 2 and levels_um[slab + 1] <= depth_um:
        slab += 1
    return slab


@kernel_step
def _walk_one(mesh: Mesh, carriers: Carriers, index: int, rng: np.random.Generator) -> None:
    plan, levels, last_level = mesh.plan, mesh.levels_um, mesh.levels_um.size - 1
    x, y, depth = carriers.place_um[index, 0], carriers.place_um[index, 1], carriers.place_um[index, 2]
    column, row = math.floor(x / plan.pitch_x), math.floor(y / plan.pitch_y)
    x, y = x - column * plan.pitch_x, y - row * plan.pitch_y
    slab, owner, taker, time_ns, lives = slab_at(levels, depth), m.UNFINISHED, NONE, 0.0, -math.log(1 - rng.random())
    wall, wall_um = nearest(plan, slab, x, y)
    for _ in range(_MOST_JUMPS):
        above_um, below_um = depth - levels[slab], levels[slab + 1] - depth
        at_top = above_um < below_um
        level, beyond = (slab, slab - 1) if at_top else (slab + 1, slab + 1)
        from_substrate = False
        if min(above_um, below_um) > 1e-9:
            room_um = min(above_um, below_um, max(mesh.step_um, clear_um(plan, slab, x, y, wall, wall_um) / _CLEARANCE))
            sunk_um, took_ns = _jump_within(mesh.slabs, slab, room_um, rng)
        elif level == last_level and not mesh.reflecting_back:
            owner = m.LOST
            break
        elif level > mesh.floor:
            from_substrate = True
        else:
            other, other_um = nearest(plan, beyond, x, y) if 0 < level < last_level else (NONE, -math.inf)
            if other_um <= 0 and other != NONE and plan.shapes[other, m.OWNER] != m.INSULATOR:
                taker = other
                break
            free_um = min(wall_um, abs(other_um))
            if level == 0 or other == wall != NONE:  # one wall runs through the level
                free_um = clear_um(plan, slab, x, y, wall, wall_um)
                free_um = min(free_um, clear_um(plan, beyond, x, y, other, other_um)) if level else free_um
            room_um, is_open = max(mesh.step_um, free_um / _CLEARANCE), other_um > 0
            sunk_um, took_ns = _jump_from_level(mesh, level, is_open or not at_top, is_open or at_top, room_um, rng)
            depth = levels[level]
            if (sunk_um < 0) == at_top:
                slab, wall, wall_um = beyond, other, other_um
        if from_substrate:
            owner, took_ns, spread_um2 = _jump_from_substrate(mesh.substrate, level - mesh.floor, rng)
            slab, depth, wall, wall_um = mesh.floor, levels[mesh.floor], NONE, math.inf
        else:
            depth, spread_um2 = depth + sunk_um, mesh.slabs[slab, m.DIFFUSIVITY] * took_ns
        new_x, new_y, taker = _move_sideways(plan, slab, x, y, wall, wall_um, spread_um2, rng)
        took_ns /= 1 if taker == NONE else 2
        time_ns, lives = (
            time_ns + took_ns,
            lives - (0 if from_substrate else took_ns * mesh.slabs[slab, m.RECOMBINATION]),
        )
        if lives < 0:
            owner, taker = m.RECOMBINED, NONE
        if owner != m.UNFINISHED or taker != NONE:
            x, y = new_x, new_y
            break
        across, along = math.floor(new_x * plan.per_pitch_x), math.floor(new_y * plan.per_pitch_y)
        new_x, new_y = new_x - across * plan.pitch_x, new_y - along * plan.pitch_y
        other, other_um = nearest(plan, slab, new_x, new_y)
        if other_um > 0 or plan.shapes[other, m.OWNER] != m.INSULATOR:  # or else it stays where it was
            x, y, column, row, wall, wall_um = new_x, new_y, column + across, row + along, other, other_um
            if wall_um <= 0:
                taker = wall
                break
    carriers.place_um[index, 0], carriers.place_um[index, 1] = x + column * plan.pitch_x, y + row * plan.pitch_y
    if taker != NONE:
        owner = int(plan.shapes[taker, m.OWNER])
        column, row = column + int(plan.shapes[taker, m.CELL_X]), row + int(plan.shapes[taker, m.CELL_Y])
    carriers.place_um[index, 2], carriers.owner[index], carriers.time_ns[index] = depth, owner, time_ns
    carriers.cell[index, 0], carriers.cell[index, 1] = column, row


@inner_kernel
def walk(mesh: Mesh, carriers: Carriers, rng: np.random.Generator) -> None:
    """Follow every free carrier, from plain silicon, until it is collected, recombines or is lost."""
    for index in range(carriers.owner.size):
        if carriers.owner[index] == m.FREE:
            _walk_one(mesh, carriers, index, rng)


def free_carriers(place_um: Floats) -> Carriers:
    count = len(place_um)
    return Carriers(np.array(place_um, float), np.full(count, m.FREE), np.zeros((count, 2), np.intp), np.zeros(count))
