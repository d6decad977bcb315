"""Place a batch of reactions in the stack, follow their ions, and tally the upsets. Private."""

import math
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import kernel, kernel_part
from sercat.models.reactions.events import Events
from sercat.models.transport import aiming
from sercat.models.transport.geometry import Geometry, Lattice
from sercat.models.transport.slowing import HIGHEST_Z, Slowing, grid_place, species_of
from sercat.models.transport.tracks import BLAMED_Z, CHARGE_FC, Point, Track, follow, new_struck_cells

# The rows of a tally, whose columns are the critical charges. Row BY_ELEMENT + Z holds the upsets laid to that element.
UPSETS, SQUARES, MULTIPLE, FLIPS, BY_ELEMENT = 0, 1, 2, 3, 3
TALLY_ROWS = BY_ELEMENT + HIGHEST_Z + 1
_LEAST_DOWN = 1e-9


class Exposure(NamedTuple):
    """A beam on one kind of nucleus. By layer, the reactions for each neutron and silicon-equivalent um;
    by boundary, the mean free paths crossed. `heading` is 1 from the front, and -1 from the back.
    """

    reactions_per_um: Floats
    free_paths: Floats
    heading: float


class _Scratch(NamedTuple):
    """`ions` holds each ion's Z, species, place and direction, and `history` one reaction's upsets by charge."""

    ions: Floats
    aims: Floats
    struck: Floats
    history: Floats


@kernel_part
def _track(ions: Floats, ion: int) -> Track:
    return Track(int(ions[ion, 0]), int(ions[ion, 1]), ions[ion, 2], (ions[ion, 3], ions[ion, 4], ions[ion, 5]))


@kernel_part
def _turn_ions(ions: Floats, events: Events, species: Indices, event: int, heading: float, azimuth: float) -> int:
    """Copy an event's ions, turned about the beam. Returns their number."""
    count, cosine, sine = 0, math.cos(azimuth), math.sin(azimuth)
    for row in range(events.first[event], events.first[event + 1]):
        place = grid_place(events.energy_MeV[row]) if species[row] >= 0 else -1.0
        if place > 0:
            ux, uy, down = events.direction[row, 0], events.direction[row, 1], events.direction[row, 2] * heading
            ions[count, 0], ions[count, 1], ions[count, 2] = events.z[row], species[row], place
            ions[count, 3], ions[count, 4] = cosine * ux - sine * uy, sine * ux + cosine * uy
            ions[count, 5] = math.copysign(max(abs(down), _LEAST_DOWN), down)
            count += 1
    return count


@kernel_part
def _depths_with_targets(boundaries_um: Floats, reactions_per_um: Floats) -> tuple[float, float]:
    low_um, high_um = math.inf, 0.0
    for layer in range(reactions_per_um.size):
        if reactions_per_um[layer] > 0:
            low_um, high_um = min(low_um, boundaries_um[layer]), boundaries_um[layer + 1]
    return low_um, high_um


@kernel_part
def _is_too_far(lattice: Lattice, vertex: Point) -> bool:
    x = vertex[0] - (lattice.x_low + lattice.x_high) / 2
    y = vertex[1] - (lattice.y_low + lattice.y_high) / 2
    depth = vertex[2] - (lattice.top + lattice.bottom) / 2
    return x * x + y * y + depth * depth > lattice.radius * lattice.radius


@kernel_part
def _add_below(tally: Floats, row: int, qcrit_fC: Floats, charge_fC: float, weight: float) -> None:
    for column in range(qcrit_fC.size):
        if qcrit_fC[column] > charge_fC:
            return
        tally[row, column] += weight


@kernel_part
def _score(scratch: _Scratch, cells: int, weight: float, qcrit_fC: Floats, tally: Floats) -> None:
    most_fC, second_fC, blamed = 0.0, 0.0, 0
    for cell in range(cells):
        charge_fC = scratch.struck[cell, CHARGE_FC]
        _add_below(tally, FLIPS, qcrit_fC, charge_fC, weight)
        second_fC = max(second_fC, min(charge_fC, most_fC))
        if charge_fC > most_fC:
            most_fC, blamed = charge_fC, int(scratch.struck[cell, BLAMED_Z])
    _add_below(scratch.history, 0, qcrit_fC, most_fC, weight)
    _add_below(tally, BY_ELEMENT + blamed, qcrit_fC, most_fC, weight)
    _add_below(tally, MULTIPLE, qcrit_fC, second_fC, weight)


@kernel_part
def _place_by_every_aim(
    geometry: Geometry,
    slowing: Slowing,
    exposure: Exposure,
    scratch: _Scratch,
    ion_count: int,
    qcrit_fC: Floats,
    tally: Floats,
    rng: np.random.Generator,
) -> None:
    aims, aim_count, lattice = scratch.aims, 0, geometry.lattice
    depths, equivalents = geometry.layers.boundaries_um, geometry.layers.equivalent_um
    allowed = _depths_with_targets(equivalents, exposure.reactions_per_um)
    for ion in range(ion_count):
        aim_count = aiming.add_aims(aims, aim_count, lattice, allowed, slowing, _track(scratch.ions, ion))
    for aim in range(aim_count):
        equivalent_um = aims[aim, aiming.LOW] + rng.random() * (aims[aim, aiming.HIGH] - aims[aim, aiming.LOW])
        layer = 0
        while layer < depths.size - 2 and equivalents[layer + 1] <= equivalent_um:
            layer += 1
        if exposure.reactions_per_um[layer] == 0:
            continue
        part = (equivalent_um - equivalents[layer]) / (equivalents[layer + 1] - equivalents[layer])
        depth_um = depths[layer] + part * (depths[layer + 1] - depths[layer])
        vertex, cells = aiming.vertex_at(aims, aim, lattice, depth_um, (rng.random(), rng.random())), 0
        if _is_too_far(lattice, vertex):
            continue
        for ion in range(ion_count):
            cells = follow(geometry, slowing, _track(scratch.ions, ion), vertex, layer, scratch.struck, cells)
        if cells:
            free_paths = (1 - part) * exposure.free_paths[layer] + part * exposure.free_paths[layer + 1]
            density = aiming.density_per_um3(aims, aim_count, aim, lattice, vertex, equivalent_um)
            _score(scratch, cells, exposure.reactions_per_um[layer] * math.exp(-free_paths) / density, qcrit_fC, tally)


@kernel
def _tally_events(
    geometry: Geometry,
    slowing: Slowing,
    exposure: Exposure,
    events: Events,
    species: Indices,
    repeats: int,
    scratch: _Scratch,
    qcrit_fC: Floats,
    tally: Floats,
    rng: np.random.Generator,
) -> None:
    for event in range(events.first.size - 1):
        for _ in range(repeats):
            ions = _turn_ions(scratch.ions, events, species, event, exposure.heading, 2 * math.pi * rng.random())
            _place_by_every_aim(geometry, slowing, exposure, scratch, ions, qcrit_fC, tally, rng)
        for column in range(qcrit_fC.size):
            if scratch.history[0, column] == 0:
                break
            tally[UPSETS, column] += scratch.history[0, column]
            tally[SQUARES, column] += scratch.history[0, column] ** 2
            scratch.history[0, column] = 0.0


def tally_um2(
    geometry: Geometry,
    slowing: Slowing,
    exposure: Exposure,
    events: Events,
    repeats: int,
    qcrit_fC: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Sums over the events of the area that each stands for. The repeats of an event are averaged as one history."""
    most = int(np.diff(events.first).max())
    scratch = _Scratch(
        np.empty((most, 6)), np.empty((2 * most, aiming.COLUMNS)), new_struck_cells(), np.zeros((1, qcrit_fC.size))
    )
    tally = np.zeros((TALLY_ROWS, qcrit_fC.size))
    exposure = exposure._replace(reactions_per_um=exposure.reactions_per_um / repeats)
    species = species_of(events.z, events.a)
    _tally_events(geometry, slowing, exposure, events, species, repeats, scratch, qcrit_fC, tally, rng)
    return tally
