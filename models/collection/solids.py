"""Lines through bars, cylinders and spheres, and points on their surfaces. Private."""

import math

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel, kernel_part
from sercat.models.transport.tracks import Point, clipped

# A row of the table of solids: its middle, its half sizes, and these.
SHAPE, WALL_UM, MATERIAL = 6, 7, 8
SHAPES = ("bar", "cylinder", "sphere")
_BAR, _CYLINDER = 0, 1


@kernel_part
def _through_round(offset: Point, direction: Point, radius: float, upright: float) -> tuple[float, float]:
    """A sphere if `upright` is 1, and a cylinder without ends if it is 0."""
    speed = direction[0] ** 2 + direction[1] ** 2 + upright * direction[2] ** 2
    toward = offset[0] * direction[0] + offset[1] * direction[1] + upright * offset[2] * direction[2]
    gap = offset[0] ** 2 + offset[1] ** 2 + upright * offset[2] ** 2 - radius**2
    if speed == 0 or toward**2 <= speed * gap:
        return (-math.inf, math.inf) if gap < 0 else (1.0, 0.0)
    half = math.sqrt(toward**2 - speed * gap)
    return (-toward - half) / speed, (-toward + half) / speed


@kernel
def _through(solids: Floats, solid: int, start: Point, direction: Point, inset_um: float) -> tuple[float, float]:
    shape, first, last = solids[solid, SHAPE], -math.inf, math.inf
    offset = (start[0] - solids[solid, 0], start[1] - solids[solid, 1], start[2] - solids[solid, 2])
    for axis in range(3):
        half_um = solids[solid, 3 + axis] - (0.0 if shape == _CYLINDER and axis == 2 else inset_um)
        first, last = clipped(offset[axis], direction[axis], -half_um, half_um, first, last)
    if shape == _BAR or last <= first:
        return first, last
    enters, leaves = _through_round(offset, direction, solids[solid, 3] - inset_um, 0.0 if shape == _CYLINDER else 1.0)
    return max(first, enters), min(last, leaves)


@kernel_part
def stretches(solids: Floats, solid: int, start: Point, direction: Point) -> tuple[float, float, float, float]:
    """Where a line enters a solid, enters its hollow, leaves that, and leaves it. All are equal if it misses."""
    first, last = _through(solids, solid, start, direction, 0.0)
    if last <= first:
        return 0.0, 0.0, 0.0, 0.0
    if solids[solid, WALL_UM] > 0:
        into, out = _through(solids, solid, start, direction, solids[solid, WALL_UM])
        if out > into:
            return first, into, out, last
    return first, last, last, last


@kernel_part
def on_sphere(rng: np.random.Generator) -> Point:
    up, azimuth = 2 * rng.random() - 1, 2 * math.pi * rng.random()
    return math.sqrt(1 - up * up) * math.cos(azimuth), math.sqrt(1 - up * up) * math.sin(azimuth), up


@kernel_part
def _on_surface(shape: float, half: Point, rng: np.random.Generator) -> tuple[Point, Point]:
    """A point drawn evenly over the outer surface, from the middle, and the outward normal there."""
    (a, b, c), sign, u, v = half, 1.0 if rng.random() < 0.5 else -1.0, 2 * rng.random() - 1, 2 * rng.random() - 1
    if shape == _BAR:
        face = rng.random() * (b * c + a * c + a * b)
        if face < b * c:
            return (sign * a, u * b, v * c), (sign, 0.0, 0.0)
        if face < b * c + a * c:
            return (u * a, sign * b, v * c), (0.0, sign, 0.0)
        return (u * a, v * b, sign * c), (0.0, 0.0, sign)
    if shape == _CYLINDER:
        x, y = math.cos(math.pi * u), math.sin(math.pi * u)
        if rng.random() * (a + 2 * c) < a:
            return (a * x * math.sqrt(abs(v)), a * y * math.sqrt(abs(v)), sign * c), (0.0, 0.0, sign)
        return (a * x, a * y, v * c), (x, y, 0.0)
    x, y, z = on_sphere(rng)
    return (a * x, a * y, a * z), (x, y, z)


@kernel_part
def leaving(solids: Floats, solid: int, rng: np.random.Generator) -> tuple[Point, Point]:
    """A point of the surface and a way out, as the lines of a uniform, isotropic source cross it: by the cosine."""
    point, normal = _on_surface(solids[solid, SHAPE], (solids[solid, 3], solids[solid, 4], solids[solid, 5]), rng)
    x, y, z = on_sphere(rng)
    x, y, z = x + normal[0], y + normal[1], z + normal[2]
    length = math.sqrt(x * x + y * y + z * z)
    place = (solids[solid, 0] + point[0], solids[solid, 1] + point[1], solids[solid, 2] + point[2])
    return place, (x / length, y / length, z / length)
