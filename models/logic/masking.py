"""Logical masking: how often a flip of a gate's output reaches a flip-flop or an output, with no delay."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import stdtrit

from sercat.models.arrays import Floats, Indices
from sercat.models.batches import Progress, batch_sizes, run_batches, stream
from sercat.models.compiled import kernel, kernel_step
from sercat.models.logic.frontier import Frontier, empty_frontier, pop, push_fanout
from sercat.models.logic.graph import WORD_BITS, Circuit, Graph, Levels, Words, gate_nodes
from sercat.models.logic.vectors import counting_bits, drawn_bits, evaluate_words, ones_in, packed, settled
from sercat.models.statistics.interval import Interval

MOST_EXHAUSTIVE_VARIABLES = 20
_BATCH_VECTORS = 32 * WORD_BITS


@kernel_step
def _follow_flip(
    graph: Graph, gate: int, good: Words, faulty: Words, seen: Words, frontier: Frontier, changed: Indices, term: Words
) -> None:
    """Set the gate's row of `seen`. Those of later gates are known, and end the walk where all paths meet."""
    for word in range(term.size):
        faulty[gate, word] = ~good[gate, word]
    push_fanout(frontier, graph, gate)
    changed[0], count = gate, 1
    while frontier.size[0]:
        node = changed[count] = pop(frontier, changed[count - 1])
        count += 1
        evaluate_words(graph, node, faulty, term)
        is_last, unseen = frontier.size[0] == 0, 0
        for word in range(term.size):
            differs = faulty[node, word] ^ good[node, word]
            if is_last or graph.ends[node]:
                seen[gate, word] |= differs & seen[node, word]
            unseen |= differs & ~seen[gate, word]
        if unseen and not is_last:
            push_fanout(frontier, graph, node)
    for place in range(count):
        for word in range(term.size):
            faulty[changed[place], word] = good[changed[place], word]


@kernel
def observable(graph: Graph, good: Words, frontier: Frontier) -> Words:
    """For each gate, the vectors in which its flip is seen."""
    faulty, seen = good.copy(), np.zeros_like(good)
    changed, term = np.empty(good.shape[0], np.intp), np.empty(good.shape[1], np.int64)
    for gate in range(good.shape[0] - 1, graph.first_gate - 1, -1):
        if graph.ends[gate]:
            seen[gate] = -1
        else:
            _follow_flip(graph, gate, good, faulty, seen, frontier, changed, term)
    return seen


@kernel
def _ones(rows: Words, used: Words) -> tuple[Indices, Indices]:
    """By row, and by word."""
    by_row, by_word = np.zeros(rows.shape[0], np.intp), np.zeros(rows.shape[1], np.intp)
    for row in range(rows.shape[0]):
        for word in range(rows.shape[1]):
            count = ones_in(rows[row, word] & used[word])
            by_row[row] += count
            by_word[word] += count
    return by_row, by_word


def _batch(
    graph: Graph, trace: Levels | None, seed: int | None, job: tuple[int, int]
) -> tuple[Indices, Indices, Indices]:
    (number, vectors), variables = job, int(graph.variable.max()) + 1
    used = packed(np.ones((1, vectors), np.intp))[0]
    if seed is None and trace is not None:
        bits = packed(trace[:, number * _BATCH_VECTORS :][:, :vectors])
    elif seed is None:
        bits = counting_bits(variables, number * _BATCH_VECTORS // WORD_BITS, used.size)
    else:
        bits = drawn_bits(graph, used.size, stream(seed, number))
    good = settled(graph, bits)
    seen = observable(graph, good, empty_frontier(graph))
    return _ones(good[gate_nodes(graph)], used)[0], *_ones(seen[gate_nodes(graph)], used)


@dataclass(frozen=True)
class Masking:
    """Counts of vectors, for each gate in the circuit's order. `seen_by_word` sums over the gates instead."""

    vectors: int
    exhaustive: bool
    ones: Indices
    seen: Indices
    seen_by_word: Indices

    @property
    def probability(self) -> Floats:
        return self.seen / self.vectors

    def mean(self, confidence: float = 0.95) -> Interval:
        """Gates share their vectors, so the error comes from the scatter among words."""
        mean, whole = float(self.probability.mean()), self.seen_by_word[: self.vectors // WORD_BITS]
        if self.exhaustive or whole.size < 2:
            return Interval(mean)
        error = whole.std(ddof=1) / self.seen.size / (WORD_BITS * self.vectors) ** 0.5
        half_width = float(stdtrit(whole.size - 1, (1 + confidence) / 2) * error)
        return Interval(mean, max(mean - half_width, 0.0), min(mean + half_width, 1.0))


def logical_masking(
    circuit: Circuit, vectors: int = 65_536, seed: int = 0, progress: Progress | None = None
) -> Masking:
    """Inputs and states are uniform, or the workload's. All are tried if there are few, or `vectors` allows."""
    possible = 2**circuit.variables if circuit.trace is None else circuit.trace.shape[1]
    exhaustive = possible <= max(vectors, 2**MOST_EXHAUSTIVE_VARIABLES)
    vectors = possible if exhaustive else vectors
    ones, seen, by_word = np.zeros(len(circuit.gates), np.intp), np.zeros(len(circuit.gates), np.intp), []
    jobs = list(enumerate(batch_sizes(vectors, _BATCH_VECTORS)))
    work = partial(_batch, circuit.graph, circuit.trace, None if exhaustive else seed)
    for more in run_batches(work, jobs, progress):
        ones, seen = ones + more[0], seen + more[1]
        by_word.append(more[2])
    return Masking(vectors, exhaustive, ones, seen, np.concatenate(by_word))
