"""Section 4: from the pulses that arrive to those that are captured, for each gate."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.batches import Progress, batch_sizes, run_batches, stream
from sercat.models.bpnn import paths
from sercat.models.bpnn.paths import Pairs, pairs_of
from sercat.models.bpnn.predictors import Predictor, inputs_for
from sercat.models.bpnn.terrain import Terrain
from sercat.models.logic import transients
from sercat.models.logic.graph import WORD_BITS, Graph, gate_count, gate_nodes
from sercat.models.logic.timing import Timing
from sercat.models.logic.vectors import drawn_bits, settled

WIDTH_PS_AT_LET = {15.2: 100.0, 21.2: 200.0, 37.6: 350.0, 99.8: 500.0}  # Table 3 and section 5.2, for 65 nm
_PARTS, _BATCH_INJECTIONS, _WORDS = 8, 65_536, 64


class Response(NamedTuple):
    """For a pulse at each gate, a row for each width. `upsets` is the mean number of flip-flops that capture it."""

    propagation: Floats
    failure: Floats
    upsets: Floats
    unfamiliar: Floats  # how much of `upsets` comes from inputs beyond those of training
    glitches: Floats  # the most that paths which cancel each other could add to it, at one full pulse each
    narrowed: Floats  # how much of it passes a gate so slow that the pulse shrinks


def _for_width(graph: Graph, predictor: Predictor, pairs: Pairs, width_ps: float, clock_ps: float) -> Floats:
    """The fields of a Response, for the gates of these pairs."""
    starts, ends = np.flatnonzero(np.diff(pairs.gate, prepend=-1)), graph.ends[pairs.end]
    arrives, capture = predictor.probability(pairs, width_ps), min(width_ps / clock_ps, 1.0)  # Eq. 11

    def summed(values: Floats) -> Floats:
        return np.add.reduceat(values, starts)

    def union(probability: Floats) -> Floats:
        return 1 - np.multiply.reduceat(1 - probability, starts)

    upsets, unfamiliar = summed(arrives * ends) * capture, np.zeros(starts.size)
    if predictor.network:
        is_beyond = predictor.network.is_unfamiliar(inputs_for(predictor.kind, pairs, width_ps))
        unfamiliar = summed(arrives * ends * is_beyond) * capture
    glitches = summed((pairs.facts[:, paths.MAY_REACH] - pairs.facts[:, paths.REACH]) * ends) * capture
    narrowed = summed(arrives * ends * (2 * pairs.facts[:, paths.SLOWEST_PS] > width_ps)) * capture
    doubtful = [unfamiliar, glitches, narrowed]
    if not predictor.knows_vectors:  # as in the paper, every flip-flop draws by itself
        return np.array([union(arrives), union(1 - (1 - capture * arrives) ** ends), upsets, *doubtful])
    # The vectors tell how far the nets fail together. What the network adds or takes is scaled onto that.
    total = np.maximum(summed(arrives), 1e-300)
    reached = pairs.any_reach[starts] * union(arrives) / np.maximum(union(pairs.facts[:, paths.REACH]), 1e-300)
    reached = np.clip(reached, np.maximum.reduceat(arrives, starts), np.minimum(total, 1))
    # Pulses that arrive at nearly one time are captured together.
    delay_ps, nets = pairs.facts[:, paths.EARLIEST_PS], np.maximum(total / np.maximum(reached, 1e-300), 1)
    variance = np.maximum(summed(arrives * delay_ps**2) / total - (summed(arrives * delay_ps) / total) ** 2, 0)
    span_ps = np.sqrt(12 * variance) * (nets - 1) / (nets + 1)
    failure = reached * np.minimum(1 - (1 - capture) ** nets, capture + span_ps / clock_ps)
    return np.array([reached, failure, upsets, *doubtful])


def response_of(
    graph: Graph, predictor: Predictor, pairs: Pairs, widths_ps: Sequence[float], clock_ps: float
) -> tuple[Indices, Floats]:
    """The gates that have pairs; and their values, by field, width and gate."""
    gates = pairs.gate[np.flatnonzero(np.diff(pairs.gate, prepend=-1))]
    values = np.zeros((len(Response._fields), len(widths_ps), gates.size))
    for row, width_ps in enumerate(widths_ps):
        if gates.size and width_ps > 0:
            values[:, row] = _for_width(graph, predictor, pairs, width_ps, clock_ps)
    return gates, values


def _part(
    graph: Graph, terrain: Terrain, predictor: Predictor, widths_ps: Sequence[float], clock_ps: float, gates: Indices
) -> list[tuple[Indices, Floats]]:
    chunks = pairs_of(graph, terrain, gates, predictor.reads_real_signals)
    return [response_of(graph, predictor, pairs, widths_ps, clock_ps) for pairs in chunks]


def predict(
    graph: Graph,
    terrain: Terrain,
    predictor: Predictor,
    widths_ps: Sequence[float],
    clock_ps: float,
    progress: Progress | None = None,
) -> Response:
    values = np.zeros((len(Response._fields), len(widths_ps), graph.ends.size))
    parts = np.array_split(np.arange(graph.ends.size)[gate_nodes(graph)], _PARTS)
    for chunks in run_batches(partial(_part, graph, terrain, predictor, widths_ps, clock_ps), parts, progress):
        for gates, own in chunks:
            values[:, :, gates] = own
    return Response(*values[:, :, gate_nodes(graph)])


def _simulated(graph: Graph, timing: Timing, clock_ps: float, seed: int, job: tuple[float, int, int]) -> Floats:
    width_ps, first, count = job
    rng, gates = stream(seed, first), gate_count(graph)
    gate, values = (
        (first + np.arange(count)) % gates,
        settled(graph, drawn_bits(graph, _WORDS, rng)),
    )
    vector, time_ps = rng.integers(_WORDS * WORD_BITS, size=count), rng.uniform(0, clock_ps, count)
    given = transients.Injections(gate[:, None] + graph.first_gate, np.full((count, 1), width_ps), vector, time_ps)
    fates = transients.inject(graph, timing, values, given, clock_ps)
    counted = (fates.fate >= transients.TIMING, fates.fate == transients.ERROR, fates.upsets)
    return np.array([np.bincount(gate, weights, gates) for weights in counted])


def simulate(
    graph: Graph,
    timing: Timing,
    widths_ps: Sequence[float],
    clock_ps: float,
    per_gate: int,
    seed: int,
    progress: Progress | None = None,
) -> Response:
    """The same by the gate-level simulator. Its window has no width, as that of Eq. 11 has none."""
    gates, instant = gate_count(graph), np.zeros_like(timing.setup_ps)
    sizes = batch_sizes(gates * per_gate, _BATCH_INJECTIONS)
    jobs = [(float(width_ps), n * _BATCH_INJECTIONS, size) for width_ps in widths_ps for n, size in enumerate(sizes)]
    work = partial(_simulated, graph, Timing(timing.delay_ps, instant, instant), clock_ps, seed)
    values = np.zeros((len(Response._fields), len(widths_ps), gates))
    for number, counts in enumerate(run_batches(work, jobs, progress)):
        values[: len(counts), number // len(sizes)] += counts
    return Response(*values / per_gate)


def draw_counts(response: Response, injections: int, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """By width: the strikes that fail, and the flip-flops that they upset, when each falls on a gate at random."""
    failure, upsets = response.failure.mean(axis=1).clip(0, 1), response.upsets.mean(axis=1)
    failing = rng.binomial(injections, failure)
    return failing, failing + rng.poisson(failing * np.maximum(upsets / np.maximum(failure, 1e-300) - 1, 0))
