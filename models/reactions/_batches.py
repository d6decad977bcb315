"""Private. Events by the batch: the loops over events, and the arrays that they fill."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import kernel
from sercat.models.reactions._angles import deflections
from sercat.models.reactions._cascade import WAITING_SHAPE, cascade
from sercat.models.reactions._channels import Choice, choice_at
from sercat.models.reactions._chart import Chart, Records, chart_of, first_level_MeV
from sercat.models.reactions._entrance import Entrance, entrance_of
from sercat.models.reactions._evaluated import follow_channel
from sercat.models.reactions._evaporation import NONE, evaporate
from sercat.models.reactions._fermi_sea import Sea, sea_of
from sercat.models.reactions._kinematics import COLUMNS, DIRECTION, ENERGY, A, Body, Vector, Z, about_z, eject, record
from sercat.models.reactions._nucleons import pair_table
from sercat.models.reactions._parameters import Parameters
from sercat.models.reactions.events import TARGETS, Events, Projectile

_MOST_PRODUCTS = 32  # every nucleon of n + Si-30, and a photon
_BATCH = 4096


@kernel
def _fill_elastic(entrance: Entrance, deflection: Floats, sizes: Indices, rows: Floats, rng: Generator) -> int:
    both = Body(entrance.z, entrance.n, entrance.mass_MeV, Vector(0.0, 0.0, entrance.momentum_MeV))
    for event in range(len(sizes)):
        place = math.sqrt(rng.random()) * (len(deflection) - 1)
        below = min(int(place), len(deflection) - 2)
        cosine = 1 - deflection[below] - (place - below) * (deflection[below + 1] - deflection[below])
        scattered, recoil = eject(both, entrance.projectile, entrance.target_MeV, about_z(cosine, rng))
        record(recoil, rows, record(scattered, rows, 2 * event))
        sizes[event] = 2
    return 2 * len(sizes)


@kernel
def _fill_nonelastic(
    entrance: Entrance,
    choice: Choice,
    lean_per_root_MeV: float,
    sea: Sea,
    chart: Chart,
    pairs: Records,
    waiting: Floats,
    sizes: Indices,
    rows: Floats,
    rng: Generator,
) -> int:
    compound = Body(entrance.z, entrance.n, entrance.mass_MeV, Vector(0.0, 0.0, entrance.momentum_MeV))
    steps, cumulative = choice
    row = len(sizes) * 0  # a literal 0 would have every kernel below compiled a second time
    for event in range(len(sizes)):
        start, uniform = row, rng.random()
        if uniform < cumulative[-1]:
            channel = 0
            while cumulative[channel] <= uniform:
                channel += 1
            row = follow_channel(chart, steps[channel], compound, lean_per_root_MeV, rows, row, rng)
        else:
            remnant, row = cascade(entrance, sea, chart.nuclides, pairs, waiting, rows, row, rng)
            row = evaporate(chart, remnant, entrance.projectile if row == start else NONE, rows, row, rng)
        sizes[event] = row - start
    return row


def _collect(fill: Callable[[Indices, Floats], int], count: int, most_products: int) -> Events:
    first = np.zeros(count + 1, np.intp)
    room = np.empty((min(count, _BATCH) * most_products, COLUMNS))
    parts = [room[: fill(first[1 + start : 1 + start + _BATCH], room)].copy() for start in range(0, count, _BATCH)]
    rows = parts[0] if len(parts) == 1 else np.concatenate([room[:0], *parts])
    z, a = rows[:, Z].astype(np.intp), rows[:, A].astype(np.intp)
    return Events(np.cumsum(first), z, a, rows[:, ENERGY].copy(), rows[:, DIRECTION:].copy())


def elastic_events(projectile: Projectile, target: str, energy_MeV: float, count: int, rng: Generator) -> Events:
    entrance, deflection = entrance_of(projectile, target, energy_MeV), deflections(projectile, target, energy_MeV)
    return _collect(lambda sizes, rows: _fill_elastic(entrance, deflection, sizes, rows, rng), count, 2)


def nonelastic_events(
    projectile: Projectile, target: str, energy_MeV: float, count: int, rng: Generator, parameters: Parameters
) -> Events:
    entrance, choice = entrance_of(projectile, target, energy_MeV), choice_at(projectile, target, energy_MeV)
    chart, (z, a) = chart_of(parameters), TARGETS[target]
    lean = math.sqrt(energy_MeV) / parameters.forward_MeV
    sea, waiting = sea_of(a, first_level_MeV(chart, z, a - z), parameters), np.empty(WAITING_SHAPE)

    def fill(sizes: Indices, rows: Floats) -> int:
        return _fill_nonelastic(entrance, choice, lean, sea, chart, pair_table(), waiting, sizes, rows, rng)

    return _collect(fill, count, _MOST_PRODUCTS)
