"""Private. A nucleus as a sphere of Fermi gas in a square well, and what one nucleon meets in it."""

import math
from typing import NamedTuple

from numpy.random import Generator

from sercat.models.compiled import kernel, kernel_part
from sercat.models.reactions._chart import EJECTILE_MEV, NEUTRON, PROTON, Records
from sercat.models.reactions._kinematics import (
    Vector,
    about_z,
    boosted,
    dot,
    leaning_cosine,
    plus,
    scaled,
    total_energy_MeV,
    turned,
)
from sercat.models.reactions._nucleons import STEP_MEV, STEPS
from sercat.models.reactions._parameters import Parameters

NUCLEON_MEV = (EJECTILE_MEV[NEUTRON] + EJECTILE_MEV[PROTON]) / 2
_RADIUS_FM = 1.33  # times the cube root of A. Assumed: a uniform sphere with about the charge radius of light nuclei
_HBAR_C_MEV_FM = 197.327
_FM2_PER_MB = 0.1
FERMI_MOMENTUM_MEV = _HBAR_C_MEV_FM * math.cbrt(9 * math.pi / 8) / _RADIUS_FM
FERMI_LEVEL_MEV = math.hypot(NUCLEON_MEV, FERMI_MOMENTUM_MEV)  # with the rest mass


class Sea(NamedTuple):
    radius_fm: float
    per_fm_mb: float  # collisions in unit path, for each mb of the nucleons that are in the sea
    screening_mb: float
    deuteron_pick_up: float
    alpha_pick_up: float
    first_level_MeV: float  # a target that is left with less has scattered elastically


def sea_of(a: int, first_level_MeV: float, parameters: Parameters) -> Sea:
    radius_fm = _RADIUS_FM * math.cbrt(a)
    return Sea(
        radius_fm=radius_fm,
        per_fm_mb=_FM2_PER_MB / (4 / 3 * math.pi * radius_fm**3),
        screening_mb=parameters.screening_mb,
        deuteron_pick_up=parameters.deuteron_pick_up,
        alpha_pick_up=parameters.alpha_pick_up,
        first_level_MeV=first_level_MeV,
    )


@kernel_part
def screened_mb(sea: Sea, pairs: Records, like: int, momentum_MeV: float) -> float:
    """Two nucleons' cross section in the nucleus: the free one where that is small. Neighbours screen a large one."""
    free_mb = pairs[like, min(int(momentum_MeV / STEP_MEV), STEPS - 1)]["total_mb"]  # as if the partner were at rest
    return sea.screening_mb * math.tanh(free_mb / sea.screening_mb)


@kernel_part
def above_sea_MeV(momentum: Vector) -> float:
    return total_energy_MeV(NUCLEON_MEV, momentum) - FERMI_LEVEL_MEV


@kernel
def draw_from_sea(rng: Generator) -> Vector:
    while True:
        point = Vector(2 * rng.random() - 1, 2 * rng.random() - 1, 2 * rng.random() - 1)
        if dot(point, point) < 1:
            return scaled(point, FERMI_MOMENTUM_MEV)


@kernel
def scatter(pairs: Records, like: int, one: Vector, other: Vector, rng: Generator) -> tuple[Vector, Vector]:
    """Two nucleons' momenta after they collide. A collision that would make a pion is elastic and isotropic."""
    both = plus(one, 1.0, other)
    energy_MeV = total_energy_MeV(NUCLEON_MEV, one) + total_energy_MeV(NUCLEON_MEV, other)
    mass_MeV = math.sqrt(energy_MeV * energy_MeV - dot(both, both))
    relative = boosted(NUCLEON_MEV, one, mass_MeV, scaled(both, -1.0))
    size = math.sqrt(dot(relative, relative))
    pair = pairs[like, min(int(size * mass_MeV / NUCLEON_MEV / STEP_MEV), STEPS - 1)]  # as if one were at rest
    kind = rng.random() / pair["elastic_share"]
    cosine = leaning_cosine(2 * size * size * pair["slope_per_MeV2"] if kind < 1 else 0.0, rng.random())
    direction = turned(about_z(-cosine if kind < pair["exchange"] else cosine, rng), scaled(relative, 1 / size))
    after = boosted(NUCLEON_MEV, scaled(direction, size), mass_MeV, both)
    return after, plus(both, -1.0, after)


@kernel_part
def to_surface_fm(position: Vector, direction: Vector, radius_fm: float) -> float:
    along = dot(position, direction)
    return math.sqrt(max(along * along + radius_fm * radius_fm - dot(position, position), 0.0)) - along


@kernel
def refracted(momentum: Vector, normal: Vector, square_MeV2: float) -> tuple[Vector, bool]:
    """The momentum after the surface, beyond which its square is `square_MeV2`, and whether it got through."""
    along = dot(momentum, normal)
    beyond = square_MeV2 - dot(momentum, momentum) + along * along
    if beyond <= 0:
        return plus(momentum, -2 * along, normal), False
    return plus(momentum, math.copysign(math.sqrt(beyond), along) - along, normal), True
