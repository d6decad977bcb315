"""The gates that a disturbance has reached, taken in order: a binary heap of nodes, each of which enters once."""

from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Indices, Mask
from sercat.models.compiled import inner_kernel
from sercat.models.logic.graph import Graph


class Frontier(NamedTuple):
    heap: Indices  # its first entry is the count of those that follow
    waiting: Mask


def empty_frontier(graph: Graph) -> Frontier:
    return Frontier(np.zeros(graph.ends.size + 1, np.intp), np.zeros(graph.ends.size, np.bool_))


@inner_kernel
def push(frontier: Frontier, node: int) -> None:
    if frontier.waiting[node]:
        return
    heap, frontier.waiting[node] = frontier.heap, True
    heap[0] += 1
    place = heap[0]
    while place > 1 and heap[place >> 1] > node:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = node


@inner_kernel
def push_fanout(frontier: Frontier, graph: Graph, node: int) -> None:
    for link in range(graph.fanout_start[node], graph.fanout_start[node + 1]):
        push(frontier, graph.fanout[link])


@inner_kernel
def pop(frontier: Frontier) -> int:
    heap = frontier.heap
    lowest: int = heap[1]
    last, place = heap[heap[0]], 1
    heap[0] -= 1
    while 2 * place <= heap[0]:
        child = 2 * place + (2 * place < heap[0] and heap[2 * place + 1] < heap[2 * place])
        if heap[child] >= last:
            break
        heap[place], place = heap[child], child
    heap[place], frontier.waiting[lowest] = last, False
    return lowest
