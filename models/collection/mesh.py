"""A device as the kernels take it: slabs of depth, each with one kind of silicon and one plan view. Private."""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.collection.device import TOUCHING_UM, Device, Region
from sercat.models.collection.silicon import Doping
from sercat.models.collection.substrate import Substrate, substrate_of

# The columns of `slabs`: um2/ns, um/ns downward, and 1/ns.
DIFFUSIVITY, DRIFT, RECOMBINATION = range(3)
# A row of `shapes` opens with four sides of three numbers each. CELL_X and CELL_Y tell which neighbour it belongs to.
OWNER, CELL_X, CELL_Y, FUNNEL_UM = range(12, 16)
# An owner is a terminal's number, or one of these.
RECOMBINED, INSULATOR, LOST, FREE, UNFINISHED = -1, -2, -3, -4, -5
BUCKETS = 32  # along each side of the cell

_MOST_LOG_CHANGE = 0.15  # of the diffusivity within a slab
_MOST_LOG_DOPING_CHANGE = 1.5
_MARGIN_STEPS = 10
_NO_SIDE = (0.0, 0.0, np.inf)


class Plan(NamedTuple):
    """`listed[first[b] : first[b + 1]]` are the shapes within the margin of being nearest to a point of bucket b."""

    shapes: Floats
    first: Indices
    listed: Indices
    pitch_x: float
    pitch_y: float
    per_pitch_x: float
    per_pitch_y: float
    margin_um: float


class Mesh(NamedTuple):
    """Slab i lies between `levels_um[i]` and `levels_um[i + 1]`. No region lies below `floor`, a level."""

    levels_um: Floats
    slabs: Floats
    plan: Plan
    step_um: float
    floor: int
    substrate: Substrate
    reflecting_back: bool


def _doping_levels(doping: Doping, thickness_um: float) -> list[float]:
    levels = []
    for top, bottom in pairwise(np.unique(np.clip([0.0, *doping.depth_um, thickness_um], 0, thickness_um))):
        depth = np.linspace(top, bottom, 200)
        change = np.maximum(
            np.abs(np.diff(np.log(doping.diffusivity_um2_ns(depth)))) / _MOST_LOG_CHANGE,
            np.abs(np.diff(doping.log_at(depth))) / _MOST_LOG_DOPING_CHANGE,
        )
        if total := change.sum():
            levels += np.interp(np.linspace(0, total, int(total) + 2), np.cumsum([0, *change]), depth).tolist()
    return levels


def _levels(regions: list[Region], device: Device) -> Floats:
    faces = [0.0, device.thickness_um, *(depth for region in regions for depth in region.depth_um)]
    levels = np.unique(np.clip([*faces, *_doping_levels(device.doping, device.thickness_um)], 0, device.thickness_um))
    return np.asarray(levels[np.diff(levels, prepend=-1) > TOUCHING_UM])


def _slabs(doping: Doping, levels_um: Floats) -> Floats:
    inside_um = levels_um[:-1, None] + np.diff(levels_um)[:, None] * (np.arange(8) + 0.5) / 8
    diffusivity = 1 / (1 / doping.diffusivity_um2_ns(inside_um)).mean(axis=1)
    drift = -diffusivity * np.diff(doping.log_at(levels_um)) / np.diff(levels_um)
    return np.column_stack([diffusivity, drift, doping.recombination_per_ns(inside_um).mean(axis=1)])


def _shapes(region: Region, device: Device) -> list[list[float]]:
    """The region in this cell and in those around it. One as wide as the cell has no sides in that direction."""
    owner = device.terminals.index(region.terminal) if region.terminal else RECOMBINED
    extent = np.ptp(region.outline_um, axis=0)
    endless = (extent > np.array(device.pitch_um) - TOUCHING_UM) & (len(region.outline_um) == 4)
    sides = region.sides[np.abs(region.sides[:, :2]) @ endless < 0.5]
    rows = []
    for cell in product(*([0] if whole else [-1, 0, 1] for whole in endless)):
        moved = sides + np.outer(sides[:, :2] @ (np.array(cell) * device.pitch_um), [0, 0, 1])
        padded = [*moved.ravel().tolist(), *_NO_SIDE * (4 - len(sides))]
        rows.append([*padded, INSULATOR if region.kind == "insulator" else owner, *cell, region.funnel_um])
    return rows


def _nearby(shapes: Floats, device: Device, margin_um: float) -> Floats:
    """For each bucket and shape, whether it may hold a point of the bucket, be nearest to one, or be met in a step."""
    size = np.array(device.pitch_um) / BUCKETS
    middles = (np.array(list(product(range(BUCKETS), repeat=2))) + 0.5) * size
    sides = shapes[:, :12].reshape(-1, 4, 3)
    outside_um = (np.einsum("bk,psk->bps", middles, sides[..., :2]) - sides[..., 2]).max(axis=2)
    nearest_um = outside_um.min(axis=1, keepdims=True, initial=np.inf).clip(0)
    return np.asarray(outside_um <= nearest_um + np.hypot(*size) + margin_um)


def mesh_of(device: Device, step_um: float) -> Mesh:
    regions = [region for region in device.regions if region.kind != "passive"]
    levels_um = _levels(regions, device)
    by_region = [_shapes(region, device) for region in regions]
    shapes = np.array([row for rows in by_region for row in rows], float)
    top, bottom = np.array([region.depth_um for region in regions]).repeat([len(rows) for rows in by_region], axis=0).T
    counts, listed = [], []
    for middle_um in (levels_um[:-1] + levels_um[1:]) / 2:
        present = np.flatnonzero((top < middle_um) & (middle_um < bottom))
        nearby = _nearby(shapes[present], device, _MARGIN_STEPS * step_um)
        counts.append(nearby.sum(axis=1))
        listed.append(present[np.nonzero(nearby)[1]])
    first, (x_um, y_um) = np.cumsum([0, *np.concatenate(counts)]), map(float, device.pitch_um)
    plan = Plan(shapes, first, np.concatenate(listed), x_um, y_um, 1 / x_um, 1 / y_um, _MARGIN_STEPS * float(step_um))
    slabs, floor = _slabs(device.doping, levels_um), int(np.abs(levels_um - bottom.max()).argmin())
    diffusivity, drift, recombination = slabs[floor:].T
    substrate = substrate_of(diffusivity, drift, recombination, np.diff(levels_um[floor:]), device.reflecting_back)
    return Mesh(levels_um, slabs, plan, float(step_um), floor, substrate, device.reflecting_back)
