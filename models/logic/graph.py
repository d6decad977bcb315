"""A netlist as arrays. A node is a net: the constants and sources come first, then the gates' outputs in order."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sercat.models.arrays import Indices, Mask
from sercat.models.errors import InputError
from sercat.models.logic.functions import MOST_STATE_INPUTS, cover_of, truth_table
from sercat.models.logic.netlist import STATE_ROLES, Gate, Netlist
from sercat.models.logic.ordering import in_order

Words = NDArray[np.int64]  # one bit a vector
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


@dataclass(frozen=True)
class Circuit:
    """`gates` are in the order of their nodes."""

    netlist: Netlist
    gates: list[Gate]
    node_of: dict[str, int]
    graph: Graph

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
        return self.gates[node - self.graph.first_gate]

    def fanin_of(self, node: int) -> list[int]:
        nodes: list[int] = self.graph.fanin[self.graph.fanin_start[node] : self.graph.fanin_start[node + 1]].tolist()
        return nodes

    def fanout_of(self, node: int) -> list[int]:
        nodes: list[int] = self.graph.fanout[self.graph.fanout_start[node] : self.graph.fanout_start[node + 1]].tolist()
        return nodes


def starts_of(counts: Indices | list[int]) -> Indices:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)


def _sources(netlist: Netlist, read: set[str]) -> tuple[dict[str, int], list[tuple[int, bool]]]:
    """The node of each source that a gate reads; and each node's variable, and whether it is the inverse of that."""
    free = [(net, ("input", net), False) for net in netlist.inputs]
    free += [(p.net, ("state", p.name), p.role == "inverse") for p in netlist.flip_flop_pins if p.role in STATE_ROLES]
    node_of, nodes = {constant.net: int(constant.value) for constant in netlist.constants}, [(-1, False), (-1, True)]
    variables: dict[tuple[str, str], int] = {}
    for net, owner, inverse in free:
        if net in read:
            node_of[net] = len(nodes)
            nodes.append((variables.setdefault(owner, len(variables)), inverse))
    return node_of, nodes


def circuit_of(netlist: Netlist) -> Circuit:
    gates, undriven = in_order(netlist)
    if not gates:
        raise InputError("the netlist has no gate, so no transient can arise in it")
    node_of, sources = _sources(netlist, {net for gate in gates for net in gate.inputs})
    first, nodes = len(sources), len(sources) + len(gates)
    node_of |= dict.fromkeys(undriven, 0) | {gate.net: node for node, gate in enumerate(gates, first)}
    covers = [cover_of(gate.function, len(gate.inputs)) for gate in gates]
    cubes = np.array([cube for cover in covers for cube in cover.cubes], np.uint64).reshape(-1, 2).view(np.int64)
    fanin = np.array([node_of[net] for gate in gates for net in gate.inputs], np.intp)
    fanin_counts = [0] * first + [len(gate.inputs) for gate in gates]
    source, target = np.divmod(np.unique(fanin * nodes + np.arange(nodes).repeat(fanin_counts)), nodes)
    tables = [truth_table(g.function, len(g.inputs)) if len(g.inputs) <= MOST_STATE_INPUTS else 0 for g in gates]
    watched = [*(net for _, net in {(pin.name, pin.net) for pin in netlist.data_pins}), *netlist.outputs.values()]
    graph = Graph(
        first_gate=first,
        variable=np.array([variable for variable, _ in sources], np.intp),
        inverted=np.array([inverse for _, inverse in sources] + [cover.inverted for cover in covers]),
        parity=np.array([False] * first + [cover.parity for cover in covers]),
        ends=np.bincount(np.array([node_of[net] for net in watched if net in node_of], np.intp), minlength=nodes),
        fanin_start=starts_of(fanin_counts),
        fanin=fanin,
        fanout_start=starts_of(np.bincount(source, minlength=nodes)),
        fanout=target,
        cube_start=starts_of([0] * first + [len(cover.cubes) for cover in covers]),
        cube_care=cubes[:, 0].copy(),
        cube_want=cubes[:, 1].copy(),
        table=np.array([0] * first + tables, np.uint64).view(np.int64),
    )
    return Circuit(netlist, gates, node_of, graph)


def marks_reached(circuit: Circuit, marks: list[int]) -> list[int]:
    """For each node, the union of the bit sets `marks` of all the nodes that it leads to, and its own."""
    reached = list(marks)
    for source, gate in zip(circuit.graph.fanin[::-1].tolist(), circuit.edge_gate[::-1].tolist(), strict=True):
        reached[source] |= reached[gate]
    return reached
