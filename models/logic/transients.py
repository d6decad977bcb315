"""Follow strikes to their fate. These are the kernels of the Monte Carlo runs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import inner_kernel, kernel, kernel_step, unsigned
from sercat.models.logic.graph import Graph, Words
from sercat.models.logic.layout import ZoneMap
from sercat.models.logic.ovals import Oval, Struck, find_struck, swap
from sercat.models.logic.pulses import NO_ROOM, Waves, clear, empty_waves, is_latched, propagate, strike, with_more_room
from sercat.models.logic.relevance import EVERY_GATE, Relevance, is_relevant
from sercat.models.logic.timing import Timing
from sercat.models.logic.vectors import value_in

FATES = ("no transient", "logical", "electrical", "timing", "error")
MISSED, LOGICAL, ELECTRICAL, TIMING, ERROR = range(5)
NEIGHBOURS = ("placement", "netlist", "none")
BY_NETLIST, _NONE = 1, 2
_TRIES = 8


class Fates(NamedTuple):
    """By strike: its fate, how many gates made a pulse, and how many flip-flops and outputs latched one."""

    fate: Indices
    pulses: Indices
    upsets: Indices


class Blame(NamedTuple):
    """By node: how often it was struck, and its share of the errors."""

    struck: Indices
    errors: Floats


class Strikes(NamedTuple):
    ovals: Floats  # a row holds the fields of an Oval
    time_ps: Floats
    dice: Indices  # random, for the choice of neighbours


class Conditions(NamedTuple):
    widths_ps: Floats  # from n and from p zones
    clock_ps: float
    neighbours: int  # a place in NEIGHBOURS


@kernel_step
def _judge(
    graph: Graph,
    timing: Timing,
    values: Words,
    vector: int,
    waves: Waves,
    reached: int,
    time_ps: float,
    clock_ps: float,
) -> tuple[int, int, int]:
    """The fate, the number of upsets, and the struck gates to blame. Clears the waves."""
    fate, upsets, origins = LOGICAL, 0, 0
    for place in range(reached):
        node = unsigned(waves.reached[place])
        if graph.ends[node]:
            fate = max(fate, TIMING if waves.edges[node] else ELECTRICAL if waves.flipped[node] else LOGICAL)
            if is_latched(timing, waves, node, value_in(values, node, vector), time_ps, clock_ps):
                fate, upsets, origins = ERROR, upsets + graph.ends[node], origins | waves.origins[node]
    clear(waves, reached)
    return fate, upsets, origins


@kernel_step
def _step(graph: Graph, node: int, forward: bool, die: int) -> int:
    """One of the node's fan-outs or fan-ins, or itself if it has none."""
    start, nodes = (graph.fanout_start, graph.fanout) if forward else (graph.fanin_start, graph.fanin)
    count = start[node + 1] - start[node]
    found: int = nodes[start[node] + die % count] if count else node
    return found


@kernel_step
def _outputs_of_first(zones: ZoneMap, struck: Struck, count: int) -> int:
    """Move all struck outputs of the first cell to the front, and count them: they are one transient."""
    own = min(count, 1)
    for place in range(1, count):
        if zones.instance[struck.node[place]] == zones.instance[struck.node[0]]:
            swap(struck, own, place)
            own += 1
    return own


@kernel_step
def _take_netlist_neighbours(graph: Graph, struck: Struck, kept: int, count: int, die: int) -> int:
    """Put a fan-in, a fan-out, or a gate that shares one of those, in the place of each gate after those kept."""
    for _ in range(_TRIES * (count - 1)):
        die = die * 6364136223846793005 + 1442695040888963407  # Knuth's generator for MMIX
        forward = die >> 62 & 1 == 1
        node = _step(graph, struck.node[0], forward, die >> 44 & 0xFFFF)
        node = _step(graph, node, not forward, die >> 28 & 0xFFFF) if die >> 61 & 1 else node
        is_new = graph.first_gate <= node < graph.ends.size - graph.inner_gates
        for place in range(kept):
            is_new &= struck.node[place] != node
        if is_new and kept < count:
            struck.node[kept], kept = node, kept + 1
    return kept


@kernel_step
def _share_blame(struck: Struck, count: int, origins: int, blame: Blame) -> None:
    guilty = 0
    for place in range(count):
        blame.struck[struck.node[place]] += 1
        guilty += origins >> (place & 63) & 1
    for place in range(count if guilty else 0):
        blame.errors[struck.node[place]] += (origins >> (place & 63) & 1) / guilty


@inner_kernel
def find_all_struck(
    graph: Graph,
    zones: ZoneMap,
    conditions: Conditions,
    values: Words,
    strikes: Strikes,
    all_struck: Struck,
    starts: Indices,
    pulses: Indices,
) -> bool:
    """Strike i meets vector i, and its gates begin at `starts[i]`. Returns whether `all_struck` had room."""
    for i in range(strikes.time_ps.size):
        shape, struck = strikes.ovals[i], Struck(all_struck.node[starts[i] :], all_struck.width_ps[starts[i] :])
        if struck.node.size < graph.ends.size:  # one strike may meet every gate
            return False
        oval = Oval(shape[0], shape[1], shape[2], shape[3], shape[4], shape[5])
        count = find_struck(graph, zones, values, i, oval, conditions.widths_ps, struck)
        own = _outputs_of_first(zones, struck, count)
        if count > own and conditions.neighbours == BY_NETLIST:
            count = _take_netlist_neighbours(graph, struck, own, count, strikes.dice[i])
        count = own if conditions.neighbours == _NONE else count
        pulses[i], starts[i + 1] = min(own, 1) + count - own, starts[i] + count
    return True


@inner_kernel
def follow_struck(
    graph: Graph,
    timing: Timing,
    clock_ps: float,
    values: Words,
    time_ps: Floats,
    all_struck: Struck,
    starts: Indices,
    fates: Fates,
    blame: Blame,
    waves: Waves,
    first: int,
) -> int:
    """Returns NO_ROOM when all are done, or else the strike that had no room."""
    for i in range(first, time_ps.size):
        struck, count = (
            Struck(all_struck.node[starts[i] :], all_struck.width_ps[starts[i] :]),
            starts[i + 1] - starts[i],
        )
        for place in range(count):
            if is_relevant(waves.relevance, struck.node[place], i):
                strike(waves, struck.node[place], struck.width_ps[place], place)
        reached = propagate(graph, timing, values, i, waves)
        if reached == NO_ROOM:
            return i
        fate, upsets, origins = _judge(graph, timing, values, i, waves, reached, time_ps[i], clock_ps)
        fates.fate[i], fates.upsets[i] = fate if count else MISSED, upsets
        _share_blame(struck, count, origins, blame)
    return NO_ROOM


class Injections(NamedTuple):
    """Strikes on chosen gates. A row of `node` and `width_ps` holds those of one strike; a width of 0 is none."""

    node: Indices
    width_ps: Floats
    vector: Indices
    time_ps: Floats


@kernel
def _follow_injections(
    graph: Graph,
    timing: Timing,
    values: Words,
    given: Injections,
    clock_ps: float,
    fates: Fates,
    waves: Waves,
    first: int,
) -> int:
    for i in range(first, given.time_ps.size):
        fates.pulses[i] = 0
        for place in range(given.node.shape[1]):
            if given.width_ps[i, place] > 0:
                strike(waves, given.node[i, place], given.width_ps[i, place], place)
                fates.pulses[i] += 1
        reached = propagate(graph, timing, values, given.vector[i], waves)
        if reached == NO_ROOM:
            return i
        fate, upsets, _ = _judge(graph, timing, values, given.vector[i], waves, reached, given.time_ps[i], clock_ps)
        fates.fate[i], fates.upsets[i] = fate if fates.pulses[i] else MISSED, upsets
    return NO_ROOM


class Room:
    """The waves that a kernel works in. They grow, and it goes on, when a strike makes more edges than they hold."""

    def __init__(self, graph: Graph, edges: int = 4096, *, relevance: Relevance = EVERY_GATE) -> None:
        self._waves = empty_waves(graph, edges)._replace(relevance=relevance)

    def run(self, follow: Callable[..., int], *arguments: object) -> None:
        first = 0
        while (first := follow(*arguments, self._waves, first)) != NO_ROOM:
            self._waves = with_more_room(self._waves)


def empty_fates(strikes: int) -> Fates:
    return Fates(*np.zeros((3, strikes), np.intp))


def inject(graph: Graph, timing: Timing, values: Words, injections: Injections, clock_ps: float) -> Fates:
    """The clock has edges at all multiples of `clock_ps`."""
    fates = empty_fates(injections.time_ps.size)
    Room(graph).run(_follow_injections, graph, timing, values, injections, float(clock_ps), fates)
    return fates
