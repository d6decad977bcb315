"""What a block of strikes leaves out changes nothing, and is not nothing."""

import numpy as np
import pytest

from sercat.models.logic import blocks, generators, paliaroutis, placer, transients
from sercat.models.logic.cones import needed_nodes
from sercat.models.logic.frontier import empty_frontier
from sercat.models.logic.graph import circuit_of
from sercat.models.logic.layout import Placement, zone_map
from sercat.models.logic.netlist import Gate, Netlist
from sercat.models.logic.relevance import empty_relevance, find_relevant
from sercat.models.logic.timing import timing_of
from sercat.models.logic.vectors import counting_bits, settle, settled


def side_by_side(netlists):
    """They share no net, so a block of strikes meets only some of them."""
    whole = Netlist()
    for number, netlist in enumerate(netlists):
        whole.inputs += [f"{number}.{net}" for net in (*netlist.inputs, "q", "qn")]
        whole.outputs |= {f"{number}.{port}": f"{number}.{net}" for port, net in netlist.outputs.items()}
        whole.gates += [
            Gate(f"{number}.{g.name}", g.function, tuple(f"{number}.{net}" for net in g.inputs), f"{number}.{g.net}")
            for g in netlist.gates
        ]
    return whole


@pytest.mark.parametrize("neighbours", range(len(transients.NEIGHBOURS)))
@pytest.mark.parametrize("is_random", [True, False])
def test_the_tally_is_that_with_every_gate(random_netlist, designed, monkeypatch, is_random, neighbours):
    """Expected: the same run with all gates settled and followed, which the plain simulator checks."""
    design = designed(side_by_side(map(random_netlist, range(12))) if is_random else generators.alu(8))
    exposure = paliaroutis.Exposure([1.2, 4.6], 3.0, transients.Conditions(np.array([118.0, 128]), 900.0, neighbours))
    arguments = design, timing_of(design), placer.place(design), exposure, 70_000

    def settle_over_noise(graph, nodes, bits, values):
        values[:] = np.random.default_rng(0).integers(-(2**63), 2**63, values.shape)
        settle(graph, nodes, bits, values)

    with monkeypatch.context() as patch:
        patch.setattr(blocks, "settle", settle_over_noise)
        patch.setattr(blocks, "_USUAL_STRUCK", 0)  # so that the room must grow
        found = paliaroutis.expose(*arguments)
    monkeypatch.setattr(blocks, "settle", lambda graph, _, bits, values: np.copyto(values, settled(graph, bits)))
    monkeypatch.setattr(blocks, "Room", lambda graph, relevance: transients.Room(graph))
    assert all(map(np.array_equal, found, paliaroutis.expose(*arguments)))
    assert found.by_fate.sum(axis=0)[[transients.LOGICAL, transients.TIMING, transients.ERROR]].min() > 100


def test_a_gate_is_relevant_while_the_other_input_lets_it_through():
    """From the truth table of AND: it passes x only where b is 1. Nothing reads `unread`."""
    gates = [Gate("x", "not", ("a",), "x"), Gate("unread", "buf", ("x",), "unread"), Gate("y", "and", ("x", "b"), "y")]
    circuit = circuit_of(Netlist(["a", "b"], {"y": "y"}, gates))
    graph, node_of, relevance = circuit.graph, circuit.node_of, empty_relevance(circuit.nodes, 1)
    values = settled(graph, counting_bits(2, 0, 1))
    find_relevant(graph, values, np.full(64, node_of["x"]), np.arange(65), empty_frontier(graph), relevance)
    marks = [relevance.marks[relevance.row[node_of[net]], 0] for net in ("x", "y", "unread")]
    assert marks == [values[node_of["b"], 0], values[node_of["b"], 0], 0]


def test_a_block_needs_what_its_pulses_reach_and_all_that_leads_there(designed):
    """By the wiring: x reaches y, which also reads w. Nothing joins them to z."""
    wiring = {"x": ("not", ("a",)), "w": ("not", ("b",)), "y": ("nand", ("x", "w")), "z": ("not", ("c",))}
    design = designed(Netlist([*"abc"], {"y": "y", "z": "z"}, [Gate(net, *gate, net) for net, gate in wiring.items()]))
    circuit, placement = (
        design.circuit,
        Placement((0, 0, 40, 2), [*wiring], 10.0 * np.arange(4), np.zeros(4), [*"NNNN"]),
    )
    on_x, on_z = (np.array([[x_um, 0.7, 0.5, 0.5, 1, 0]]) for x_um in (0.2, 30.2))
    needed = needed_nodes(circuit.graph, circuit.edge_gate, zone_map(design, placement), [on_x, on_z])
    assert [nodes.tolist() for nodes in needed] == [
        sorted([0, *(circuit.node_of[net] for net in nets)]) for nets in ("abxwy", "cz")
    ]
