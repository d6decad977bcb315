"""For each gate, the paths to each net that a flip-flop or an output watches."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.bpnn.terrain import Terrain
from sercat.models.compiled import kernel, kernel_step
from sercat.models.logic.frontier import Frontier, empty_frontier, pop, push_fanout
from sercat.models.logic.graph import WORD_BITS, Graph, Words
from sercat.models.logic.vectors import evaluate_words, ones_in

STAGES = 20
LEAST_PRODUCT = 1e-4  # a less likely path is dropped, unless some vector passes it
FACTS = ("product", "real_product", "stages", "paths", "earliest_ps", "latest_ps", "slowest_ps", "reach", "may_reach")
PRODUCT, REAL_PRODUCT, STAGE_COUNT, PATH_COUNT, EARLIEST_PS, LATEST_PS, SLOWEST_PS, REACH, MAY_REACH = range(len(FACTS))
_CHUNK_PAIRS = 32_768


class Pairs(NamedTuple):
    """A row for each gate and watched net.

    `stages` are the pass probabilities along the likeliest path, filled up with 1. Those past the last place are
    multiplied into it. Of the `facts`, `reach` is the share of vectors in which a lasting flip arrives, and
    `may_reach` adds those in which one path is open but another cancels it, so that only a glitch can arrive.
    `slowest_ps` is the slowest gate that no path can avoid. `any_reach` is the gate's, over all its nets.
    """

    gate: Indices
    end: Indices
    stages: Floats
    facts: Floats
    any_reach: Floats

    def rows(self, chosen: Indices | slice) -> "Pairs":
        return Pairs(
            self.gate[chosen], self.end[chosen], self.stages[chosen], self.facts[chosen], self.any_reach[chosen]
        )


class _Cone(NamedTuple):
    """By node, for the gate that is being traced."""

    frontier: Frontier
    owner: Indices  # the gate whose cone the row is of
    via: Indices  # the last edge of the likeliest path
    facts: Floats
    faulty: Words
    open: Words
    visited: Indices
    term: Words
    seen: Words
    stage_pass: Floats  # by edge: what goes into `stages`


@kernel_step
def _extend(graph: Graph, terrain: Terrain, cone: _Cone, gate: int, node: int) -> None:
    """The node's facts, from those of its inputs in the cone."""
    own, opened = cone.facts[node], cone.open[node]
    own[PRODUCT], own[REAL_PRODUCT], own[PATH_COUNT], own[LATEST_PS] = -1.0, 0.0, 0.0, 0.0
    own[EARLIEST_PS] = own[SLOWEST_PS] = np.inf
    evaluate_words(graph, node, cone.faulty, cone.term)
    for word in range(opened.size):
        opened[word] = cone.faulty[node, word] ^ terrain.values[node, word]
    for edge in range(graph.fanin_start[node], graph.fanin_start[node + 1]):
        if cone.owner[graph.fanin[edge]] != gate:
            continue
        before, delay_ps, was_open = cone.facts[graph.fanin[edge]], terrain.delay_ps[edge], cone.open[graph.fanin[edge]]
        if before[PRODUCT] * terrain.even_pass[edge] > own[PRODUCT]:
            own[PRODUCT], own[STAGE_COUNT] = before[PRODUCT] * terrain.even_pass[edge], before[STAGE_COUNT] + 1
            cone.via[node] = edge
        own[REAL_PRODUCT] = max(own[REAL_PRODUCT], before[REAL_PRODUCT] * terrain.real_pass[edge])
        own[PATH_COUNT] = min(own[PATH_COUNT] + before[PATH_COUNT], 1e6)
        own[EARLIEST_PS] = min(own[EARLIEST_PS], before[EARLIEST_PS] + delay_ps)
        own[LATEST_PS] = max(own[LATEST_PS], before[LATEST_PS] + delay_ps)
        own[SLOWEST_PS] = min(own[SLOWEST_PS], max(before[SLOWEST_PS], delay_ps))
        for word in range(opened.size):
            opened[word] |= was_open[word] & terrain.passing[edge, word]


@kernel_step
def _record(graph: Graph, terrain: Terrain, cone: _Cone, gate: int, end: int, pairs: Pairs, row: int) -> None:
    reach = may_reach = 0
    for word in range(cone.term.size):
        differs = cone.faulty[end, word] ^ terrain.values[end, word]
        cone.seen[word] |= differs
        reach, may_reach = reach + ones_in(differs), may_reach + ones_in(cone.open[end, word])
    for fact in range(REACH):
        pairs.facts[row, fact] = cone.facts[end, fact]
    vectors = cone.term.size * WORD_BITS
    pairs.gate[row], pairs.end[row], pairs.facts[row, REACH], pairs.facts[row, MAY_REACH] = (
        gate,
        end,
        reach / vectors,
        may_reach / vectors,
    )
    for stage in range(STAGES):
        pairs.stages[row, stage] = 1.0
    node = end
    while node != gate:
        pairs.stages[row, min(int(cone.facts[node, STAGE_COUNT]), STAGES) - 1] *= cone.stage_pass[cone.via[node]]
        node = graph.fanin[cone.via[node]]


@kernel_step
def _trace(graph: Graph, terrain: Terrain, cone: _Cone, gate: int, pairs: Pairs, first_row: int) -> int:
    for word in range(cone.term.size):
        cone.faulty[gate, word], cone.open[gate, word], cone.seen[word] = ~terrain.values[gate, word], -1, 0
    for fact in range(REACH):
        cone.facts[gate, fact] = fact in (PRODUCT, REAL_PRODUCT, PATH_COUNT)
    node, count, row, seen = gate, 0, first_row, 0
    while True:
        cone.visited[count], count, is_open = node, count + 1, 0
        for word in range(cone.term.size):
            is_open |= cone.open[node, word]
        if is_open or cone.facts[node, PRODUCT] >= LEAST_PRODUCT:
            cone.owner[node] = gate
            push_fanout(cone.frontier, graph, node)
            if graph.ends[node]:
                _record(graph, terrain, cone, gate, node, pairs, row)
                row += 1
        if not cone.frontier.size[0]:
            break
        node = pop(cone.frontier, node)
        _extend(graph, terrain, cone, gate, node)
    for place in range(count):
        for word in range(cone.term.size):
            cone.faulty[cone.visited[place], word] = terrain.values[cone.visited[place], word]
    for word in range(cone.term.size):
        seen += ones_in(cone.seen[word])
    for place in range(first_row, row):
        pairs.any_reach[place] = seen / (cone.term.size * WORD_BITS)
    return row


@kernel
def _fill(graph: Graph, terrain: Terrain, cone: _Cone, gates: Indices, pairs: Pairs) -> tuple[int, int]:
    """Returns how many gates are done, and how many rows they have."""
    done = rows = 0
    while done < gates.size and rows < _CHUNK_PAIRS:
        done, rows = done + 1, _trace(graph, terrain, cone, gates[done], pairs, rows)
    return done, rows


def pairs_of(graph: Graph, terrain: Terrain, gates: Indices, real_signals: bool = False) -> Iterator[Pairs]:
    """In chunks of whole gates, since a large circuit has many millions. No gate may come twice.

    In `stages`, every side input is 1 half of the time; with `real_signals`, as often as it is in the circuit.
    The pairs, their paths and their facts are the same either way.
    """
    (nodes, words), room = terrain.values.shape, _CHUNK_PAIRS + np.count_nonzero(graph.ends)
    owner, via, visited = np.full((3, nodes), -1, np.intp)
    term, seen = np.empty((2, words), np.int64)
    facts, faulty, opened = np.empty((nodes, REACH)), terrain.values.copy(), np.empty_like(terrain.values)
    stage_pass = terrain.real_pass if real_signals else terrain.even_pass
    cone = _Cone(empty_frontier(graph), owner, via, facts, faulty, opened, visited, term, seen, stage_pass)
    while gates.size:
        gate, end = np.empty((2, room), np.intp)
        pairs = Pairs(gate, end, np.empty((room, STAGES)), np.empty((room, len(FACTS))), np.empty(room))
        done, rows = _fill(graph, terrain, cone, gates, pairs)
        gates = gates[done:]
        yield pairs.rows(slice(rows))


def joined(chunks: list[Pairs]) -> Pairs:
    return Pairs(*map(np.concatenate, zip(*chunks, strict=True)))
