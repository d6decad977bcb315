"""From tracks in the silicon to packets of charge, and which of those are collected promptly. Private."""

import math
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.collection import mesh as m
from sercat.models.collection.mesh import Mesh
from sercat.models.collection.plan_view import NONE, longest_funnel_at
from sercat.models.collection.walk import Carriers, free_carriers, slab_at
from sercat.models.compiled import kernel, kernel_part, kernel_step
from sercat.models.transport.geometry import MOST_CELLS_CROSSED
from sercat.models.transport.slowing import Slowing, ionising_MeV, place_of, value_at
from sercat.models.units import SILICON_FC_PER_MEV

_MOST_PROBES = 200_000
# The columns of a track's funnels: the stretch of path that each drains, and where the charge goes.
_FROM_UM, _TO_UM, _SHAPE, _CELL_X, _CELL_Y = range(5)


class Tracks(NamedTuple):
    """Ions where they start in the silicon or enter it, in the order of their events, with the range left to them."""

    event: Indices
    species: Indices
    range_um: Floats
    start_um: Floats
    direction: Floats


class Packets(NamedTuple):
    event: Indices
    charge_fC: Floats
    carriers: Carriers


@kernel
def _measure(mesh: Mesh, slowing: Slowing, tracks: Tracks, length_um: Floats, charge_fC: Floats) -> None:
    longest_um = MOST_CELLS_CROSSED * min(mesh.plan.pitch_x, mesh.plan.pitch_y)
    for track in range(tracks.event.size):
        down, range_um, species = tracks.direction[track, 2], tracks.range_um[track], tracks.species[track]
        to_face_um = ((mesh.levels_um[-1] if down > 0 else 0.0) - tracks.start_um[track, 2]) / down
        sideways = math.hypot(tracks.direction[track, 0], tracks.direction[track, 1])
        length_um[track] = max(min(range_um, to_face_um, longest_um / sideways), 0.0)
        left_MeV = ionising_MeV(slowing, species, range_um - length_um[track])
        charge_fC[track] = (ionising_MeV(slowing, species, range_um) - left_MeV) * SILICON_FC_PER_MEV


@kernel_step
def _holder(mesh: Mesh, tracks: Tracks, track: int, path_um: float) -> tuple[int, int, int]:
    """The shape that holds a point of a track, if any, and the column and row of its cell."""
    plan, depth = mesh.plan, tracks.start_um[track, 2] + path_um * tracks.direction[track, 2]
    if depth > mesh.levels_um[mesh.floor]:
        return NONE, 0, 0
    x = tracks.start_um[track, 0] + path_um * tracks.direction[track, 0]
    y = tracks.start_um[track, 1] + path_um * tracks.direction[track, 1]
    column, row = math.floor(x / plan.pitch_x), math.floor(y / plan.pitch_y)
    shape = longest_funnel_at(plan, slab_at(mesh.levels_um, depth), x - column * plan.pitch_x, y - row * plan.pitch_y)
    if shape == NONE:
        return NONE, 0, 0
    return shape, column + int(plan.shapes[shape, m.CELL_X]), row + int(plan.shapes[shape, m.CELL_Y])


@kernel_part
def _add_funnel(funnels: Floats, count: int, from_um: float, to_um: float, holder: tuple[int, int, int]) -> int:
    if to_um <= from_um or count == funnels.shape[0]:
        return count
    funnels[count, _FROM_UM], funnels[count, _TO_UM] = from_um, to_um
    funnels[count, _SHAPE], funnels[count, _CELL_X], funnels[count, _CELL_Y] = holder
    return count + 1


@kernel_part
def _share_gap(
    shapes: Floats,
    funnels: Floats,
    count: int,
    gap_um: tuple[float, float],
    before: tuple[int, int, int],
    after: tuple[int, int, int],
) -> int:
    """The funnels in plain silicon between two regions of a track. Two that would meet share it by their lengths."""
    first_um = shapes[before[0], m.FUNNEL_UM] if before[0] != NONE else 0.0
    second_um = shapes[after[0], m.FUNNEL_UM] if after[0] != NONE else 0.0
    if first_um + second_um == 0:
        return count
    shrink = min((gap_um[1] - gap_um[0]) / (first_um + second_um), 1.0)
    count = _add_funnel(funnels, count, gap_um[0], gap_um[0] + first_um * shrink, before)
    return _add_funnel(funnels, count, gap_um[1] - second_um * shrink, gap_um[1], after)


@kernel_part
def _find_funnels(mesh: Mesh, tracks: Tracks, track: int, length_um: float, spacing_um: float, funnels: Floats) -> int:
    """Probe the part of a track among the regions. Returns the number of funnels, which follow the path."""
    down = tracks.direction[track, 2]
    to_deepest_um = (mesh.levels_um[mesh.floor] - tracks.start_um[track, 2]) / down
    first_um, last_um = (0.0, min(to_deepest_um, length_um)) if down > 0 else (max(to_deepest_um, 0.0), length_um)
    probes = min(math.ceil((last_um - first_um) / spacing_um), _MOST_PROBES) if last_um > first_um else 0
    count, before, gap_from_um, in_gap = 0, (NONE, 0, 0), 0.0, True
    for probe in range(probes):
        from_um = first_um + (last_um - first_um) * probe / probes
        to_um = first_um + (last_um - first_um) * (probe + 1) / probes
        holder = _holder(mesh, tracks, track, (from_um + to_um) / 2)
        if holder[0] != NONE:
            if in_gap:
                count = _share_gap(mesh.plan.shapes, funnels, count, (gap_from_um, from_um), before, holder)
            before, gap_from_um = holder, to_um
        in_gap = holder[0] == NONE
    return _share_gap(mesh.plan.shapes, funnels, count, (gap_from_um, length_um), before, (NONE, 0, 0))


@kernel
def _lay_packets(
    mesh: Mesh,
    slowing: Slowing,
    tracks: Tracks,
    sizes: tuple[Floats, Floats, Indices],
    times_ns: tuple[float, float],
    spacing_um: float,
    carriers: Carriers,
    rng: np.random.Generator,
) -> None:
    """Each packet lies at random within its own share of the track's charge."""
    (length_um, charge_fC, counts), index, funnels = sizes, 0, np.empty((4096, 5))
    for track in range(tracks.event.size):
        species, range_um = tracks.species[track], tracks.range_um[track]
        at_start_MeV, funnel = ionising_MeV(slowing, species, range_um), 0
        funnel_count = _find_funnels(mesh, tracks, track, length_um[track], spacing_um, funnels)
        for packet in range(counts[track]):
            left_MeV = at_start_MeV - (packet + rng.random()) / counts[track] * charge_fC[track] / SILICON_FC_PER_MEV
            left_um = value_at(slowing.log_range_um, species, place_of(slowing.log_ionising_MeV, species, left_MeV))
            path_um = min(max(range_um - left_um, 0.0), length_um[track])
            for axis in range(3):
                carriers.place_um[index, axis] = tracks.start_um[track, axis] + path_um * tracks.direction[track, axis]
            (shape, column, row), pulse_ns = _holder(mesh, tracks, track, path_um), times_ns[0]
            while funnel < funnel_count and funnels[funnel, _TO_UM] < path_um:
                funnel += 1
            if shape == NONE and funnel < funnel_count and funnels[funnel, _FROM_UM] <= path_um:
                shape, column, row = (
                    int(funnels[funnel, _SHAPE]),
                    int(funnels[funnel, _CELL_X]),
                    int(funnels[funnel, _CELL_Y]),
                )
                pulse_ns = times_ns[1]
            if shape != NONE:
                carriers.owner[index], carriers.time_ns[index] = (
                    int(mesh.plan.shapes[shape, m.OWNER]),
                    -pulse_ns * math.log(1 - rng.random()),
                )
                carriers.cell[index, 0], carriers.cell[index, 1] = column, row
            index += 1


def make_packets(
    mesh: Mesh,
    slowing: Slowing,
    tracks: Tracks,
    packet_fC: float,
    times_ns: tuple[float, float],
    rng: np.random.Generator,
) -> tuple[Packets, Floats]:
    """The packets, and the charge of each track. `times_ns` are those of a region's pulse, and a funnel's."""
    length_um, charge_fC = np.empty((2, tracks.event.size))
    _measure(mesh, slowing, tracks, length_um, charge_fC)
    counts = np.ceil(charge_fC / packet_fC).astype(np.intp)
    carriers = free_carriers(np.empty((counts.sum(), 3)))
    spacing_um = min(2 * mesh.step_um, mesh.levels_um[mesh.floor] / 100)
    _lay_packets(mesh, slowing, tracks, (length_um, charge_fC, counts), times_ns, spacing_um, carriers, rng)
    return Packets(tracks.event.repeat(counts), (charge_fC / counts.clip(1)).repeat(counts), carriers), charge_fC
