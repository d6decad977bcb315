"""Alphas from a body or a film, followed down to the silicon. Private.

An alpha from a body is drawn as a line through its outer surface, and a length of the body's material behind that
point, up to its range. That is a uniform source with self-absorption, with no history spent on the deep inside.
"""

from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.collection.device import Device
from sercat.models.collection.emitters import Body, Package, alpha_lines
from sercat.models.collection.incoming import Incoming
from sercat.models.collection.packets import Tracks
from sercat.models.collection.solids import MATERIAL, SHAPES, leaving, on_sphere, stretches
from sercat.models.compiled import kernel, kernel_part
from sercat.models.stopping.materials import Material
from sercat.models.transport.geometry import layers_of, materials_of
from sercat.models.transport.slowing import SILICON, Slowing, grid_place, place_of, species_of, value_at
from sercat.models.transport.tracks import Point

MOST_TRIALS_AN_EVENT = 2000
_EMPTY = -1
_ALPHA = int(species_of(np.array(2), np.array(4)))


class _Above(NamedTuple):
    """What lies over the silicon: the heights of the layers' tops from the lowest, their materials, and the solids."""

    tops_um: Floats
    material: Indices
    solids: Floats


class _Emission(NamedTuple):
    """`solids` are the rows of the source's copies, and none for a film. Lines are drawn by `cumulative`."""

    energy_MeV: Floats
    cumulative: Floats
    solids: tuple[int, int]
    chip_um: tuple[float, float]


def materials_over(device: Device, package: Package | None) -> list[Material]:
    return list(
        dict.fromkeys([*materials_of(device.layers), *(body.material for body in (package.bodies if package else ()))])
    )


@kernel_part
def _slowed(slowing: Slowing, material: int, place: float, path_um: float) -> float:
    if material == _EMPTY or path_um <= 0:
        return place
    row = material * slowing.log_reach_um.shape[0] + _ALPHA
    return place_of(slowing.log_range_um, row, value_at(slowing.log_range_um, row, place) - path_um)


@kernel_part
def _through_layers(above: _Above, slowing: Slowing, place: float, high_um: float, low_um: float, down: float) -> float:
    for layer in range(above.tops_um.size - 1, -1, -1):
        crossed_um = min(high_um, above.tops_um[layer]) - max(low_um, above.tops_um[layer - 1] if layer else 0.0)
        place = _slowed(slowing, above.material[layer], place, crossed_um / down)
    return place


@kernel_part
def _down_to_silicon(above: _Above, slowing: Slowing, place: float, start: Point, direction: Point) -> float:
    """The energy on arrival, as a place in the tables. A solid's wall takes the place of the layer there."""
    down, done_um = -direction[2], 0.0
    while place > 0:
        met, from_um, to_um = _EMPTY, start[2] / down, 0.0
        for solid in range(above.solids.shape[0]):
            first, into, out, last = stretches(above.solids, solid, start, direction)
            enters_um, leaves_um = (first, into) if into > max(first, done_um) + 1e-9 else (out, last)
            if leaves_um > max(enters_um, done_um) + 1e-9 and enters_um < from_um:
                met, from_um, to_um = solid, enters_um, leaves_um
        from_um = max(from_um, done_um)
        place = _through_layers(above, slowing, place, start[2] - done_um * down, start[2] - from_um * down, down)
        if met == _EMPTY:
            break
        place, done_um = _slowed(slowing, int(above.solids[met, MATERIAL]), place, to_um - from_um), to_um
    return place


@kernel_part
def _from_body(
    above: _Above, slowing: Slowing, emission: _Emission, place: float, rng: np.random.Generator
) -> tuple[bool, Point, Point]:
    """Whether there is material where the alpha would be born, that point, and its direction."""
    solid = emission.solids[0] + int(rng.random() * (emission.solids[1] - emission.solids[0]))
    (x, y, z), direction = leaving(above.solids, solid, rng)
    row = int(above.solids[solid, MATERIAL]) * slowing.log_reach_um.shape[0] + _ALPHA
    behind_um = rng.random() * value_at(slowing.log_range_um, row, place)
    first, into, out, last = stretches(above.solids, solid, (x, y, z), direction)
    at_um = last - behind_um - (out - into if behind_um > last - out else 0.0)
    return at_um > first, (x + at_um * direction[0], y + at_um * direction[1], z + at_um * direction[2]), direction


@kernel
def _emit(
    above: _Above, slowing: Slowing, emission: _Emission, found: Floats, rng: np.random.Generator
) -> tuple[int, int]:
    """Fill rows of x, y, direction and range in silicon. Returns how many, and the trials that it took."""
    count, (chip_x, chip_y), is_film = 0, emission.chip_um, emission.solids[0] == emission.solids[1]
    for trial in range(MOST_TRIALS_AN_EVENT * found.shape[0]):
        place = grid_place(emission.energy_MeV[np.searchsorted(emission.cumulative, rng.random())])
        if is_film:
            ux, uy, up = on_sphere(rng)
            is_born, start, direction = True, (0.0, 0.0, above.tops_um[-1]), (ux, uy, -abs(up))
            x, y = rng.random() * chip_x, rng.random() * chip_y
        else:
            is_born, start, direction = _from_body(above, slowing, emission, place, rng)
            x, y = start[0] - start[2] * direction[0] / direction[2], start[1] - start[2] * direction[1] / direction[2]
        if is_born and direction[2] < 0 and 0 <= x <= chip_x and 0 <= y <= chip_y:
            place = _down_to_silicon(above, slowing, place, start, direction)
            if place > 0:
                found[count, 0], found[count, 1], found[count, 2], found[count, 3] = x, y, direction[0], direction[1]
                found[count, 4] = -direction[2]
                found[count, 5] = value_at(
                    slowing.log_range_um, SILICON * slowing.log_reach_um.shape[0] + _ALPHA, place
                )
                count += 1
                if count == found.shape[0]:
                    return count, trial + 1
    return count, MOST_TRIALS_AN_EVENT * found.shape[0]


def _above(device: Device, package: Package | None) -> _Above:
    layers, materials = layers_of(device.layers), materials_over(device, package)
    solids = [
        [
            *middle,
            *np.divide(body.size_um, 2),
            SHAPES.index(body.shape),
            body.wall_um or 0,
            materials.index(body.material),
        ]
        for body in (package.bodies if package else ())
        for middle in body.middles_um
    ]
    tops_um = layers.boundaries_um[device.active] - layers.boundaries_um[device.active :: -1]
    return _Above(
        tops_um, np.array([_EMPTY, *layers.material[: device.active][::-1]]), np.array(solids, float).reshape(-1, 9)
    )


def _incoming(
    device: Device, above: _Above, slowing: Slowing, emission: _Emission, events: int, rng: np.random.Generator
) -> Incoming:
    found = np.empty((events, 6))
    count, trials = _emit(above, slowing, emission, found, rng)
    start_um = np.column_stack([found[:count, :2] % device.pitch_um, np.zeros(count)])
    tracks = Tracks(
        np.arange(count), np.full(count, _ALPHA), found[:count, 5].copy(), start_um, found[:count, 2:5].copy()
    )
    return Incoming(tracks, np.ones(count), trials)


def from_film(device: Device, slowing: Slowing, emitter: str, events: int, rng: np.random.Generator) -> Incoming:
    """A trial is an alpha that the film sends toward the chip, evenly in solid angle."""
    energy_MeV, share = alpha_lines({emitter: 1.0})
    emission = _Emission(
        energy_MeV, np.cumsum(share)[:-1], (0, 0), (float(device.pitch_um[0]), float(device.pitch_um[1]))
    )
    return _incoming(device, _above(device, None), slowing, emission, events, rng)


def _lines_of(body: Body) -> tuple[Floats, Floats]:
    """Each line's energy, and its share of the alphas times its range."""
    energy_MeV, share = alpha_lines(dict(body.emitter))
    return energy_MeV, share * body.range_um(energy_MeV)


def trials_per_h(body: Body) -> float:
    """The rate of the alphas that the trials of `from_body` stand for."""
    return float(body.alphas_per_um3_h * _lines_of(body)[1].sum() / 4 * body.outer_area_um2 * len(body.middles_um))


def from_body(
    device: Device, slowing: Slowing, package: Package, body: Body, events: int, rng: np.random.Generator
) -> Incoming:
    first = sum(len(other.middles_um) for other in package.bodies[: package.bodies.index(body)])
    (energy_MeV, worth), chip_um = _lines_of(body), (float(package.chip_um[0]), float(package.chip_um[1]))
    emission = _Emission(
        energy_MeV, np.cumsum(worth)[:-1] / worth.sum(), (first, first + len(body.middles_um)), chip_um
    )
    return _incoming(device, _above(device, package), slowing, emission, events, rng)
