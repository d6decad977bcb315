"""Which gates can bear on the fate of each strike, found for 64 strikes a word. This module is private.

Most gates that a pulse reaches pass it to no flip-flop or output. So the struck gates are first taken as unknown, in
logic of three values: a gate that is then still known cannot move, whatever the timing. A gate is relevant if a path
of unknown gates leads from it to a watched net. Every input of a relevant gate is relevant or cannot move, so the
pulses at the watched nets are exactly the same when no other gate is looked at.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sercat.models.arrays import Indices
from sercat.models.compiled import inner_kernel, kernel_step, unsigned
from sercat.models.logic.frontier import Frontier, pop, push, push_fanout, push_if
from sercat.models.logic.graph import Graph, Words

# The first rows of `marks`: that of all known gates, and some to work in.
_ZEROS, _MAY_MATCH, _MUST_MATCH, _MAY_BE_ONE, _MUST_BE_ONE, _LEADS_ON, _FIRST_FREE = range(7)


class Relevance(NamedTuple):
    """A gate's row of `marks` has a bit for each strike: at first whether it is unknown, then whether relevant."""

    marks: Words
    row: NDArray[np.uint32]  # by node
    unknown: Indices  # the nodes that have a row, in order


def empty_relevance(nodes: int, words: int) -> Relevance:
    marks = np.empty((_FIRST_FREE + nodes, words), np.int64)
    marks[_ZEROS] = 0
    return Relevance(marks, np.zeros(nodes, np.uint32), np.empty(nodes, np.intp))


EVERY_GATE = empty_relevance(0, 0)


@kernel_step
def is_relevant(relevance: Relevance, node: int, vector: int) -> int:
    if relevance.row.size == 0:
        return 1
    mark: int = relevance.marks[relevance.row[unsigned(node)], unsigned(vector >> 6)] >> (vector & 63) & 1
    return mark


@kernel_step
def push_relevant_fanout(frontier: Frontier, graph: Graph, relevance: Relevance, node: int, vector: int) -> None:
    for link in range(graph.fanout_start[node], graph.fanout_start[unsigned(node + 1)]):
        reader = unsigned(graph.fanout[unsigned(link)])
        push_if(frontier, reader, is_relevant(relevance, reader, vector))


@kernel_step
def _give_row(relevance: Relevance, node: int, rows_used: int) -> int:
    """Unless it has one. Returns how many are now used."""
    if relevance.row[node] != _ZEROS:
        return rows_used
    relevance.row[node] = rows_used
    for word in range(relevance.marks.shape[1]):
        relevance.marks[unsigned(rows_used), word] = 0
    return rows_used + 1


@kernel_step
def _mark_from_inputs(graph: Graph, values: Words, relevance: Relevance, node: int, row: int) -> None:
    """Mark the strikes in which the known inputs do not settle the gate's output."""
    marks, words, cube = relevance.marks, relevance.marks.shape[1], graph.cube_start[node]
    first, inputs = graph.fanin_start[node], graph.fanin_start[node + 1] - graph.fanin_start[node]
    if inputs <= 2 and graph.cube_start[node + 1] == cube + 1 and graph.cube_care[cube] == (1 << inputs) - 1:
        # As in `evaluate_words`, an AND of one or two inputs takes one pass.
        one, other = unsigned(graph.fanin[first]), unsigned(graph.fanin[first + inputs - 1])
        negate_one, negate_other = (graph.cube_want[cube] & 1) - 1, (graph.cube_want[cube] >> inputs - 1 & 1) - 1
        of_one, of_other = relevance.row[one], relevance.row[other]
        for word in range(words):
            one_allows = values[one, word] ^ negate_one | marks[of_one, word]
            other_allows = values[other, word] ^ negate_other | marks[of_other, word]
            marks[row, word] |= (marks[of_one, word] | marks[of_other, word]) & one_allows & other_allows
        return
    for pin in range(inputs if graph.parity[node] else 0):
        of_source = relevance.row[graph.fanin[first + pin]]
        for word in range(words):
            marks[row, word] |= marks[of_source, word]
    for word in range(words):
        marks[_MAY_BE_ONE, word] = marks[_MUST_BE_ONE, word] = 0
    for cube in range(graph.cube_start[node], graph.cube_start[node + 1]):
        for word in range(words):
            marks[_MAY_MATCH, word] = marks[_MUST_MATCH, word] = -1
        for pin in range(inputs):
            if graph.cube_care[cube] >> pin & 1:
                source, negate = unsigned(graph.fanin[first + pin]), (graph.cube_want[cube] >> pin & 1) - 1
                of_source = relevance.row[source]
                for word in range(words):
                    matches, unknown = values[source, word] ^ negate, marks[of_source, word]
                    marks[_MAY_MATCH, word] &= matches | unknown
                    marks[_MUST_MATCH, word] &= matches & ~unknown
        for word in range(words):
            marks[_MAY_BE_ONE, word] |= marks[_MAY_MATCH, word]
            marks[_MUST_BE_ONE, word] |= marks[_MUST_MATCH, word]
    for word in range(words):
        marks[row, word] |= marks[_MAY_BE_ONE, word] & ~marks[_MUST_BE_ONE, word]


@kernel_step
def _keep_what_leads_on(graph: Graph, relevance: Relevance, node: int) -> None:
    marks, words, row = relevance.marks, relevance.marks.shape[1], relevance.row[node]
    for word in range(words):
        marks[_LEADS_ON, word] = 0
    for link in range(graph.fanout_start[node], graph.fanout_start[node + 1]):
        of_reader = relevance.row[graph.fanout[link]]
        if of_reader != _ZEROS:
            for word in range(words):
                marks[_LEADS_ON, word] |= marks[of_reader, word]
    for word in range(words):
        marks[row, word] &= marks[_LEADS_ON, word]


@inner_kernel
def find_relevant(
    graph: Graph, values: Words, struck: Indices, starts: Indices, frontier: Frontier, relevance: Relevance
) -> None:
    """The nodes that strike i meets begin at `starts[i]` of `struck`."""
    for node in range(relevance.row.size):
        relevance.row[node] = _ZEROS
    rows_used = _FIRST_FREE
    for vector in range(starts.size - 1):
        for place in range(starts[vector], starts[vector + 1]):
            rows_used = _give_row(relevance, struck[place], rows_used)
            relevance.marks[relevance.row[struck[place]], vector >> 6] |= 1 << (vector & 63)
            push(frontier, struck[place])
    count, node = 0, unsigned(0)
    while frontier.size[0]:
        node = unsigned(pop(frontier, node))
        rows_used = _give_row(relevance, node, rows_used)
        row, anywhere = relevance.row[node], 0
        _mark_from_inputs(graph, values, relevance, node, row)
        for word in range(relevance.marks.shape[1]):
            anywhere |= relevance.marks[row, word]
        if anywhere:
            relevance.unknown[count], count = node, count + 1
            push_fanout(frontier, graph, node)
        else:  # then it was not struck, and its row is the newest
            relevance.row[node], rows_used = _ZEROS, rows_used - 1
    for place in range(count - 1, -1, -1):
        if not graph.ends[relevance.unknown[place]]:
            _keep_what_leads_on(graph, relevance, unsigned(relevance.unknown[place]))
