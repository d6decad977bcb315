"""Private. Relativistic kinematics. Momenta are in MeV/c.

Every product is taken from a nucleus that keeps the rest of the charge, nucleons, energy and momentum. So an event
conserves all four whatever the physics that chose its products.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel, kernel_part
from sercat.models.reactions._chart import EJECTILE_MEV, EJECTILE_N, EJECTILE_Z

# The columns of the rows of products. The direction takes three.
Z, A, ENERGY, DIRECTION, COLUMNS = 0, 1, 2, 3, 6
_LEAST_PHOTON_MEV = 1e-9


class Vector(NamedTuple):
    x: float
    y: float
    z: float


class Body(NamedTuple):
    """A particle or a nucleus. Its mass includes its excitation."""

    z: int
    n: int
    mass_MeV: float
    momentum: Vector


@kernel
def dot(one: Vector, other: Vector) -> float:
    return one.x * other.x + one.y * other.y + one.z * other.z


@kernel
def scaled(vector: Vector, factor: float) -> Vector:
    return Vector(vector.x * factor, vector.y * factor, vector.z * factor)


@kernel_part
def plus(vector: Vector, factor: float, other: Vector) -> Vector:
    return Vector(vector.x + factor * other.x, vector.y + factor * other.y, vector.z + factor * other.z)


@kernel_part
def total_energy_MeV(mass_MeV: float, momentum: Vector) -> float:
    return math.sqrt(mass_MeV * mass_MeV + dot(momentum, momentum))


@kernel_part
def about_z(cosine: float, rng: Generator) -> Vector:
    """A unit vector at a random azimuth. A point in a disc gives it sooner than a sine does."""
    while True:
        x, y = 2 * rng.random() - 1, 2 * rng.random() - 1
        square = x * x + y * y
        if 0 < square <= 1:
            across = math.sqrt(max(1 - cosine * cosine, 0.0) / square)
            return Vector(x * across, y * across, cosine)


@kernel_part
def isotropic(rng: Generator) -> Vector:
    return about_z(2 * rng.random() - 1, rng)


@kernel
def leaning_cosine(steepness: float, uniform: float) -> float:
    """A cosine with the density exp(steepness * cosine)."""
    if steepness < 1e-6:
        return 1 - 2 * uniform
    return max(1 + math.log(1 - uniform * (1 - math.exp(-2 * steepness))) / steepness, -1.0)


@kernel
def turned(vector: Vector, axis: Vector) -> Vector:
    """The vector as it is when +z is brought onto the unit vector `axis`, by a reflection."""
    sign = math.copysign(1.0, axis.z)
    normal = Vector(axis.x, axis.y, axis.z + sign)
    return scaled(plus(vector, -dot(vector, normal) / (1 + abs(axis.z)), normal), -sign)


@kernel_part
def boosted(mass_MeV: float, momentum: Vector, frame_MeV: float, frame: Vector) -> Vector:
    """A momentum in the rest frame of a body of mass `frame_MeV`, as seen where that body has the momentum `frame`."""
    along = dot(momentum, frame) / (total_energy_MeV(frame_MeV, frame) + frame_MeV)
    return plus(momentum, (along + total_energy_MeV(mass_MeV, momentum)) / frame_MeV, frame)


@kernel
def split(parent: Body, z: int, n: int, mass_MeV: float, left_MeV: float, direction: Vector) -> tuple[Body, Body]:
    """A part that leaves along `direction` in the parent's rest frame, and what is left, of mass `left_MeV`."""
    whole, both, gap = parent.mass_MeV, left_MeV + mass_MeV, left_MeV - mass_MeV
    size = math.sqrt(max((whole - both) * (whole + both) * (whole - gap) * (whole + gap), 0.0)) / (2 * whole)
    momentum = boosted(mass_MeV, scaled(direction, size), whole, parent.momentum)
    left = Body(parent.z - z, parent.n - n, left_MeV, plus(parent.momentum, -1.0, momentum))
    return Body(z, n, mass_MeV, momentum), left


@kernel_part
def eject(parent: Body, ejectile: int, left_MeV: float, direction: Vector) -> tuple[Body, Body]:
    return split(parent, EJECTILE_Z[ejectile], EJECTILE_N[ejectile], EJECTILE_MEV[ejectile], left_MeV, direction)


@kernel
def record(body: Body, rows: Floats, row: int) -> int:
    """Write a product, and give the next free row."""
    square = dot(body.momentum, body.momentum)
    direction = scaled(body.momentum, 1 / math.sqrt(square)) if square > 0 else Vector(0.0, 0.0, 1.0)
    rows[row, Z], rows[row, A] = body.z, body.z + body.n
    rows[row, ENERGY] = square / (total_energy_MeV(body.mass_MeV, body.momentum) + body.mass_MeV)
    rows[row, DIRECTION], rows[row, DIRECTION + 1], rows[row, DIRECTION + 2] = direction.x, direction.y, direction.z
    return row + 1


@kernel_part
def record_recoil(nucleus: Body, ground_MeV: float, rows: Floats, row: int, rng: Generator) -> int:
    """Write the last nucleus, after one photon has taken what excitation it has."""
    if nucleus.mass_MeV - ground_MeV > _LEAST_PHOTON_MEV:
        none = nucleus.z * 0  # a literal 0 would have `split` compiled a second time
        photon, nucleus = split(nucleus, none, none, 0.0, ground_MeV, isotropic(rng))
        row = record(photon, rows, row)
    return record(nucleus, rows, row)
