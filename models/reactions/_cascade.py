"""Private. An intranuclear cascade, with Pauli blocking, refraction, and pick-up of deuterons and alphas.

It runs in the laboratory. A nucleon's energy is counted from the Fermi level, and to leave costs it the true separation
energy of the nucleus as it then is. The remnant keeps whatever energy and momentum do not leave.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel, kernel_part
from sercat.models.reactions._chart import (
    ALPHA,
    DEUTERON,
    EJECTILE_MEV,
    EJECTILE_N,
    EJECTILE_Z,
    NEUTRON,
    PROTON,
    Records,
)
from sercat.models.reactions._entrance import Entrance
from sercat.models.reactions._fermi_sea import (
    FERMI_LEVEL_MEV,
    FERMI_MOMENTUM_MEV,
    NUCLEON_MEV,
    Sea,
    above_sea_MeV,
    draw_from_sea,
    refracted,
    scatter,
    screened_mb,
    to_surface_fm,
)
from sercat.models.reactions._kinematics import Body, Vector, about_z, dot, plus, record, scaled, total_energy_MeV

WAITING_SHAPE = (32, 7)  # a row for each nucleon that there can be
_MOST_FLIGHTS = 60  # a nucleon that has neither left nor collided by then is trapped
_TRAPPED, _COLLIDED, _LEFT = range(3)


class _Nucleon(NamedTuple):
    kind: int  # NEUTRON is 0 and PROTON 1, so this is also its charge
    position: Vector
    momentum: Vector


class _Spectators(NamedTuple):
    """The nucleons that are still in the sea."""

    z: int
    n: int


@kernel_part
def _put(waiting: Floats, row: int, nucleon: _Nucleon) -> int:
    waiting[row, 0] = nucleon.kind
    waiting[row, 1], waiting[row, 2], waiting[row, 3] = nucleon.position
    waiting[row, 4], waiting[row, 5], waiting[row, 6] = nucleon.momentum
    return row + 1


@kernel_part
def _get(waiting: Floats, row: int) -> _Nucleon:
    position = Vector(waiting[row, 1], waiting[row, 2], waiting[row, 3])
    return _Nucleon(int(waiting[row, 0]), position, Vector(waiting[row, 4], waiting[row, 5], waiting[row, 6]))


@kernel_part
def _enter(entrance: Entrance, separation_MeV: float, radius_fm: float, rng: Generator) -> _Nucleon:
    normal = about_z(-math.sqrt(rng.random()), rng)  # uniform over the disc that the beam sees
    inside_MeV = FERMI_LEVEL_MEV + entrance.energy_MeV + separation_MeV
    momentum, _ = refracted(Vector(0.0, 0.0, entrance.momentum_MeV), normal, inside_MeV**2 - NUCLEON_MEV**2)
    return _Nucleon(entrance.projectile, scaled(normal, radius_fm), momentum)


@kernel_part
def _outside_MeV2(nuclides: Records, remnant: Body, ejectile: int, above_MeV: float) -> float:
    """The square of the momentum with which the ejectile would leave, or 0 if it cannot."""
    nuclide = nuclides[remnant.z, remnant.n]
    kinetic_MeV = above_MeV - nuclide["separation_MeV"][ejectile]
    left_a = remnant.z + remnant.n - EJECTILE_Z[ejectile] - EJECTILE_N[ejectile]
    if kinetic_MeV <= nuclide["barrier_MeV"][ejectile] or left_a < 2:  # a lone nucleon could hold no excitation
        return 0.0
    return float(kinetic_MeV * (kinetic_MeV + 2 * EJECTILE_MEV[ejectile]))


@kernel
def _fly(
    nucleon: _Nucleon, outside_MeV2: float, spectators: _Spectators, sea: Sea, pairs: Records, rng: Generator
) -> tuple[int, _Nucleon, _Nucleon]:
    """Follow a nucleon to its end. Gives that end, the nucleon then, and the one that it hit or itself once outside."""
    kind, position, momentum = nucleon
    size = math.sqrt(dot(momentum, momentum))
    protons_mb = spectators.z * screened_mb(sea, pairs, int(kind == PROTON), size)
    all_mb = protons_mb + spectators.n * screened_mb(sea, pairs, int(kind == NEUTRON), size)
    for _ in range(_MOST_FLIGHTS):
        direction = scaled(momentum, 1 / size)
        surface_fm = to_surface_fm(position, direction, sea.radius_fm)
        free_fm = -math.log(1 - rng.random()) / (sea.per_fm_mb * all_mb)
        if free_fm < surface_fm:
            position = plus(position, free_fm, direction)
            hit = PROTON if rng.random() * all_mb < protons_mb else NEUTRON
            one, other = scatter(pairs, int(hit == kind), momentum, draw_from_sea(rng), rng)
            if min(dot(one, one), dot(other, other)) > FERMI_MOMENTUM_MEV**2:
                return _COLLIDED, _Nucleon(kind, position, one), _Nucleon(hit, position, other)
        else:
            position = plus(position, surface_fm, direction)
            beyond, through = refracted(momentum, scaled(position, 1 / sea.radius_fm), outside_MeV2)
            if through:
                return _LEFT, _Nucleon(kind, position, momentum), _Nucleon(kind, position, beyond)
            momentum = beyond
    return _TRAPPED, nucleon, nucleon


@kernel_part
def _pick_up(
    nucleon: _Nucleon,
    alone: Vector,
    remnant: Body,
    spectators: _Spectators,
    sea: Sea,
    nuclides: Records,
    rng: Generator,
) -> Body:
    """What leaves: a cluster of the nucleon and partners from the sea, or the nucleon with the momentum `alone`."""
    kind = nucleon.kind
    unchanged = Body(kind, 1 - kind, EJECTILE_MEV[kind], alone)
    uniform = rng.random()
    cluster = DEUTERON if uniform < sea.deuteron_pick_up else ALPHA
    z, n = EJECTILE_Z[cluster], EJECTILE_N[cluster]
    if uniform >= sea.deuteron_pick_up + sea.alpha_pick_up or z - kind > spectators.z or n - 1 + kind > spectators.n:
        return unchanged
    momentum, above_MeV = nucleon.momentum, above_sea_MeV(nucleon.momentum)
    for members in range(1, z + n):
        partner = draw_from_sea(rng)
        apart = plus(partner, -1 / members, momentum)
        # Beyond the Fermi momentum, a cluster holds a relative momentum q with a chance that falls as 1 / q^4.
        if rng.random() * (dot(apart, apart) / 4) ** 2 > FERMI_MOMENTUM_MEV**4:
            return unchanged
        momentum = plus(momentum, 1.0, partner)
        above_MeV += above_sea_MeV(partner) / (z + n - 1)  # partners that were a cluster already leave a single hole
    outside_MeV2 = _outside_MeV2(nuclides, remnant, cluster, above_MeV)
    if outside_MeV2 == 0:
        return unchanged
    return Body(z, n, EJECTILE_MEV[cluster], scaled(momentum, math.sqrt(outside_MeV2 / dot(momentum, momentum))))


@kernel_part
def _without(remnant: Body, particle: Body) -> Body:
    energy_MeV = total_energy_MeV(remnant.mass_MeV, remnant.momentum)
    energy_MeV -= total_energy_MeV(particle.mass_MeV, particle.momentum)
    momentum = plus(remnant.momentum, -1.0, particle.momentum)
    mass_MeV = math.sqrt(max(energy_MeV * energy_MeV - dot(momentum, momentum), 0.0))
    return Body(remnant.z - particle.z, remnant.n - particle.n, mass_MeV, momentum)


@kernel
def _attempt(
    entrance: Entrance,
    sea: Sea,
    nuclides: Records,
    pairs: Records,
    waiting: Floats,
    rows: Floats,
    row: int,
    rng: Generator,
) -> tuple[Body, int]:
    remnant = Body(entrance.z, entrance.n, entrance.mass_MeV, Vector(0.0, 0.0, entrance.momentum_MeV))
    spectators = _Spectators(entrance.z - entrance.projectile, entrance.n - 1 + entrance.projectile)
    separation_MeV = nuclides[entrance.z, entrance.n]["separation_MeV"][entrance.projectile]
    count = _put(waiting, row * 0, _enter(entrance, separation_MeV, sea.radius_fm, rng))
    while count > 0:
        count -= 1
        nucleon = _get(waiting, count)
        outside_MeV2 = _outside_MeV2(nuclides, remnant, nucleon.kind, above_sea_MeV(nucleon.momentum))
        if outside_MeV2 == 0:
            continue
        end, nucleon, other = _fly(nucleon, outside_MeV2, spectators, sea, pairs, rng)
        if end == _COLLIDED:
            spectators = _Spectators(spectators.z - other.kind, spectators.n - 1 + other.kind)
            other_first = dot(other.momentum, other.momentum) > dot(nucleon.momentum, nucleon.momentum)
            count = _put(waiting, count, nucleon if other_first else other)  # the faster goes on first
            count = _put(waiting, count, other if other_first else nucleon)
        elif end == _LEFT:
            particle = _pick_up(nucleon, other.momentum, remnant, spectators, sea, nuclides, rng)
            taken_z, taken_n = particle.z - nucleon.kind, particle.n - 1 + nucleon.kind
            spectators = _Spectators(spectators.z - taken_z, spectators.n - taken_n)
            remnant, row = _without(remnant, particle), record(particle, rows, row)
    return remnant, row


@kernel
def cascade(
    entrance: Entrance,
    sea: Sea,
    nuclides: Records,
    pairs: Records,
    waiting: Floats,
    rows: Floats,
    row: int,
    rng: Generator,
) -> tuple[Body, int]:
    """Write the fast products, and give the remnant and the next free row.

    A cascade is drawn again if the projectile merely passed through, or if the remnant cannot pay for its recoil.
    """
    while True:
        remnant, end = _attempt(entrance, sea, nuclides, pairs, waiting, rows, row, rng)
        is_target = entrance.z - remnant.z == entrance.projectile and entrance.n - remnant.n == 1 - entrance.projectile
        excitation_MeV = remnant.mass_MeV - nuclides[remnant.z, remnant.n]["mass_MeV"]
        if excitation_MeV >= (sea.first_level_MeV if is_target else 0.0):
            return remnant, end
