"""The gates that a disturbance has reached, taken in order. It is a set of bits, which beats a heap: few branches."""

from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Indices
from sercat.models.compiled import inner_kernel, kernel_step, lowest_bit, unsigned
from sercat.models.logic.graph import Graph, Words


class Frontier(NamedTuple):
    nodes: Words
    words: Words  # a bit for each word of `nodes` that is not zero
    size: Indices  # one number


def empty_frontier(graph: Graph) -> Frontier:
    nodes = graph.ends.size
    return Frontier(np.zeros((nodes >> 6) + 1, np.int64), np.zeros((nodes >> 12) + 1, np.int64), np.zeros(1, np.intp))


@kernel_step
def push_if(frontier: Frontier, node: int, wanted: int) -> None:
    """`wanted` is 0 or 1."""
    frontier.size[0] += ~frontier.nodes[node >> 6] >> (node & 63) & wanted
    frontier.nodes[node >> 6] |= wanted << (node & 63)
    frontier.words[node >> 12] |= wanted << (node >> 6 & 63)


@kernel_step
def push(frontier: Frontier, node: int) -> None:
    push_if(frontier, node, 1)


@kernel_step
def push_fanout(frontier: Frontier, graph: Graph, node: int) -> None:
    for link in range(graph.fanout_start[node], graph.fanout_start[unsigned(node + 1)]):
        push(frontier, unsigned(graph.fanout[unsigned(link)]))


@inner_kernel
def pop(frontier: Frontier, last: int) -> int:
    """The lowest node. None lies below `last`."""
    group = unsigned(last) >> 12
    while frontier.words[unsigned(group)] == 0:
        group += 1
    word = unsigned(group << 6 | lowest_bit(frontier.words[unsigned(group)]))
    bits = frontier.nodes[word]
    frontier.nodes[word] = bits & bits - 1
    frontier.words[word >> 6] &= ~(int(bits & bits - 1 == 0) << (word & 63))
    frontier.size[0] -= 1
    return word << 6 | lowest_bit(bits)
