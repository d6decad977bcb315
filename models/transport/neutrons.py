"""The upset cross section of a cell against neutron energy and critical charge: Eq. 1 of Abe et al."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.batches import Progress, batch_sizes, run_batches, stream
from sercat.models.errors import InputError, require_range
from sercat.models.ground.response import Response
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import TARGETS, Component, Events
from sercat.models.reactions.generator import generate
from sercat.models.transport import scoring
from sercat.models.transport.geometry import Geometry, geometry_of, materials_of
from sercat.models.transport.scoring import Exposure
from sercat.models.transport.slowing import HIGHEST_Z, Slowing, slowing_in
from sercat.models.transport.stack import Side, Stack
from sercat.models.transport.targets import reactions_per_um
from sercat.models.units import UM2_PER_CM2

_BATCH_HISTORIES = 10_000
_LEAST_HISTORIES = 50
_NONELASTIC_WORTH = 10.0  # such a reaction gives ions of far longer range than an elastic recoil
_NEAR_UM = 3.0


@dataclass(frozen=True)
class GivenEvents:
    """Reactions from elsewhere. Without a cross section, that of the evaluated tables is taken."""

    events: Events
    cross_section_b: float | None = None


Given = Mapping[tuple[str, Component, float], GivenEvents]  # by target, component and energy in MeV


@dataclass(frozen=True)
class SimulatedResponse:
    """By energy and charge. `response` counts events, however many cells each upsets; `flips_cm2` counts the cells.

    `element_cm2[Z - 1]` is the part of the response laid to ions of that element.
    """

    response: Response
    multiple_cm2: Floats
    flips_cm2: Floats
    element_cm2: Floats


@dataclass(frozen=True)
class _Batch:
    """Some histories of one stratum: one component on one target, at one energy."""

    stratum: tuple[str, Component, float]
    number: int
    histories: int
    exposure: Exposure
    given: Events | None = None
    repeats: int = 1


def free_paths_to_boundaries(
    stack: Stack, energy_MeV: float, side: Side, components: Sequence[Component] = ("nonelastic",)
) -> Floats:
    """The mean free paths that the beam has crossed at each boundary of the layers, listed from the front."""
    sigma_b = {name: sum(cross_section_b("neutron", name, energy_MeV, c) for c in components) for name in TARGETS}
    per_um = np.sum([reactions_per_um(stack.layers, name, sigma) for name, sigma in sigma_b.items()], axis=0)
    from_front = np.cumsum([0.0, *(per_um * np.diff(stack.boundaries_um))])
    return from_front if side == "front" else np.asarray(from_front[-1] - from_front)


def _nearness(geometry: Geometry) -> Floats:
    """How much each layer counts when histories are shared out. It moves the errors, and never the mean."""
    distance = (geometry.layers.boundaries_um - geometry.lattice.top) / _NEAR_UM
    return np.diff(np.arcsinh(distance))


def _part_of(events: Events, start: int, count: int) -> Events:
    first = events.first[start : start + count + 1]
    rows = slice(first[0], first[-1])
    return Events(first - first[0], events.z[rows], events.a[rows], events.energy_MeV[rows], events.direction[rows])


def _batches(
    stack: Stack, geometry: Geometry, energy_MeV: float, side: Side, histories: int, given: Given
) -> Iterator[_Batch]:
    free_paths = free_paths_to_boundaries(stack, energy_MeV, side)
    equivalence = np.diff(geometry.layers.equivalent_um) / np.diff(geometry.layers.boundaries_um)
    strata = {}
    for stratum in ((target, component, energy_MeV) for target in TARGETS for component in get_args(Component)):
        stated_b = given[stratum].cross_section_b if stratum in given else None
        per_um = reactions_per_um(
            stack.layers, stratum[0], stated_b or cross_section_b("neutron", stratum[0], energy_MeV, stratum[1])
        )
        long_range = stratum[1] == "nonelastic" or stratum[0] == "H1"
        if per_um.any():
            strata[stratum] = per_um, float(per_um @ _nearness(geometry)) * (_NONELASTIC_WORTH if long_range else 1)
    total_worth = sum(worth for _, worth in strata.values())
    for stratum, (per_um, worth) in strata.items():
        exposure = Exposure(per_um / equivalence, free_paths, 1.0 if side == "front" else -1.0)
        count = max(round(histories * worth / total_worth), _LEAST_HISTORIES)
        if stratum not in given:
            sizes = batch_sizes(count, _BATCH_HISTORIES)
            yield from (_Batch(stratum, number, size, exposure) for number, size in enumerate(sizes))
            continue
        events = given[stratum].events
        repeats = math.ceil(count / (events.first.size - 1))
        sizes = batch_sizes(events.first.size - 1, max(_BATCH_HISTORIES // repeats, 1))
        for number, size in enumerate(sizes):
            yield _Batch(stratum, number, size, exposure, _part_of(events, number * sizes[0], size), repeats)


def _run_batch(geometry: Geometry, slowing: Slowing, qcrit_fC: Floats, seed: int, batch: _Batch) -> Floats:
    target, component, energy_MeV = batch.stratum
    rng = stream(seed, energy_MeV, *TARGETS[target], component == "elastic", batch.number)
    events = batch.given or generate("neutron", target, energy_MeV, component, batch.histories, rng)
    return scoring.tally_um2(geometry, slowing, batch.exposure, events, batch.repeats, qcrit_fC, rng)


def _checked(given: Given) -> Given:
    for (target, _, energy_MeV), entry in given.items():
        if entry.events.first.size < 3 or entry.events.z.max(initial=0) > HIGHEST_Z:
            raise InputError(
                f"the events on {target} at {energy_MeV:g} MeV must be two or more, with no ion beyond Z = {HIGHEST_Z}"
            )
    return given


def simulate_response(
    stack: Stack,
    energy_MeV: ArrayLike,
    qcrit_fC: ArrayLike,
    side: Side = "front",
    histories: int = 100_000,
    seed: int = 0,
    given: Given | None = None,
    progress: Progress | None = None,
) -> SimulatedResponse:
    """Force reactions in every layer, and follow each ion in a straight line, slowing continuously.

    Parameters
    ----------
    energy_MeV : of neutrons at normal incidence. Nonelastic reactions thin the beam; no neutron is followed further.
    qcrit_fC : a cell upsets if it collects this much.
    side : where the beam enters.
    histories : reactions at each energy, shared among the targets by their worth.
    given : events that take the place of the generator's.

    Reference: Abe et al., "A terrestrial SER estimation methodology based on simulation coupled with one-time
    neutron irradiation testing".
    """
    require_range("histories", histories, 1, 1e10)
    energies, charges = (np.unique(np.asarray(values, float)) for values in (energy_MeV, qcrit_fC))
    require_range("critical charge", float(charges[0]), 1e-3, 1e6, "fC")
    geometry, slowing, given = geometry_of(stack), slowing_in(materials_of(stack.layers)), _checked(given or {})
    batches = [b for energy in energies.tolist() for b in _batches(stack, geometry, energy, side, histories, given)]
    batches.sort(
        key=lambda batch: (batch.stratum[:2], batch.number)
    )  # mixes quick energies and slow, for even progress
    sums: dict[tuple[str, Component, float], tuple[int, Floats | float]] = {}
    tallies = run_batches(partial(_run_batch, geometry, slowing, charges, seed), batches, progress)
    for batch, tally in zip(batches, tallies, strict=True):
        count, total = sums.get(batch.stratum, (0, 0.0))
        sums[batch.stratum] = count + batch.histories, total + tally
    result = np.zeros((scoring.TALLY_ROWS, energies.size, charges.size))
    for (_, _, energy), (count, total) in sums.items():
        mean = np.asarray(total / count)
        mean[scoring.SQUARES] = np.maximum(mean[scoring.SQUARES] - mean[scoring.UPSETS] ** 2, 0) / (count - 1)
        result[:, np.searchsorted(energies, energy)] += mean
    result[scoring.SQUARES] = np.sqrt(result[scoring.SQUARES])
    result /= UM2_PER_CM2
    response = Response(energies, charges, result[scoring.UPSETS], result[scoring.SQUARES])
    return SimulatedResponse(
        response, result[scoring.MULTIPLE], result[scoring.FLIPS], result[scoring.BY_ELEMENT + 1 :]
    )
