"""The fault-free value of every node, for 64 input vectors a word."""

import numpy as np

from sercat.models.arrays import Indices
from sercat.models.compiled import kernel, kernel_step, unsigned
from sercat.models.logic.functions import MOST_STATE_INPUTS
from sercat.models.logic.graph import WORD_BITS, Graph, Levels, Words

_SHORT_CYCLES = 4096


def random_bits(variables: int, words: int, rng: np.random.Generator) -> Words:
    return np.asarray(rng.bit_generator.random_raw((variables, words))).view(np.int64)


def packed(bits: Indices | Levels) -> Words:
    """Rows of 0 and 1, filled up with zeros to whole words."""
    filled = np.pad(bits.astype(np.uint8), ((0, 0), (0, -bits.shape[1] % WORD_BITS)))
    return np.ascontiguousarray(np.packbits(filled, axis=1, bitorder="little")).view("<i8")


def counting_bits(variables: int, first_word: int, words: int) -> Words:
    """Vector v is the number v in binary. Past the last, they begin again."""
    vector = np.arange(first_word * WORD_BITS, (first_word + words) * WORD_BITS)
    return packed(vector >> np.arange(variables)[:, None] & 1)


def balanced_bits(variables: int, vector_bits: int, rng: np.random.Generator) -> Words:
    """An orthogonal array: each variable is the parity of some bits of the vector's number, or its inverse.

    Every vector is uniform, and the few variables of a small cone nearly always take all their values equally
    often. A share such as one half then comes out exactly, where random vectors would scatter it over two classes.
    """
    basis = 1 << np.arange(vector_bits)
    others = rng.permutation(np.setdiff1d(np.arange(1, 1 << vector_bits), basis))
    masks = rng.permutation(np.resize(np.concatenate([basis, others]), variables))
    bits = -rng.integers(2, size=(variables, 1)).repeat((1 << vector_bits) // WORD_BITS, axis=1)
    for bit, row in enumerate(counting_bits(vector_bits, 0, bits.shape[1])):
        bits[masks >> bit & 1 == 1] ^= row
    return bits


def drawn_bits(graph: Graph, words: int, rng: np.random.Generator) -> Words:
    """From the workload, or else uniform."""
    if graph.workload.size:
        return np.ascontiguousarray(graph.workload[:, rng.integers(graph.workload.shape[1], size=words)])
    return random_bits(int(graph.variable.max()) + 1, words, rng)


def even_bits(graph: Graph, vector_bits: int, rng: np.random.Generator) -> Words:
    """As `drawn_bits`, but balanced where they are uniform."""
    if graph.workload.size:
        return drawn_bits(graph, (1 << vector_bits) // WORD_BITS, rng)
    return balanced_bits(int(graph.variable.max()) + 1, vector_bits, rng)


def shuffled_cycles(trace: Levels) -> Words:
    """A workload to draw words from. A short one is repeated, so that its cycles fill whole words evenly."""
    cycles, rng = trace.shape[1], np.random.default_rng(0)
    rounds = WORD_BITS if cycles < _SHORT_CYCLES else 1
    order = np.concatenate([rng.permutation(cycles) for _ in range(rounds)])
    parts = np.array_split(order[: order.size - order.size % WORD_BITS].reshape(-1, WORD_BITS), rounds)
    return np.hstack([packed(trace[:, part.ravel()]) for part in parts if part.size])


@kernel_step
def ones_in(word: int) -> int:
    word -= word >> 1 & 0x5555555555555555
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333)
    return (word + (word >> 4) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56 & 0xFF


@kernel_step
def evaluate_words(graph: Graph, node: int, values: Words, term: Words) -> None:
    """Set a gate's row from those of its inputs. `term` is a row to work in."""
    first, inputs = graph.fanin_start[node], graph.fanin_start[node + 1] - graph.fanin_start[node]
    result, invert, cube = values[node], -np.int64(graph.inverted[node]), graph.cube_start[node]
    if inputs <= 2 and graph.cube_start[node + 1] == cube + 1 and graph.cube_care[cube] == (1 << inputs) - 1:
        # Most gates are an AND of one or two inputs, with some inversions: that takes one pass.
        one, other = values[graph.fanin[first]], values[graph.fanin[first + inputs - 1]]
        negate_one, negate_other = (graph.cube_want[cube] & 1) - 1, (graph.cube_want[cube] >> inputs - 1 & 1) - 1
        for word in range(term.size):
            result[word] = (one[word] ^ negate_one) & (other[word] ^ negate_other) ^ invert
        return
    for word in range(term.size):
        result[word] = 0
    for pin in range(inputs if graph.parity[node] else 0):
        source = values[graph.fanin[first + pin]]
        for word in range(term.size):
            result[word] ^= source[word]
    for cube in range(graph.cube_start[node], graph.cube_start[node + 1]):
        for word in range(term.size):
            term[word] = -1
        for pin in range(inputs):
            if graph.cube_care[cube] >> pin & 1:
                source, negate = values[graph.fanin[first + pin]], (graph.cube_want[cube] >> pin & 1) - 1
                for word in range(term.size):
                    term[word] &= source[word] ^ negate
        for word in range(term.size):
            result[word] |= term[word]
    for word in range(term.size):
        result[word] ^= invert


@kernel
def settle(graph: Graph, nodes: Indices, bits: Words, values: Words) -> None:
    """Fill these rows of `values` from `bits`, a row a variable. `nodes` are in order, with all that leads to them."""
    term = np.empty(values.shape[1], np.int64)
    for place in range(nodes.size):
        node = unsigned(nodes[place])
        if node >= graph.first_gate:
            evaluate_words(graph, node, values, term)
            continue
        variable, invert = graph.variable[node], -np.int64(graph.inverted[node])
        for word in range(term.size):
            values[node, word] = (bits[variable, word] if variable >= 0 else 0) ^ invert


def settled(graph: Graph, bits: Words) -> Words:
    values = np.empty((graph.ends.size, bits.shape[1]), np.int64)
    settle(graph, np.arange(graph.ends.size), bits, values)
    return values


@kernel_step
def value_in(values: Words, node: int, vector: int) -> int:
    value: int = values[unsigned(node), unsigned(vector >> 6)] >> (vector & 63) & 1
    return value


@kernel_step
def input_state(graph: Graph, values: Words, node: int, vector: int) -> int:
    state, first = 0, graph.fanin_start[node]
    for pin in range(graph.fanin_start[node + 1] - first):
        state |= value_in(values, graph.fanin[unsigned(first + pin)], vector) << pin
    return state


@kernel_step
def output_in(graph: Graph, node: int, state: int) -> int:
    if graph.fanin_start[unsigned(node + 1)] - graph.fanin_start[node] <= MOST_STATE_INPUTS:
        return int(graph.table[node] >> state & 1)
    found = ones_in(state) & 1 if graph.parity[node] else 0
    for cube in range(graph.cube_start[node], graph.cube_start[node + 1]):
        found |= state & graph.cube_care[cube] == graph.cube_want[cube]
    return found ^ int(graph.inverted[node])
