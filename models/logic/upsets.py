"""Follow wrong bits from cycle to cycle, 64 trials a word, through only the gates that they change."""

import math
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import kernel, kernel_part, kernel_step
from sercat.models.logic.fates import DETECTED, FAILURE, LATENT
from sercat.models.logic.frontier import Frontier, empty_frontier, pop, push_fanout
from sercat.models.logic.functions import MOST_STATE_INPUTS
from sercat.models.logic.graph import WORD_BITS, Graph, Words
from sercat.models.logic.machine import ALARM, OBSERVED, Machine
from sercat.models.logic.pulses import NO_ROOM, Waves, clear, propagate, strike
from sercat.models.logic.timing import Timing
from sercat.models.logic.vectors import evaluate_words, input_state, value_in


class Work(NamedTuple):
    """The first rows of `wrong` hold the trials in which the bits of `wrong_bits` differ."""

    frontier: Frontier
    wrong_bits: Indices
    wrong: Words
    row_of_bit: Indices  # -1 for none
    changed: Indices
    saved: Words  # the fault-free rows of the nodes in `changed`
    fates: Words  # a row for each of FAILURE, LATENT and DETECTED
    term: Words


def room_to_work(graph: Graph, machine: Machine, words: int) -> Work:
    bits, nodes = machine.next_node.size, graph.ends.size
    return Work(
        frontier=empty_frontier(graph),
        wrong_bits=np.empty(bits, np.intp),
        wrong=np.empty((bits, words), np.int64),
        row_of_bit=np.full(bits, -1, np.intp),
        changed=np.empty(nodes, np.intp),
        saved=np.empty((nodes, words), np.int64),
        fates=np.zeros((3, words), np.int64),
        term=np.empty(words, np.int64),
    )


class Tally(NamedTuple):
    """Sums of weights by fate: for each item in the even and in the odd trials, and for each trial."""

    by_item: Floats
    by_trial: Floats


class Pulses(NamedTuple):
    """A gate's pulses come at `rate` for each um2 of the `area_um2` that its `kind` has sensitive in its state."""

    rate: Floats
    kind: Indices
    area_um2: Floats
    widths_ps: Floats  # by the fault-free value of the output
    clock_ps: float


@kernel_step
def _invert_states(graph: Graph, machine: Machine, values: Words, work: Work, wrong_bits: int) -> int:
    """In the trials whose fate is still open. Returns how many nodes changed."""
    changed = 0
    for row in range(wrong_bits):
        differs, bit = 0, work.wrong_bits[row]
        for word in range(work.term.size):
            work.wrong[row, word] &= ~work.fates[DETECTED if machine.has_alarm else FAILURE, word]
            differs |= work.wrong[row, word]
        for node in (machine.state_node[bit], machine.inverse_node[bit]):
            if differs and node >= 0:
                for word in range(work.term.size):
                    work.saved[changed, word] = values[node, word]
                    values[node, word] ^= work.wrong[row, word]
                work.changed[changed], changed = node, changed + 1
                push_fanout(work.frontier, graph, node)
    return changed


@kernel_step
def _spread(graph: Graph, values: Words, work: Work, changed: int) -> int:
    node = 0
    while work.frontier.size[0]:
        node, differs = pop(work.frontier, node), 0
        for word in range(work.term.size):
            work.saved[changed, word] = values[node, word]
        evaluate_words(graph, node, values, work.term)
        for word in range(work.term.size):
            differs |= work.saved[changed, word] ^ values[node, word]
        if differs:
            work.changed[changed], changed = node, changed + 1
            push_fanout(work.frontier, graph, node)
    return changed


@kernel_step
def _clock_and_restore(machine: Machine, values: Words, work: Work, changed: int) -> int:
    """Returns how many bits are wrong after the edge."""
    wrong_bits = 0
    for place in range(changed):
        node = work.changed[place]
        for word in range(work.term.size):
            work.term[word] = values[node, word] ^ work.saved[place, word]
            values[node, word] = work.saved[place, word]
        for word in range(work.term.size if machine.sight[node] else 0):
            work.fates[FAILURE, word] |= work.term[word] if machine.sight[node] & OBSERVED else 0
            work.fates[DETECTED, word] |= work.term[word] if machine.sight[node] & ALARM else 0
        for taker in range(machine.taker_start[node], machine.taker_start[node + 1]):
            work.wrong_bits[wrong_bits] = machine.takers[taker]
            for word in range(work.term.size):
                work.wrong[wrong_bits, word] = work.term[word]
            wrong_bits += 1
    return wrong_bits


@kernel_part
def _follow(graph: Graph, machine: Machine, good: Words, work: Work, wrong_bits: int) -> None:
    """Finish `work.fates`, so that a trial has at most one. `good` is changed on the way, and restored."""
    for cycle in range(good.shape[0]):
        if wrong_bits:
            values = good[cycle]
            changed = _spread(graph, values, work, _invert_states(graph, machine, values, work, wrong_bits))
            wrong_bits = _clock_and_restore(machine, values, work, changed)
    for word in range(work.term.size):
        for row in range(wrong_bits):
            work.fates[LATENT, word] |= work.wrong[row, word]
        work.fates[FAILURE, word] &= ~work.fates[DETECTED, word]
        work.fates[LATENT, word] &= ~(work.fates[FAILURE, word] | work.fates[DETECTED, word])


@kernel_step
def _count(work: Work, items: Indices, weights: Floats, tally: Tally) -> None:
    """`items` and `weights` are by trial. Clears the fates."""
    for fate in range(3):
        for word in range(work.term.size):
            for place in range(WORD_BITS if work.fates[fate, word] else 0):
                trial = word * WORD_BITS + place
                weight = weights[trial] * (work.fates[fate, word] >> place & 1)
                tally.by_item[items[trial], trial & 1, fate] += weight
                tally.by_trial[trial, fate] += weight
            work.fates[fate, word] = 0


@kernel
def follow_upsets(graph: Graph, machine: Machine, good: Words, work: Work, tally: Tally) -> None:
    """Invert each bit in turn, in every trial."""
    items, weights = np.empty(tally.by_trial.shape[0], np.intp), np.ones(tally.by_trial.shape[0])
    for bit in range(machine.next_node.size):
        work.wrong_bits[0], work.wrong[0, :], items[:] = bit, -1, bit
        _follow(graph, machine, good, work, 1)
        _count(work, items, weights, tally)


@kernel_step
def _window_ps(timing: Timing, waves: Waves, node: int, value: int, edge: int) -> tuple[float, float]:
    """The times of a strike, from a clock edge, at which the pulse that begins with this edge is latched."""
    first_ps = -waves.times_ps[edge + 1] - timing.setup_ps[node, value]
    return first_ps, max(timing.hold_ps[node, 1 - value] - waves.times_ps[edge], first_ps)


@kernel_step
def _along_windows(
    graph: Graph, timing: Timing, values: Words, trial: int, waves: Waves, reached: int, wanted_ps: float
) -> tuple[float, float]:
    """With all windows laid end to end: their length, and the time of a strike that lies `wanted_ps` along them."""
    length_ps = strike_ps = 0.0
    for place in range(reached):
        node = waves.reached[place]
        for edge in range(waves.first[node], waves.first[node] + (waves.edges[node] if graph.ends[node] else 0), 2):
            first_ps, last_ps = _window_ps(timing, waves, node, value_in(values, node, trial), edge)
            strike_ps = first_ps + wanted_ps - length_ps if wanted_ps >= length_ps else strike_ps
            length_ps += last_ps - first_ps
    return length_ps, strike_ps


@kernel_step
def _latch(machine: Machine, work: Work, node: int, trial: int, wrong_bits: int) -> int:
    word, mark = trial >> 6, 1 << (trial & 63)
    work.fates[FAILURE, word] |= mark if machine.sight[node] & OBSERVED else 0
    work.fates[DETECTED, word] |= mark if machine.sight[node] & ALARM else 0
    for taker in range(machine.taker_start[node], machine.taker_start[node + 1]):
        bit = machine.takers[taker]
        if work.row_of_bit[bit] < 0:
            work.row_of_bit[bit], work.wrong_bits[wrong_bits] = wrong_bits, bit
            for each in range(work.term.size):
                work.wrong[wrong_bits, each] = 0
            wrong_bits += 1
        work.wrong[work.row_of_bit[bit], word] |= mark
    return wrong_bits


@kernel_step
def _latch_at_a_time_that_counts(
    graph: Graph,
    machine: Machine,
    timing: Timing,
    values: Words,
    trial: int,
    waves: Waves,
    reached: int,
    work: Work,
    wrong_bits: int,
    die: float,
    clock_ps: float,
) -> tuple[int, float]:
    """Draw the time of the strike only among those at which something latches, which spares the many that miss.

    Returns the count of wrong bits, and the weight that undoes this choice.
    """
    length_ps = _along_windows(graph, timing, values, trial, waves, reached, 0.0)[0]
    strike_ps, covering = _along_windows(graph, timing, values, trial, waves, reached, die * length_ps)[1], 0
    for place in range(reached if length_ps > 0 else 0):
        node, before = waves.reached[place], covering
        for edge in range(waves.first[node], waves.first[node] + (waves.edges[node] if graph.ends[node] else 0), 2):
            first_ps, last_ps = _window_ps(timing, waves, node, value_in(values, node, trial), edge)
            covering += math.floor((last_ps - strike_ps) / clock_ps) - math.floor((first_ps - strike_ps) / clock_ps)
        if covering > before:
            wrong_bits = _latch(machine, work, node, trial, wrong_bits)
    return wrong_bits, length_ps / clock_ps / max(covering, 1)


@kernel
def follow_pulses(
    graph: Graph,
    machine: Machine,
    timing: Timing,
    pulses: Pulses,
    good: Words,
    dice: Floats,
    work: Work,
    tally: Tally,
    waves: Waves,
    first: int,
) -> int:
    """Each gate is struck in the first cycle, once for each of its `dice`, and each strike takes the next trial.

    Returns NO_ROOM when all are done, or else the strike to begin with again.
    """
    values, trials, each = good[0], tally.by_trial.shape[0], dice.shape[1]
    items, weights = np.zeros(trials, np.intp), np.zeros(trials)
    for start in range(first, dice.size, trials):
        wrong_bits = reached = 0
        for trial in range(min(trials, dice.size - start)):
            gate, turn = (start + trial) // each, (start + trial) % each
            node = graph.first_gate + gate
            value = value_in(values, node, trial)
            is_wide = graph.fanin_start[node + 1] - graph.fanin_start[node] > MOST_STATE_INPUTS
            state = value if is_wide else input_state(graph, values, node, trial)
            area_um2 = pulses.area_um2[pulses.kind[gate], state]
            strike(waves, node, pulses.widths_ps[value], 0)
            reached = propagate(graph, timing, values, trial, waves)
            if reached == NO_ROOM:
                break
            wrong_bits, weight = _latch_at_a_time_that_counts(
                graph,
                machine,
                timing,
                values,
                trial,
                waves,
                reached,
                work,
                wrong_bits,
                dice[gate, turn],
                pulses.clock_ps,
            )
            items[trial], weights[trial] = gate, weight * area_um2 * pulses.rate[gate]
            clear(waves, reached)
        for row in range(wrong_bits):
            work.row_of_bit[work.wrong_bits[row]] = -1
        if reached == NO_ROOM:
            work.fates[:] = 0
            return start
        _follow(graph, machine, good[1:], work, wrong_bits)
        _count(work, items, weights, tally)
    return NO_ROOM
