"""Section 3.1: paths, labelled with the share of injected pulses that arrive. Ours come from the simulator."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.batches import Progress, run_batches, stream
from sercat.models.bpnn.flow import WIDTH_PS_AT_LET
from sercat.models.bpnn.network import CLASSES, class_of
from sercat.models.bpnn.paths import Pairs, joined, pairs_of
from sercat.models.bpnn.terrain import terrain_of
from sercat.models.compiled import kernel
from sercat.models.logic.graph import WORD_BITS, Circuit, Graph, Words, gate_nodes
from sercat.models.logic.pulses import NO_ROOM, Waves, clear, propagate, strike
from sercat.models.logic.timing import Timing
from sercat.models.logic.transients import Room
from sercat.models.logic.vectors import even_bits, settled

LABEL_VECTOR_BITS = 12  # with the paper's 1,000 pulses, noise alone puts one label in eight in the wrong class
WIDTHS_PS = tuple(WIDTH_PS_AT_LET.values())
TRAINING_SHARE = 0.6  # section 3.1
_VISITS_A_SAMPLE = 40_000  # of a node by a pulse: the work that is spent for each sample asked for
_MOST_GATES, _GATES_A_JOB, _PILOT_VECTORS = 2000, 16, 16


class _Counts(NamedTuple):
    arrivals: Indices  # by node
    totals: Indices  # pulses that arrive anywhere, and visits


@kernel
def _count(
    graph: Graph,
    timing: Timing,
    values: Words,
    gate: int,
    width_ps: float,
    vectors: int,
    counts: _Counts,
    waves: Waves,
    first: int,
) -> int:
    for vector in range(first, vectors):
        strike(waves, gate, width_ps, 0)
        reached = propagate(graph, timing, values, vector, waves)
        if reached == NO_ROOM:
            return vector
        has_arrived = False
        for node in waves.reached[:reached]:
            if graph.ends[node] and waves.edges[node]:
                counts.arrivals[node] += 1
                has_arrived = True
        counts.totals[0] += has_arrived
        counts.totals[1] += waves.visits[0]
        clear(waves, reached)
    return NO_ROOM


def _injected(
    graph: Graph, timing: Timing, values: Words, room: Room, gate: int, width_ps: float, vectors: int
) -> _Counts:
    counts = _Counts(np.zeros(graph.ends.size, np.intp), np.zeros(2, np.intp))
    room.run(_count, graph, timing, values, gate, width_ps, vectors, counts)
    return counts


class Labelled(NamedTuple):
    """Some gates of one circuit. The shares have a column for each of WIDTHS_PS."""

    graph: Graph
    gates: Indices
    pairs: Pairs
    pair_share: Floats
    gate_share: Floats  # of the pulses that arrive anywhere


def _labels(graph: Graph, timing: Timing, seed: int, ends_of: dict[int, Indices]) -> tuple[Floats, Floats]:
    """These vectors are not those of the features, and each job has its own."""
    bits = even_bits(graph, LABEL_VECTOR_BITS, stream(seed, 1, min(ends_of)))
    values, vectors, room, by_pair, by_gate = settled(graph, bits), bits.shape[1] * WORD_BITS, Room(graph), [], []
    for gate, ends in ends_of.items():
        counts = [_injected(graph, timing, values, room, gate, width_ps, vectors) for width_ps in WIDTHS_PS]
        by_pair.append(np.column_stack([count.arrivals[ends] for count in counts]))
        by_gate.append([count.totals[0] for count in counts])
    return np.concatenate(by_pair) / vectors, np.array(by_gate) / vectors


def label(circuit: Circuit, timing: Timing, samples: float, seed: int, progress: Progress | None = None) -> Labelled:
    """As many gates, drawn at random, as the work for so many samples allows."""
    graph, rng = circuit.graph, stream(seed)
    terrain, room = terrain_of(circuit, timing, rng), Room(graph)
    gates = rng.permutation(np.arange(circuit.nodes)[gate_nodes(graph)])[:_MOST_GATES]
    visits = [
        _injected(graph, timing, terrain.values, room, g, WIDTHS_PS[-1], _PILOT_VECTORS).totals[1]
        for g in gates.tolist()
    ]
    work = np.cumsum(visits) * len(WIDTHS_PS) * 2**LABEL_VECTOR_BITS / _PILOT_VECTORS
    gates = np.sort(gates[: max(int(np.searchsorted(work, samples * _VISITS_A_SAMPLE)), _GATES_A_JOB)])
    pairs = joined(list(pairs_of(graph, terrain, gates)))
    ends = list(zip(gates.tolist(), np.split(pairs.end, np.searchsorted(pairs.gate, gates[1:])), strict=True))
    jobs = [dict(ends[start : start + _GATES_A_JOB]) for start in range(0, len(ends), _GATES_A_JOB)]
    shares = zip(*run_batches(partial(_labels, graph, timing, seed), jobs, progress), strict=True)
    return Labelled(graph, gates, pairs, *map(np.concatenate, shares))


def with_real_signals(labelled: Labelled, circuit: Circuit, timing: Timing, seed: int) -> Labelled:
    """With the circuit's own signals in the stages. The seed is that of `label`, so the pairs are the same."""
    terrain = terrain_of(circuit, timing, stream(seed))
    return labelled._replace(pairs=joined(list(pairs_of(circuit.graph, terrain, labelled.gates, real_signals=True))))


class Samples(NamedTuple):
    pairs: Pairs
    width_ps: Floats
    label: Indices
    circuit: Indices

    def rows(self, chosen: Indices) -> "Samples":
        return Samples(self.pairs.rows(chosen), self.width_ps[chosen], self.label[chosen], self.circuit[chosen])


def _turns(group: Indices, order: Indices) -> Indices:
    """For each item, how many of its group come before it in `order`."""
    order = order[np.argsort(group[order], kind="stable")]
    turn = np.empty_like(order)
    turn[order] = np.arange(order.size) - np.searchsorted(group[order], group[order])
    return turn


def spread_over_classes(circuits: Sequence[Labelled], count: int, rng: np.random.Generator) -> Samples:
    """The classes take turns, and within each the circuits do. So a rare class gives all that it has."""
    pairs, shares = joined([c.pairs for c in circuits]), np.concatenate([c.pair_share for c in circuits])
    circuit = np.arange(len(circuits)).repeat([c.pair_share.size for c in circuits])
    classes = class_of(shares.ravel())
    in_circuit = _turns(circuit * CLASSES + classes, rng.permutation(classes.size))
    chosen = np.argsort(_turns(classes, np.argsort(in_circuit, kind="stable")), kind="stable")[:count]
    pair, width = np.divmod(chosen, len(WIDTHS_PS))
    return Samples(pairs.rows(pair), np.array(WIDTHS_PS)[width], classes[chosen], circuit[chosen])


def split(samples: Samples, share: float, rng: np.random.Generator) -> tuple[Samples, Samples]:
    """All samples of one gate, and so of one path, stay on one side."""
    _, gate, sizes = np.unique([samples.circuit, samples.pairs.gate], axis=1, return_inverse=True, return_counts=True)
    order = rng.permutation(sizes.size)
    is_first = np.isin(gate, order[np.cumsum(sizes[order]) - sizes[order] / 2 <= share * gate.size])
    return samples.rows(np.flatnonzero(is_first)), samples.rows(np.flatnonzero(~is_first))
