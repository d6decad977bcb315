"""What a circuit offers to a pulse: how likely each edge is to pass it, and in which vectors."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.compiled import kernel
from sercat.models.logic.functions import MOST_TABLE_INPUTS, cover_of
from sercat.models.logic.graph import WORD_BITS, Circuit, Graph, Words
from sercat.models.logic.timing import Timing
from sercat.models.logic.vectors import evaluate_words, even_bits, ones_in, settled

VECTOR_BITS = 13


class Terrain(NamedTuple):
    """All but `values` are by edge."""

    values: Words
    passing: Words  # the vectors in which the gate's output follows this input
    even_pass: Floats  # Eqs. 1-2, where the other pins are 1 half of the time
    real_pass: Floats  # the same with the circuit's own signals
    delay_ps: Floats


@cache
def even_pass_probabilities(function: str, inputs: int) -> tuple[float, ...]:
    """By pin. Those of a very wide gate are from a fixed sample of its states.

    >>> even_pass_probabilities("nor", 3), even_pass_probabilities("xor", 2)
    ((0.25, 0.25, 0.25), (1.0, 1.0))
    """
    cover, sample = (
        cover_of(function, inputs),
        np.random.default_rng(0).bit_generator.random_raw(1 << MOST_TABLE_INPUTS),
    )
    states = range(1 << inputs) if inputs <= MOST_TABLE_INPUTS else (sample >> 64 - inputs).tolist()
    return tuple(
        sum(cover.value(s) != cover.value(s ^ 1 << pin) for s in states) / len(states) for pin in range(inputs)
    )


@kernel
def _passing(graph: Graph, values: Words) -> tuple[Words, Floats]:
    words = values.shape[1]
    passing, share = np.empty((graph.fanin.size, words), np.int64), np.zeros(graph.fanin.size)
    changed, term = values.copy(), np.empty(words, np.int64)
    for node in range(graph.first_gate, values.shape[0]):
        for edge in range(graph.fanin_start[node], graph.fanin_start[node + 1]):
            source = graph.fanin[edge]
            for word in range(words):
                changed[source, word] = ~values[source, word]
            evaluate_words(graph, node, changed, term)
            for word in range(words):
                passing[edge, word] = changed[node, word] ^ values[node, word]
                share[edge] += ones_in(passing[edge, word]) / (words * WORD_BITS)
                changed[source, word], changed[node, word] = values[source, word], values[node, word]
    return passing, share


def terrain_of(circuit: Circuit, timing: Timing, rng: np.random.Generator, vector_bits: int = VECTOR_BITS) -> Terrain:
    values = settled(circuit.graph, even_bits(circuit.graph, vector_bits, rng))
    passing, real_pass = _passing(circuit.graph, values)
    gates = circuit.gates + circuit.storage.gates
    even_pass = [p for gate in gates for p in even_pass_probabilities(gate.function, len(gate.inputs))]
    return Terrain(values, passing, np.array(even_pass), real_pass, timing.delay_ps.mean(axis=1))
