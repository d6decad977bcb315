"""The pulses of one strike, followed together through the gates that they reach.

A net's waveform is the list of times, from the strike, at which it leaves or regains its fault-free value. A gate
applies its function to its inputs in time. Each change of the result leaves after the lesser of the gate's delay and
the time since its last edge left; a change that comes before that edge has left cancels it. So a pulse of width w
dies in a gate of delay d if w < d, becomes 2 (w - d) if w < 2 d, and otherwise keeps its width.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.compiled import inner_kernel, kernel_step, lowest_bit, unsigned
from sercat.models.logic.frontier import Frontier, empty_frontier, pop, push, push_fanout
from sercat.models.logic.functions import MOST_INPUTS
from sercat.models.logic.graph import Graph, Words
from sercat.models.logic.relevance import EVERY_GATE, Relevance, push_relevant_fanout
from sercat.models.logic.timing import Timing
from sercat.models.logic.vectors import output_in, value_in

NO_ROOM = -1
_USUAL_INPUTS = 4


class Waves(NamedTuple):
    """What one strike does to each node. `clear` undoes it."""

    frontier: Frontier
    struck_ps: Floats  # the width of the node's own pulse
    flipped: Mask  # whether it would be wrong if the struck gates stayed wrong for good
    origins: Words  # the struck gates whose pulses came to it, a bit each
    first: Indices
    edges: Indices
    times_ps: Floats
    reached: Indices  # the nodes that it may have changed
    cursor: Indices
    visits: Indices = np.zeros(
        1, np.intp
    )  # one number: the gates that the last strike looked at, a measure of its work
    usual_inputs: NDArray[np.uint32] = np.zeros((0, _USUAL_INPUTS), np.uint32)  # filled up with the constant 0
    relevance: Relevance = EVERY_GATE  # pulses go only to the relevant gates


def _usual_inputs(graph: Graph) -> NDArray[np.uint32]:
    first, inputs, fanin = graph.fanin_start[:-1], np.diff(graph.fanin_start), np.append(graph.fanin, 0)
    usual = np.empty((first.size, _USUAL_INPUTS), np.uint32)
    for pin in range(_USUAL_INPUTS):
        usual[:, pin] = fanin.take(first + pin, mode="clip") * (pin < inputs)
    return usual


def empty_waves(graph: Graph, room: int) -> Waves:
    nodes = graph.ends.size
    first, count, reached = np.zeros((3, nodes), np.intp)
    flags = np.zeros(nodes), np.zeros(nodes, np.bool_), np.zeros(nodes, np.int64)
    cursor, visits = np.zeros(MOST_INPUTS, np.intp), np.zeros(1, np.intp)
    return Waves(
        empty_frontier(graph), *flags, first, count, np.empty(room), reached, cursor, visits, _usual_inputs(graph)
    )


def with_more_room(waves: Waves) -> Waves:
    """Private. After NO_ROOM: the strike that was under way is forgotten."""
    for array in (*waves.frontier, waves.struck_ps, waves.flipped, waves.origins, waves.edges):
        array.fill(0)
    return waves._replace(times_ps=np.empty(4 * waves.times_ps.size))


@inner_kernel
def strike(waves: Waves, node: int, width_ps: float, number: int) -> None:
    waves.struck_ps[node] = width_ps
    waves.origins[node] = 1 << (number & 63)
    push(waves.frontier, node)


@kernel_step
def _send(times_ps: Floats, start: int, end: int, now_ps: float, delay_ps: float) -> int:
    """Add an edge to those from `start` to `end`, or cancel the last. Returns the new end."""
    since_ps = now_ps - times_ps[end - 1] if end > start else math.inf
    times_ps[end] = now_ps + min(delay_ps, since_ps)
    return end + 1 if since_ps > 0 else end - 1


@kernel_step
def _pass_on(timing: Timing, waves: Waves, edge: int, source: int, value: int, start: int) -> int:
    """As `_respond`, for the usual case: one input moves, and the output follows it."""
    end, first = start, waves.first[source]
    if waves.edges[source] == 2:  # one pulse, as `_send` would pass it
        leaves_ps = waves.times_ps[unsigned(first)] + timing.delay_ps[edge, unsigned(1 - value)]
        ends_ps = waves.times_ps[unsigned(first + 1)]
        waves.times_ps[unsigned(start)] = leaves_ps
        waves.times_ps[unsigned(start + 1)] = ends_ps + min(timing.delay_ps[edge, unsigned(value)], ends_ps - leaves_ps)
        return start + 2 if ends_ps > leaves_ps else start
    for place in range(first, first + waves.edges[source]):
        value ^= 1
        end = _send(waves.times_ps, start, end, waves.times_ps[place], timing.delay_ps[edge, value])
    return end


@kernel_step
def _respond(graph: Graph, timing: Timing, waves: Waves, node: int, state: int, value: int, start: int) -> int:
    """Write the edges that the gate's inputs cause, from `start` on, and return where they end."""
    first, inputs, end = graph.fanin_start[node], graph.fanin_start[node + 1] - graph.fanin_start[node], start
    for pin in range(inputs):
        waves.cursor[pin] = 0
    while True:
        now_ps, moving = math.inf, 0
        for pin in range(inputs):
            source = graph.fanin[first + pin]
            if waves.cursor[pin] < waves.edges[source]:
                next_ps = waves.times_ps[waves.first[source] + waves.cursor[pin]]
                if next_ps <= now_ps:
                    now_ps, moving = next_ps, (moving if next_ps == now_ps else 0) | 1 << pin
        if not moving:
            return end
        state, delay_ps = state ^ moving, math.inf
        for pin in range(inputs):
            if moving >> pin & 1:
                waves.cursor[pin] += 1
                delay_ps = min(delay_ps, timing.delay_ps[first + pin, 1 - value])
        if output_in(graph, node, state) != value:
            value, end = 1 - value, _send(waves.times_ps, start, end, now_ps, delay_ps)


@kernel_step
def _add_own_pulse(waves: Waves, node: int, start: int, end: int) -> int:
    """The strike holds the output wrong from time 0, whatever the inputs do. Returns where the edges now begin."""
    while start < end and waves.times_ps[start] <= waves.struck_ps[node]:
        start += 1
    if (end - start) % 2 == 0:
        start -= 1
        waves.times_ps[start] = waves.struck_ps[node]
    waves.times_ps[start - 1] = 0.0
    return start - 1


class _Inputs(NamedTuple):
    """A gate's, with a bit for each pin."""

    state: int  # fault-free
    flipped: int
    moving: int


@kernel_step
def _inputs_of(graph: Graph, values: Words, vector: int, waves: Waves, node: int) -> _Inputs:
    state = flipped = moving = 0
    first = graph.fanin_start[node]
    for pin in range(_USUAL_INPUTS):  # a loop of fixed length has no branch to mispredict
        source = waves.usual_inputs[node, pin]
        state |= value_in(values, source, vector) << pin
        flipped |= int(waves.flipped[source]) << pin
        moving |= int(waves.edges[source] > 0) << pin
    for pin in range(_USUAL_INPUTS, graph.fanin_start[unsigned(node + 1)] - first):
        source = graph.fanin[first + pin]
        state |= value_in(values, source, vector) << pin
        flipped |= int(waves.flipped[source]) << pin
        moving |= int(waves.edges[source] > 0) << pin
    return _Inputs(state, flipped, moving)


@kernel_step
def _from_all_inputs(graph: Graph, waves: Waves, node: int) -> tuple[int, int]:
    """How many edges arrive, and their origins."""
    arriving = origins = 0
    for edge in range(graph.fanin_start[node], graph.fanin_start[node + 1]):
        arriving += waves.edges[graph.fanin[edge]]
        origins |= waves.origins[graph.fanin[edge]]
    return arriving, origins


@kernel_step
def propagate(graph: Graph, timing: Timing, values: Words, vector: int, waves: Waves) -> int:
    """Follow the pulses that `strike` set. Returns how many nodes were reached, or NO_ROOM."""
    reached = used = node = visits = unsigned(0)
    while waves.frontier.size[0]:
        node, visits = unsigned(pop(waves.frontier, node)), visits + 1
        state, flips, moving = _inputs_of(graph, values, vector, waves, node)
        value, is_struck = output_in(graph, node, state), waves.struck_ps[node] > 0
        is_flipped = is_struck | (output_in(graph, node, state ^ flips) != value)
        follows, several_move = output_in(graph, node, state ^ moving) != value, moving & moving - 1 != 0
        if not (is_flipped | follows | several_move):  # masked, as half of all gates are
            continue
        waves.reached[unsigned(reached)] = node
        reached += 1
        edge = unsigned(graph.fanin_start[node] + (lowest_bit(moving) if moving else 0))
        source = unsigned(graph.fanin[edge] if moving else 0)
        arriving, origins = waves.edges[source], waves.origins[source]
        if several_move:
            arriving, origins = _from_all_inputs(graph, waves, node)
        start = end = used + 2  # room for a pulse of its own
        if start + arriving >= waves.times_ps.size:
            return NO_ROOM
        if several_move:
            end = _respond(graph, timing, waves, node, state, value, start)
        elif follows:
            end = _pass_on(timing, waves, edge, source, value, start)
        waves.origins[node] |= origins if end > start else 0
        if is_struck:
            start = _add_own_pulse(waves, node, start, end)
        waves.flipped[node], waves.first[node], waves.edges[node] = is_flipped, start, end - start
        used = end if end > start else used
        if end > start or is_flipped:
            if waves.relevance.row.size:
                push_relevant_fanout(waves.frontier, graph, waves.relevance, node, vector)
            else:
                push_fanout(waves.frontier, graph, node)
    waves.visits[0] = visits
    return reached


@inner_kernel
def is_latched(timing: Timing, waves: Waves, node: int, value: int, strike_ps: float, clock_ps: float) -> bool:
    """Whether a pulse at a node of this fault-free value begins before some window closes, and ends after it opens."""
    for edge in range(waves.first[node], waves.first[node] + waves.edges[node], 2):
        begins_ps, ends_ps = strike_ps + waves.times_ps[edge], strike_ps + waves.times_ps[edge + 1]
        clock_edge_ps = math.floor((ends_ps + timing.setup_ps[node, value]) / clock_ps) * clock_ps
        if begins_ps < clock_edge_ps + timing.hold_ps[node, 1 - value]:
            return True
    return False


@inner_kernel
def clear(waves: Waves, reached: int) -> None:
    for place in range(reached):
        node = unsigned(waves.reached[place])
        waves.struck_ps[node], waves.flipped[node], waves.origins[node], waves.edges[node] = 0.0, False, 0, 0
