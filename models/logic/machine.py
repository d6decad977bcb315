"""A circuit from cycle to cycle, with no fault."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Indices
from sercat.models.compiled import kernel
from sercat.models.errors import InputError
from sercat.models.logic.graph import WORD_BITS, Circuit, Graph, Levels, Words, starts_of
from sercat.models.logic.vectors import packed, random_bits, settle

OBSERVED, ALARM = 1, 2
UNKNOWN = 2  # in a recording
RESET_CYCLES = 8


class Machine(NamedTuple):
    """The nodes of each stored bit, whose variables begin at `first_state`; and by node, the bits that take it."""

    first_state: int
    state_node: Indices
    inverse_node: Indices  # -1 for none
    next_node: Indices
    taker_start: Indices
    takers: Indices
    sight: Indices  # by node: OBSERVED, ALARM or both
    has_alarm: bool
    held: Indices  # by variable: its level, or -1
    resets: Indices  # the variables of the resets that are held


def machine_of(circuit: Circuit, observed: Collection[str] | None = None, alarms: Collection[str] = ()) -> Machine:
    """The circuit has every source. By default, every output but the alarms is observed. Black boxes always are."""
    stores, node_of, outputs = circuit.storage.stores, circuit.node_of, circuit.netlist.outputs
    if unknown := circuit.storage.unknown:
        raise InputError(
            f"the netlist does not say what {unknown[0]} stores next. Import its cells from their Liberty file again,"
            " and then the netlist; or make that cell a --black-box"
        )
    next_node, sight = np.array([node_of[store.watched[0]] for store in stores], np.intp), np.zeros(circuit.nodes, int)
    seen = [net for port, net in outputs.items() if port not in alarms] if observed is None else []
    sight[[node_of[net] for net in (*seen, *map(outputs.__getitem__, observed or ()), *circuit.box_inputs)]] = OBSERVED
    sight[[node_of[outputs[port]] for port in alarms]] |= ALARM
    held = np.full(circuit.variables, -1, np.intp)
    for net, level in circuit.held.items():
        held[circuit.variable_of(net)] = level != circuit.graph.inverted[node_of[net]]
    return Machine(
        first_state=circuit.variables - len(stores),
        state_node=np.array([node_of[store.state] for store in stores], np.intp),
        inverse_node=np.array([node_of.get(store.inverse, -1) for store in stores], np.intp),
        next_node=next_node,
        taker_start=starts_of(np.bincount(next_node, minlength=circuit.nodes)),
        takers=np.argsort(next_node, kind="stable"),
        sight=sight.astype(np.intp),
        has_alarm=bool(alarms),
        held=held,
        resets=np.array([circuit.variable_of(net) for net in circuit.resets if net in circuit.held], np.intp),
    )


def random_run(graph: Graph, machine: Machine, warm_up: int, good: Words, rng: np.random.Generator) -> None:
    """Fill `good`, by cycle, node and word. All bits start at 0, and a reset that is held is first let act."""
    words, is_held = good.shape[2], machine.held >= 0
    bits = np.zeros((machine.held.size, words), np.int64)
    for cycle in range(-warm_up - (RESET_CYCLES if machine.resets.size else 0), good.shape[0]):
        bits[: machine.first_state] = random_bits(machine.first_state, words, rng)
        bits[is_held] = -machine.held[is_held, None]
        bits[machine.resets] ^= -int(cycle < -warm_up)
        settle(graph, np.arange(graph.ends.size), bits, values := good[max(cycle, 0)])
        bits[machine.first_state :] = values[machine.next_node]


def recorded_run(graph: Graph, machine: Machine, trace: Levels, good: Words, rng: np.random.Generator) -> None:
    """As `random_run`, from cycles of a trace that are drawn evenly. Past its end, its last inputs stay."""
    starts = rng.integers(trace.shape[1], size=good.shape[2] * WORD_BITS)
    bits, is_held = packed(trace[:, starts]), machine.held >= 0
    for cycle, values in enumerate(good):
        bits[: machine.first_state] = packed(
            trace[: machine.first_state, np.minimum(starts + cycle, trace.shape[1] - 1)]
        )
        bits[is_held] = -machine.held[is_held, None]
        settle(graph, np.arange(graph.ends.size), bits, values)
        bits[machine.first_state :] = values[machine.next_node]


@kernel
def complete(graph: Graph, machine: Machine, trace: Levels, is_recorded: Indices) -> Indices:
    """Fill what a trace, by variable and cycle, leaves UNKNOWN: inputs with 0, and states by simulation.

    Returns, by bit, how often a recorded state was not the simulated one, after a cycle in which all that
    `is_recorded` was known.
    """
    bits, values = np.zeros((trace.shape[0], 1), np.int64), np.zeros((graph.ends.size, 1), np.int64)
    departures, was_known, nodes = np.zeros(machine.next_node.size, np.intp), False, np.arange(graph.ends.size)
    for cycle in range(trace.shape[1]):
        is_known = True
        for variable in range(trace.shape[0]):
            bit, level = variable - machine.first_state, trace[variable, cycle]
            simulated = values[machine.next_node[bit], 0] & 1 if bit >= 0 else 0
            if machine.held[variable] >= 0:
                level = machine.held[variable]
            elif level == UNKNOWN:
                level, is_known = simulated, is_known and not is_recorded[variable]
            elif bit >= 0 and was_known:
                departures[bit] += level != simulated
            trace[variable, cycle], bits[variable, 0] = level, -np.int64(level)
        settle(graph, nodes, bits, values)
        was_known = is_known
    return departures
