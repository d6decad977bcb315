from collections import Counter

import numpy as np
import pytest

from sercat.models.bpnn import flow, paths, samples, single_paths
from sercat.models.bpnn.predictors import Predictor
from sercat.models.bpnn.terrain import terrain_of
from sercat.models.logic import generators
from sercat.models.logic.binding import bind
from sercat.models.logic.generic import generic_library
from sercat.models.logic.graph import circuit_of
from sercat.models.logic.netlist import Gate, Netlist
from sercat.models.logic.timing import timing_of

WIDEST = -1


def prepared(netlist):
    circuit = circuit_of(netlist)
    return circuit, timing_of(bind(circuit, generic_library()))


def netlist_of(inputs, *gates):
    return Netlist(list(inputs), {"y": "y"}, [Gate(net, kind, tuple(reads.split()), net) for net, kind, reads in gates])


def labelled(netlist):
    circuit, timing = prepared(netlist)
    at_half = samples.label(circuit, timing, 500, seed=3)
    return circuit, at_half, samples.with_real_signals(at_half, circuit, timing, seed=3)


# The OR's other pin is 1 in 1 of 4 vectors, and the AND's in 1 of 8.
BIASED = netlist_of(
    "abcdef", ("p", "not", "a"), ("r", "and", "b c"), ("q", "or", "p r"), ("s", "and", "d e f"), ("y", "and", "q s")
)


def test_real_signals_give_eqs_1_and_2_and_their_product_is_the_label():
    circuit, at_half, real = labelled(BIASED)
    (row,) = np.flatnonzero(real.pairs.gate == circuit.node_of["p"])
    assert at_half.pairs.stages[row].tolist() == [0.5, 0.5] + [1] * 18
    assert real.pairs.stages[row].tolist() == [1 - 1 / 4, 1 / 8] + [1] * 18  # by hand
    assert real.pair_share[row, WIDEST] == 3 / 32


def test_a_prediction_reads_the_signals_of_its_setting():
    circuit, timing = prepared(BIASED)
    terrain, gate = terrain_of(circuit, timing, np.random.default_rng(0)), [g.name for g in circuit.gates].index("p")
    real, at_half = (
        flow.predict(circuit.graph, terrain, Predictor(kind), [500.0], 1000.0).propagation[0, gate]
        for kind in ("real-product", "product")
    )
    assert (real, at_half) == (3 / 4 * 1 / 8, 1 / 2 * 1 / 2)  # by hand


def test_a_pair_whose_paths_reconverge_is_left_out():
    """By hand: of the four gates, p alone has two paths. Its flip passes the OR when b or c is 1, in 3 of 4 vectors.

    A flip of q or r passes when the other is 0, also in 3 of 4, and one of y always.
    """
    gates = ("p", "not", "a"), ("q", "and", "p b"), ("r", "and", "p c"), ("y", "or", "q r")
    circuit, _, real = labelled(netlist_of("abc", *gates))
    assert set(single_paths.only_single(real).pairs.gate) == {circuit.node_of[net] for net in "qry"}
    assert single_paths.Coverage.of([real]) == pytest.approx((4, 3 / 4, 2.5 / 3.25))


def test_single_paths_against_a_plain_count_of_paths():
    circuit, at_half, real = labelled(generators.multiplier(4))
    graph, single = circuit.graph, set()
    for gate in real.gates.tolist():
        count = Counter({gate: 1})
        for node in range(gate + 1, graph.ends.size):
            count[node] = sum(count[n] for n in graph.fanin[graph.fanin_start[node] : graph.fanin_start[node + 1]])
        single |= {(gate, end) for end in np.flatnonzero(graph.ends).tolist() if count[end] == 1}
    kept = single_paths.only_single(real).pairs
    assert set(zip(kept.gate.tolist(), kept.end.tolist(), strict=True)) == single
    assert 0 < len(single) < real.pairs.gate.size
    # The labels were made for the pairs at 0.5, and must still belong to these.
    assert np.array_equal(real.pairs.end, at_half.pairs.end) and np.array_equal(real.pairs.facts, at_half.pairs.facts)
    assert kept.stages.prod(axis=1) == pytest.approx(kept.facts[:, paths.REAL_PRODUCT])
