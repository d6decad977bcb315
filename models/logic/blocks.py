"""A batch of ovals, taken a block at a time from its input vectors to its fates. This module is private."""

from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Indices
from sercat.models.logic.cones import needed_nodes
from sercat.models.logic.frontier import empty_frontier
from sercat.models.logic.graph import WORD_BITS, Graph
from sercat.models.logic.layout import ZoneMap
from sercat.models.logic.ovals import room_for_struck
from sercat.models.logic.relevance import empty_relevance, find_relevant
from sercat.models.logic.timing import Timing
from sercat.models.logic.transients import (
    BY_NETLIST,
    Blame,
    Conditions,
    Fates,
    Room,
    Strikes,
    empty_fates,
    find_all_struck,
    follow_struck,
)
from sercat.models.logic.vectors import drawn_bits, settle

_BLOCK_WORDS = 32
_BLOCK_STRIKES = _BLOCK_WORDS * WORD_BITS
_USUAL_STRUCK = 8 * _BLOCK_STRIKES  # gates of a block; the room for them grows if it must


class Target(NamedTuple):
    graph: Graph
    edge_gate: Indices
    timing: Timing
    zones: ZoneMap


def follow_ovals(
    target: Target, conditions: Conditions, strikes: Strikes, rng: np.random.Generator
) -> tuple[Fates, Blame]:
    """Each strike meets a vector of its own. It is quickest when strikes that follow each other lie close together."""
    graph, edge_gate, timing, zones = target
    nodes, count = graph.ends.size, strikes.time_ps.size
    blocks = [slice(start, start + _BLOCK_STRIKES) for start in range(0, count, _BLOCK_STRIKES)]
    if conditions.neighbours == BY_NETLIST:  # those may lie anywhere on the die
        needed = [np.arange(nodes)] * len(blocks)
    else:
        needed = needed_nodes(graph, edge_gate, zones, [strikes.ovals[block] for block in blocks])
    all_fates, blame = empty_fates(count), Blame(np.zeros(nodes, np.intp), np.zeros(nodes))
    values, relevance = np.empty((nodes, _BLOCK_WORDS), np.int64), empty_relevance(nodes, _BLOCK_WORDS)
    room, frontier = Room(graph, relevance=relevance), empty_frontier(graph)
    struck = room_for_struck(graph, _USUAL_STRUCK)
    for block, its_nodes in zip(blocks, needed, strict=True):
        some = Strikes(strikes.ovals[block], strikes.time_ps[block], strikes.dice[block])
        fates = Fates(*(column[block] for column in all_fates))
        starts = np.zeros(some.time_ps.size + 1, np.intp)
        settle(graph, its_nodes, drawn_bits(graph, _BLOCK_WORDS, rng), values)
        while not find_all_struck(graph, zones, conditions, values, some, struck, starts, fates.pulses):
            struck = room_for_struck(graph, 2 * struck.node.size)
        find_relevant(graph, values, struck.node, starts, frontier, relevance)
        room.run(follow_struck, graph, timing, conditions.clock_ps, values, some.time_ps, struck, starts, fates, blame)
    return all_fates, blame
