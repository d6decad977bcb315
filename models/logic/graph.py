"""A netlist as arrays. A node is a net: the constants and sources come first, then the gates' outputs in order.

The inner gates of flip-flops come last.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sercat.models.arrays import Indices, Mask
from sercat.models.errors import InputError
from sercat.models.logic import signals
from sercat.models.logic.functions import MOST_STATE_INPUTS, cover_of, truth_table
from sercat.models.logic.netlist import Gate, Netlist
from sercat.models.logic.numbering import looked_up, numbered, places_in_spans
from sercat.models.logic.ordering import wiring_of
from sercat.models.logic.storing import HIGH, LOW, Storage, storage_of

Words = NDArray[np.int64]  # one bit a vector
Levels = NDArray[np.uint8]
WORD_BITS = 64


class Graph(NamedTuple):
    """Each `_start` gives a node's slice of the array after it. An entry of `fanin` is an edge."""

    first_gate: int
    variable: Indices  # of each source: which free bit it is, or -1 for a constant
    inverted: Mask
    parity: Mask
    ends: Indices  # how many flip-flops and outputs watch the node
    fanin_start: Indices
    fanin: Indices
    fanout_start: Indices
    fanout: Indices
    cube_start: Indices
    cube_care: Words
    cube_want: Words
    table: Words  # the truth table of a gate of up to MOST_STATE_INPUTS inputs, which is quicker for one vector
    inner_gates: int = 0
    workload: Words = np.zeros((0, 0), np.int64)  # the vectors to draw from, a row a variable; or none, for all


def gate_nodes(graph: Graph) -> slice:
    """Those that a particle can strike."""
    return slice(graph.first_gate, graph.ends.size - graph.inner_gates)


def gate_count(graph: Graph) -> int:
    return graph.ends.size - graph.inner_gates - graph.first_gate


@dataclass(frozen=True)
class Circuit:
    """`gates` are in the order of their nodes. `trace` is a workload, by variable and cycle."""

    netlist: Netlist
    gates: list[Gate]
    node_of: dict[str, int]
    graph: Graph
    storage: Storage = field(default_factory=Storage)
    held: Mapping[str, bool] = field(default_factory=dict)
    trace: Levels | None = None

    @property
    def nodes(self) -> int:
        return self.graph.ends.size

    @property
    def variables(self) -> int:
        return int(self.graph.variable.max()) + 1

    @cached_property
    def edge_gate(self) -> Indices:
        """The node that each edge leads to."""
        return np.arange(self.nodes).repeat(np.diff(self.graph.fanin_start))

    def gate_at(self, node: int) -> Gate:
        place = node - self.graph.first_gate
        return self.gates[place] if place < len(self.gates) else self.storage.gates[place - len(self.gates)]

    def variable_of(self, net: str) -> int:
        return int(self.graph.variable[self.node_of[net]])

    @property
    def box_inputs(self) -> list[str]:
        return [net for net in _box_inputs(self.netlist) if net in self.node_of]

    @property
    def resets(self) -> list[str]:
        """The inputs that plainly are one."""
        return [net for net in self.modes if not signals.is_test_mode(net) and net not in self.storage.scan_enables]

    @property
    def modes(self) -> list[str]:
        """The inputs that plainly are a reset or a test mode."""
        wired = self.storage.resets | self.storage.scan_enables
        return [
            net for net in self.netlist.inputs if net in wired or signals.is_reset(net) or signals.is_test_mode(net)
        ]

    def with_inner_gates_built(self) -> "Circuit":
        """As if they stood before plain flip-flops."""
        gates, storage = self.gates + self.storage.gates, replace(self.storage, gates=[])
        return replace(self, gates=gates, storage=storage, graph=self.graph._replace(inner_gates=0))

    def fanin_of(self, node: int) -> list[int]:
        nodes: list[int] = self.graph.fanin[self.graph.fanin_start[node] : self.graph.fanin_start[node + 1]].tolist()
        return nodes

    def fanout_of(self, node: int) -> list[int]:
        nodes: list[int] = self.graph.fanout[self.graph.fanout_start[node] : self.graph.fanout_start[node + 1]].tolist()
        return nodes


def _box_inputs(netlist: Netlist) -> list[str]:
    return [pin.net for pin in netlist.box_pins if pin.role == "input" and not signals.is_clock(pin.pin)]


def starts_of(counts: Indices | list[int]) -> Indices:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)


def _sources(
    netlist: Netlist, storage: Storage, held: Mapping[str, bool], read: set[str] | None
) -> tuple[dict[str, int], list[tuple[int, bool]]]:
    """The node of each source that is `read`; and each node's variable, and whether it is the inverse of that."""
    free = [(net, net, False) for net in (*netlist.inputs, *netlist.box_nets("output"))]
    for store in storage.stores:
        free += [(net, store.state, net != store.state) for net in (store.state, store.inverse) if net]
    node_of = {LOW: 0, HIGH: 1} | {constant.net: int(constant.value) for constant in netlist.constants}
    level_of = {owner: held[net] != inverse for net, owner, inverse in free if net in held}
    nodes, variables = [(-1, False), (-1, True)], dict[str, int]()
    for net, owner, inverse in free:
        if read is not None and owner in level_of:
            node_of[net] = int(level_of[owner] != inverse)
        elif read is None or net in read:
            node_of[net] = len(nodes)
            nodes.append((variables.setdefault(owner, len(variables)), inverse))
    return node_of, nodes


def require_gates(netlist: Netlist) -> None:
    if not netlist.gates:
        raise InputError("the netlist has no gate, so no transient can arise in it")


def _fanout(fanin: Indices, fanin_counts: Indices) -> tuple[Indices, Indices]:
    """Where each node's readers start, and those. A gate that reads a node twice is there once."""
    nodes = fanin_counts.size
    links = np.sort(fanin * nodes + np.arange(nodes).repeat(fanin_counts))
    source, reader = np.divmod(links[np.diff(links, prepend=-1) > 0], nodes)
    return starts_of(np.bincount(source, minlength=nodes)), reader


def circuit_of(netlist: Netlist, held: Mapping[str, bool] | None = None, every_source: bool = False) -> Circuit:
    """`held` are the levels of inputs and states, to which the supplies' are added. They become constants, unless
    `every_source` gives each input and stored bit a variable, as a run over several cycles needs."""
    if not every_source:
        require_gates(netlist)
    wiring = wiring_of(netlist)
    storage, supplies = storage_of(netlist, wiring.gates), {net: signals.supply_level(net) for net in netlist.inputs}
    held = {net: level for net, level in supplies.items() if level is not None} | dict(held or {})
    inner_inputs = [net for gate in storage.gates for net in gate.inputs]
    node_of, sources = _sources(netlist, storage, held, None if every_source else {*wiring.other_nets, *inner_inputs})
    first, nodes = len(sources), len(sources) + len(wiring.gates) + len(storage.gates)
    node_of |= dict.fromkeys(wiring.undriven, 0)
    node_of.update(zip([*wiring.nets, *(gate.net for gate in storage.gates)], range(first, nodes), strict=True))
    fanin = wiring.driver + first
    fanin[wiring.driver < 0] = looked_up(node_of, wiring.other_nets)
    fanin = np.concatenate([fanin, looked_up(node_of, inner_inputs)])

    inner_shapes, inner_shape = numbered((gate.function, len(gate.inputs)) for gate in storage.gates)
    shapes, shape = wiring.shapes + inner_shapes, np.concatenate([wiring.shape, inner_shape + len(wiring.shapes)])

    def by_node(by_shape: Sequence[int], dtype: type[np.generic]) -> NDArray[Any]:
        return np.pad(np.array(by_shape, dtype)[shape], (first, 0))

    covers, fanin_counts = [cover_of(*each) for each in shapes], by_node([inputs for _, inputs in shapes], np.intp)
    cube_starts = starts_of([len(cover.cubes) for cover in covers])
    cubes = np.array([cube for cover in covers for cube in cover.cubes], np.uint64).reshape(-1, 2).view(np.int64)
    own_cubes = places_in_spans(cube_starts[shape], np.diff(cube_starts)[shape])
    tables = [truth_table(function, inputs) if inputs <= MOST_STATE_INPUTS else 0 for function, inputs in shapes]
    inverted = by_node([cover.inverted for cover in covers], np.bool_)
    inverted[:first] = [inverse for _, inverse in sources]
    fanout_start, fanout = _fanout(fanin, fanin_counts)
    watched = [net for store in storage.stores for net in store.watched]
    watched += [*netlist.outputs.values(), *_box_inputs(netlist)]
    graph = Graph(
        first_gate=first,
        variable=np.array([variable for variable, _ in sources], np.intp),
        inverted=inverted,
        parity=by_node([cover.parity for cover in covers], np.bool_),
        ends=np.bincount(np.array([node_of[net] for net in watched if net in node_of], np.intp), minlength=nodes),
        fanin_start=starts_of(fanin_counts),
        fanin=fanin,
        fanout_start=fanout_start,
        fanout=fanout,
        cube_start=starts_of(by_node([len(cover.cubes) for cover in covers], np.intp)),
        cube_care=cubes[own_cubes, 0],
        cube_want=cubes[own_cubes, 1],
        table=by_node(tables, np.uint64).view(np.int64),
        inner_gates=len(storage.gates),
    )
    return Circuit(netlist, wiring.gates, node_of, graph, storage, held)


def marks_reached(circuit: Circuit, marks: list[int]) -> list[int]:
    """For each node, the union of the bit sets `marks` of all the nodes that it leads to, and its own."""
    reached = list(marks)
    for source, gate in zip(circuit.graph.fanin[::-1].tolist(), circuit.edge_gate[::-1].tolist(), strict=True):
        reached[source] |= reached[gate]
    return reached
