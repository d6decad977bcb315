"""The costly step of SEMM: from a source to the charge at every terminal against time.

Reference: P. C. Murley and G. R. Srinivasan, "Soft-error Monte Carlo modeling program, SEMM", IBM J. Res. Develop.
40 (1996) 109.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from sercat.models.batches import Progress, batch_sizes, run_batches, stream
from sercat.models.collection import alpha_sources, nucleon_sources
from sercat.models.collection import mesh as m
from sercat.models.collection.device import Device
from sercat.models.collection.emitters import Body, Package
from sercat.models.collection.history import TIME_EDGES_NS, Balance, History, Pulses, cell_numbers, joined
from sercat.models.collection.incoming import Incoming
from sercat.models.collection.packets import Packets, make_packets
from sercat.models.collection.walk import walk
from sercat.models.errors import InputError, require_range
from sercat.models.reactions.events import Projectile
from sercat.models.transport.slowing import Slowing, slowing_in
from sercat.models.transport.stack import Side

_BATCH_EVENTS, _BATCH_PACKETS_AN_FC = 200, 800  # small packets make for small batches, to bound the memory
_MOST_UNFINISHED = 0.01


@dataclass(frozen=True)
class Film:
    """A thin film of one emitter on the top of the layers."""

    emitter: str


@dataclass(frozen=True)
class OnChip:
    package: Package
    body: Body

    @property
    def trials_per_h(self) -> float:
        """The rate of alphas that a history's trials stand for, at the body's emission."""
        return alpha_sources.trials_per_h(self.body)


@dataclass(frozen=True)
class Beam:
    particle: Projectile
    energy_MeV: float
    side: Side = "front"


@dataclass(frozen=True)
class Fineness:
    """The most charge in a packet; the step beside a wall; and the least charge for which a cell is listed."""

    packet_fC: float = 0.25  # 1,560 pairs; the paper takes 1,000 or more
    step_um: float | None = None
    least_charge_fC: float = 1.0


_Draw = Callable[[int, np.random.Generator], Incoming]


def _pulses(device: Device, packets: Packets, least_charge_fC: float) -> Pulses:
    taken = np.flatnonzero(packets.carriers.owner >= 0)
    event, terminal = packets.event[taken], packets.carriers.owner[taken]
    is_shared = np.array([name in device.shared for name in device.terminals])
    cell = packets.carriers.cell[taken] * ~is_shared[terminal, None]
    order = np.lexsort((terminal, cell[:, 1], cell[:, 0], event))
    keys = np.column_stack([event, cell, terminal])[order]
    is_new = np.diff(keys, axis=0, prepend=keys[:1] - 1).any(axis=1)
    interval, count = np.searchsorted(TIME_EDGES_NS, packets.carriers.time_ns[taken[order]]), len(TIME_EDGES_NS) + 1
    charge_fC = np.bincount(
        (np.cumsum(is_new) - 1) * count + interval, packets.charge_fC[taken[order]], is_new.sum() * count
    )
    pulses = Pulses(keys[is_new, 0], keys[is_new, 1:3], keys[is_new, 3], charge_fC.reshape(-1, count).astype(float))
    cells = cell_numbers(pulses)
    listed = np.bincount(cells, pulses.charge_fC.sum(axis=1))[cells] >= least_charge_fC
    return Pulses(*(column[listed] for column in pulses))  # type: ignore[arg-type]


def _run_batch(
    device: Device,
    mesh: m.Mesh,
    slowing: Slowing,
    fineness: Fineness,
    draw: _Draw,
    job: tuple[int, np.random.Generator],
) -> History:
    incoming, rng = draw(*job), job[1]
    times_ns = (float(device.prompt_ns), float(device.funnel_ns))
    packets, track_fC = make_packets(mesh, slowing, incoming.tracks, fineness.packet_fC, times_ns, rng)
    walk(mesh, packets.carriers, rng)
    owner, events = packets.carriers.owner, incoming.weight.size
    if np.sum(owner == m.UNFINISHED) > _MOST_UNFINISHED * max(owner.size, 1000):
        raise InputError(
            "many carriers walk on without end. Is some silicon sealed in by insulators or steep doping, with nothing"
            " to collect them? Give it a contact, or a shorter lifetime"
        )
    fates = (owner == m.INSULATOR, owner >= 0, owner == m.RECOMBINED, (owner == m.LOST) | (owner == m.UNFINISHED))
    in_insulators_fC, *ends_fC = (
        np.bincount(packets.event, packets.charge_fC * fate, events).astype(float) for fate in fates
    )
    made_fC = (np.bincount(incoming.tracks.event, track_fC, events) - in_insulators_fC).clip(0)
    return History(
        Balance(incoming.weight, made_fC, *ends_fC), _pulses(device, packets, fineness.least_charge_fC), incoming.trials
    )


def _source(device: Device, source: Film | OnChip | Beam) -> tuple[Slowing, _Draw, list[float]]:
    """With a key for its random numbers, so that two sources are independent under one seed."""
    slowing = slowing_in(alpha_sources.materials_over(device, source.package if isinstance(source, OnChip) else None))
    if isinstance(source, Beam):
        draw = partial(nucleon_sources.from_beam, device, slowing, source.particle, source.energy_MeV, source.side)
        return slowing, draw, [source.energy_MeV]
    if isinstance(source, Film):
        return slowing, partial(alpha_sources.from_film, device, slowing, source.emitter), []
    draw = partial(alpha_sources.from_body, device, slowing, source.package, source.body)
    return slowing, draw, list(source.body.name.encode())


def collect(
    device: Device,
    source: Film | OnChip | Beam,
    events: int,
    seed: int = 0,
    fineness: Fineness = Fineness(),
    progress: Progress | None = None,
    most_pulses: float = np.inf,
) -> History:
    """Follow the charge of each event until it is collected, recombines or is lost.

    An event is an alpha that reaches the silicon, or a forced nuclear reaction with all its ions. There are fewer than
    asked for if under one alpha in 2,000 gets through.
    """
    require_range("events", events, 1, 1e9)
    require_range("packet", fineness.packet_fC, 1e-4, 100, "fC")
    mesh = m.mesh_of(device, fineness.step_um or device.usual_step_um)
    slowing, draw, key = _source(device, source)
    sizes = batch_sizes(events, int(np.clip(_BATCH_PACKETS_AN_FC * fineness.packet_fC, 1, _BATCH_EVENTS)))
    jobs = [(size, stream(seed, number, *key)) for number, size in enumerate(sizes)]
    parts, pulses = [], 0
    for part in run_batches(partial(_run_batch, device, mesh, slowing, fineness, draw), jobs, progress):
        parts.append(part)
        pulses += part.pulses.event.size
        expected = pulses * len(jobs) / len(parts)
        if pulses > most_pulses or (pulses > most_pulses / 20 and expected > 1.3 * most_pulses):
            raise InputError(
                f"these events would list about {expected:,.0f} pulses, past the limit of {most_pulses:,.0f}:"
                " take fewer events, or raise the least charge for which a cell is listed"
            )
    return joined(parts)
