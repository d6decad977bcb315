"""The delay of each edge of a design at its own load and slew, its latching windows, and its critical path."""

from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.logic.binding import Design
from sercat.models.logic.library import EDGES, Arc, Cell
from sercat.models.logic.netlist import STATE_ROLES

WIRE_FF_PER_PIN = 0.3  # assumed
CLOCK_MARGIN = 0.1
UNBUFFERED_INVERTERS = 8
_LEAST_DELAY_PS = 0.5  # a table gives less, even below zero, behind a slow input
_SLEW_SWEEPS = 4  # a slew forgets its input within a few gates


class Timing(NamedTuple):
    """The second index is the value that the net takes. Delays are by edge of the graph, and the rest by node."""

    delay_ps: Floats
    setup_ps: Floats
    hold_ps: Floats


def _watchers(design: Design) -> list[tuple[int, Cell, float]]:
    """The node, the cell and the capacitance of every data pin, output and input of a black box."""
    circuit, register = design.circuit, design.register
    pins = [(pin.net, design.flip_flops[pin.name], pin.pin) for pin in circuit.netlist.data_pins]
    pins += [(net, register, "") for net in (*circuit.netlist.outputs.values(), *circuit.box_inputs)]
    return [
        (circuit.node_of[net], cell, (cell.pin.get(pin) or cell.pins_of("data")[0]).capacitance_fF)
        for net, cell, pin in pins
        if net in circuit.node_of
    ]


def loads_fF(design: Design, buffered: bool = True) -> Floats:
    """A netlist that is not mapped has no buffers yet. With `buffered`, its large loads count as a tree would make
    them: past UNBUFFERED_INVERTERS, by their logarithm."""
    circuit, graph = design.circuit, design.circuit.graph
    load_fF = np.zeros(circuit.nodes)
    for cell, _, _, nodes in design.groups:
        outputs = len(cell.pins_of("output"))  # these share the cell's input pins
        for place, pin in enumerate(cell.pins_of("input")):
            np.add.at(
                load_fF, graph.fanin[graph.fanin_start[nodes] + place], (pin.capacitance_fF + WIRE_FF_PER_PIN) / outputs
            )
    for node, _, capacitance_fF in _watchers(design):
        load_fF[node] += capacitance_fF + WIRE_FF_PER_PIN
    if buffered and not any(group.mapped for group in design.groups):
        most_fF = UNBUFFERED_INVERTERS * design.inverter.pins_of("input")[0].capacitance_fF
        load_fF = np.minimum(load_fF, most_fF * (1 + np.log(np.maximum(load_fF / most_fF, 1))))
    return load_fF


def _arc(cell: Cell, pin: str, output: str, edge: str) -> Arc:
    """A pin that the output does not depend on has no arc, and any will do."""
    return cell.arcs.get((pin, output, edge)) or next(iter(cell.arcs.values()))


def _delays_ps(design: Design, load_fF: Floats) -> Floats:
    graph, inverter = design.circuit.graph, next(iter(design.inverter.arcs.values()))
    slew_ps = inverter.at(np.full(load_fF.size, inverter.slews_ps[0]), np.minimum(load_fF, inverter.loads_fF[-1] / 4))[
        1
    ]
    delay_ps = np.zeros((graph.fanin.size, 2))
    for _ in range(_SLEW_SWEEPS):
        for cell, output, _, nodes in design.groups:
            slews_ps, first_edges, own_fF = [], graph.fanin_start[nodes], load_fF[nodes]
            for place, pin in enumerate(cell.inputs):
                edges = first_edges + place
                arriving_ps = slew_ps[graph.fanin[edges]]
                for value, edge in enumerate(EDGES):
                    delay_ps[edges, value], transition_ps = _arc(cell, pin, output, edge).at(arriving_ps, own_fF)
                    slews_ps.append(transition_ps)
            slew_ps[nodes] = np.mean(slews_ps, axis=0)
    return np.maximum(delay_ps, _LEAST_DELAY_PS)


def timing_of(design: Design, buffered: bool = True) -> Timing:
    """Where several flip-flops watch a net, its window spans all of theirs."""
    circuit, windows = design.circuit, np.full((design.circuit.nodes, 4), -np.inf)
    ends = [(net, design.flip_flops[store.instance]) for store in circuit.storage.stores for net in store.watched]
    ends += [(net, design.register) for net in (*circuit.netlist.outputs.values(), *circuit.box_inputs)]
    if ends := [(net, cell) for net, cell in ends if net in circuit.node_of]:
        np.maximum.at(windows, [circuit.node_of[net] for net, _ in ends], np.array([cell.window for _, cell in ends]))
    return Timing(_delays_ps(design, loads_fF(design, buffered)), windows[:, :2].copy(), windows[:, 2:].copy())


def _launch_ps(design: Design) -> Floats:
    """When each source is ready: inputs at the clock, and flip-flops after their own delay."""
    circuit, load_fF, launch_ps = design.circuit, loads_fF(design), np.zeros(design.circuit.nodes)
    states = [pin for pin in circuit.netlist.flip_flop_pins if pin.role in STATE_ROLES and pin.net in circuit.node_of]
    states = [pin for pin in states if pin.net not in circuit.held]
    for cell in {design.flip_flops[pin.name] for pin in states}:
        nodes = [circuit.node_of[pin.net] for pin in states if design.flip_flops[pin.name] is cell]
        for arc in cell.arcs.values():
            launch_ps[nodes] = np.maximum(launch_ps[nodes], arc.at(arc.slews_ps[:1], load_fF[nodes])[0])
    return launch_ps


def critical_path_ps(design: Design, timing: Timing) -> float:
    """From the clock to the last setup time, with the slower edge of every gate."""
    circuit, arrival_ps = design.circuit, _launch_ps(design).tolist()
    edges = zip(
        circuit.graph.fanin.tolist(), circuit.edge_gate.tolist(), np.maximum(*timing.delay_ps.T).tolist(), strict=True
    )
    for source, gate, delay_ps in edges:
        if (through_ps := arrival_ps[source] + delay_ps) > arrival_ps[gate]:
            arrival_ps[gate] = through_ps
    return float(max(np.max(np.maximum(*timing.setup_ps.T) + arrival_ps), timing.delay_ps.min()))
