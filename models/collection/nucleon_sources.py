"""Forced reactions of neutrons or protons in every layer, and their ions' way to the silicon. Private."""

from typing import get_args

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.collection.device import Device
from sercat.models.collection.incoming import Incoming
from sercat.models.collection.packets import Tracks
from sercat.models.compiled import kernel
from sercat.models.errors import InputError
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import TARGETS, Component, Events, Projectile
from sercat.models.reactions.generator import generate
from sercat.models.transport.geometry import Layers, layers_of
from sercat.models.transport.slowing import Slowing, grid_place, species_of
from sercat.models.transport.stack import Side
from sercat.models.transport.targets import reactions_per_um
from sercat.models.transport.tracks import Track, range_on_arrival_um

# How the histories are shared out, which moves the errors and never the mean. Far from the surface few reactions cause
# a failure, and elastic recoils are both slow and short.
_NEAR_UM = 4.0
_FALL = {"nonelastic": 1.5, "elastic": 2.0}
_ELASTIC_WORTH = 0.3


def _bins(layers: Layers, active: int) -> tuple[Floats, Indices]:
    """Edges of depth that widen away from the top of the silicon, and the layer of each bin."""
    boundaries, steps = layers.boundaries_um, np.geomspace(1, 1e6, 41)
    edges = np.concatenate([boundaries, boundaries[active] + steps, boundaries[active] - steps])
    edges = np.unique(edges.clip(0, boundaries[-1]))
    return edges, np.searchsorted(boundaries, edges[:-1], side="right") - 1


@kernel
def _bring_to_silicon(
    layers: Layers, active: int, slowing: Slowing, tracks: Tracks, born_in: Indices, energy_MeV: Floats
) -> None:
    """Move each start to where the ion enters the silicon, and set the range that it has left there."""
    top_um, bottom_um = layers.boundaries_um[active], layers.boundaries_um[active + 1]
    for ion in range(tracks.event.size):
        direction = (tracks.direction[ion, 0], tracks.direction[ion, 1], tracks.direction[ion, 2])
        depth_um, layer = tracks.start_um[ion, 2], born_in[ion]
        if layer != active and (layer < active) != (direction[2] > 0):
            continue
        entry_um = min(max(depth_um, top_um), bottom_um)
        path_um, track = (
            (entry_um - depth_um) / direction[2],
            Track(0, tracks.species[ion], grid_place(energy_MeV[ion]), direction),
        )
        tracks.range_um[ion] = range_on_arrival_um(layers, slowing, track, layer, depth_um, active, path_um)
        tracks.start_um[ion, 0] += path_um * direction[0]
        tracks.start_um[ion, 1] += path_um * direction[1]
        tracks.start_um[ion, 2] = entry_um - top_um


def _tracks(
    device: Device, slowing: Slowing, parts: list[Events], vertex_um: Floats, layer: Indices, side: Side
) -> Tracks:
    event = np.arange(layer.size).repeat(np.concatenate([np.diff(part.first) for part in parts]))
    z, a, energy_MeV, direction = (np.concatenate(column) for column in zip(*(part[1:] for part in parts), strict=True))
    down = direction[:, 2] * (1 if side == "front" else -1)
    direction[:, 2] = np.copysign(np.abs(down).clip(1e-9), down)
    ions = np.flatnonzero(z > 0)
    tracks = Tracks(event[ions], species_of(z, a)[ions], np.zeros(ions.size), vertex_um[event[ions]], direction[ions])
    _bring_to_silicon(layers_of(device.layers), device.active, slowing, tracks, layer[event[ions]], energy_MeV[ions])
    return Tracks(*(column[tracks.range_um > 0] for column in tracks))  # type: ignore[arg-type]


def from_beam(
    device: Device,
    slowing: Slowing,
    particle: Projectile,
    energy_MeV: float,
    side: Side,
    events: int,
    rng: np.random.Generator,
) -> Incoming:
    """A trial is a nucleon that crosses the chip at normal incidence, with this energy in every layer."""
    layers = layers_of(device.layers)
    edges_um, layer_of_bin = _bins(layers, device.active)
    distance = np.abs((edges_um[1:] + edges_um[:-1]) / 2 - layers.boundaries_um[device.active]) / _NEAR_UM
    strata: list[tuple[str, Component]] = [(target, part) for target in TARGETS for part in get_args(Component)]
    per_um = [reactions_per_um(device.layers, t, cross_section_b(particle, t, energy_MeV, part)) for t, part in strata]
    chance = np.array(per_um)[:, layer_of_bin] * np.diff(edges_um)
    if not chance.any():
        raise InputError(
            f"no reaction of {particle}s of {energy_MeV:g} MeV is modelled in these layers: raise the energy"
        )
    is_short = [part == "elastic" and target != "H1" for target, part in strata]
    worth = np.array(
        [
            _ELASTIC_WORTH / (1 + distance) ** _FALL["elastic"] if short else (1 + distance) ** -_FALL["nonelastic"]
            for short in is_short
        ]
    )
    drawn_with = chance * worth / (chance * worth).sum()
    stratum, depth_bin = np.divmod(np.sort(rng.choice(chance.size, events, p=drawn_with.ravel())), distance.size)
    counts = np.bincount(stratum, minlength=len(strata)).tolist()
    parts = [generate(particle, t, energy_MeV, part, n, rng) for (t, part), n in zip(strata, counts, strict=True) if n]
    depth_um = rng.uniform(edges_um[depth_bin], edges_um[depth_bin + 1])
    vertex_um = np.column_stack([rng.random((events, 2)) * device.pitch_um, depth_um])
    tracks = _tracks(device, slowing, parts, vertex_um, layer_of_bin[depth_bin], side)
    return Incoming(tracks, chance[stratum, depth_bin] / drawn_with[stratum, depth_bin], events)
