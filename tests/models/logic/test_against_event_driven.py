import itertools
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from sercat.models.logic import transients
from sercat.models.logic.frontier import empty_frontier
from sercat.models.logic.graph import circuit_of, starts_of
from sercat.models.logic.masking import logical_masking
from sercat.models.logic.ovals import Struck
from sercat.models.logic.relevance import empty_relevance, find_relevant
from sercat.models.logic.timing import Timing
from sercat.models.logic.vectors import counting_bits, packed, settled

plain = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("event_driven.py"))))


def sources_in(circuit, vector):
    graph = circuit.graph
    nodes = {net: node for net, node in circuit.node_of.items() if node < graph.first_gate}
    return {net: bool(vector >> graph.variable[node] & 1) != bool(graph.inverted[node]) for net, node in nodes.items()}


def through_every_gate(circuit, timing, given, clock_ps):
    values = settled(circuit.graph, counting_bits(circuit.variables, 0, 1))
    return transients.inject(circuit.graph, timing, values, given, clock_ps)


def through_relevant_gates(circuit, timing, given, clock_ps):
    graph, is_struck = circuit.graph, given.width_ps > 0
    values = settled(graph, packed(given.vector >> np.arange(circuit.variables)[:, None] & 1))
    struck, starts = Struck(given.node[is_struck], given.width_ps[is_struck]), starts_of(is_struck.sum(axis=1))
    relevance, fates = empty_relevance(circuit.nodes, values.shape[1]), transients.empty_fates(given.vector.size)
    find_relevant(graph, values, struck.node, starts, empty_frontier(graph), relevance)
    blame = transients.Blame(np.zeros(circuit.nodes, np.intp), np.zeros(circuit.nodes))
    transients.Room(graph, relevance=relevance).run(
        transients.follow_struck, graph, timing, clock_ps, values, given.time_ps, struck, starts, fates, blame
    )
    return fates


@pytest.mark.parametrize("follow", [through_every_gate, through_relevant_gates])
@pytest.mark.parametrize("seed", range(6))
def test_every_strike_has_the_same_fate(random_netlist, seed, follow, monkeypatch):
    monkeypatch.setattr(transients.Room.__init__, "__defaults__", (8,))  # so that the waves must grow
    circuit, rng, count, clock_ps = circuit_of(random_netlist(seed)), np.random.default_rng(seed), 500, 400.0
    graph = circuit.graph
    timing = Timing(rng.uniform(5, 45, (graph.fanin.size, 2)), *rng.uniform(-5, 30, (2, circuit.nodes, 2)))
    delay_ps = {
        (gate.net, pin, value): timing.delay_ps[graph.fanin_start[node] + pin, value]
        for node, gate in enumerate(circuit.gates, graph.first_gate)
        for pin, value in itertools.product(range(len(gate.inputs)), (0, 1))
    }
    nodes = np.array([rng.choice(len(circuit.gates), 3, replace=False) for _ in range(count)]) + graph.first_gate
    widths_ps = rng.uniform(10, 160, (count, 3)) * (rng.random((count, 3)) < [1, 0.4, 0.2])
    given = transients.Injections(nodes, widths_ps, rng.integers(0, 64, count), rng.uniform(0, clock_ps, count))
    fates = follow(circuit, timing, given, clock_ps)

    watched = [*circuit.netlist.outputs.values(), *(pin.net for pin in circuit.netlist.data_pins)]
    expected, most_edges = [], 0
    for own_nodes, own_ps, vector, time_ps in zip(*given, strict=True):
        struck = {circuit.gate_at(node).net: width for node, width in zip(own_nodes, own_ps, strict=True) if width}
        good = plain.settle(circuit.gates, sources_in(circuit, vector))
        stuck = plain.settle(circuit.gates, sources_in(circuit, vector), {net: not good[net] for net in struck})
        changes = plain.simulate(plain.readers_of(circuit.gates), good, delay_ps, struck)
        windows = {
            net: (
                timing.setup_ps[circuit.node_of[net], int(good[net])],
                timing.hold_ps[circuit.node_of[net], 1 - good[net]],
            )
            for net in watched
        }
        upsets = sum(plain.is_latched(changes[net], time_ps, clock_ps, *windows[net]) for net in watched)
        arrives, differs = any(changes[net] for net in watched), any(stuck[net] != good[net] for net in watched)
        expected.append(
            ("error" if upsets else "timing" if arrives else "electrical" if differs else "logical", upsets)
        )
        most_edges = max(most_edges, *map(len, changes.values()))
    assert [(transients.FATES[fate], upsets) for fate, upsets in zip(fates.fate, fates.upsets, strict=True)] == expected
    assert len({fate for fate, _ in expected}) == 4 and most_edges > 2


@pytest.mark.parametrize("seed", range(4))
def test_masking_is_that_of_flipping_each_gate_in_turn(random_netlist, seed):
    circuit = circuit_of(random_netlist(seed, 40))
    watched = [*circuit.netlist.outputs.values(), *(pin.net for pin in circuit.netlist.data_pins)]
    seen = np.zeros(len(circuit.gates), int)
    for sources in (sources_in(circuit, vector) for vector in range(2**circuit.variables)):
        good = plain.settle(circuit.gates, sources)
        for place, gate in enumerate(circuit.gates):
            faulty = plain.settle(circuit.gates, sources, {gate.net: not good[gate.net]})
            seen[place] += any(faulty[net] != good[net] for net in watched)
    assert logical_masking(circuit).seen.tolist() == seen.tolist()
