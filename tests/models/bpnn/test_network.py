import numpy as np
import pytest

from sercat.models.bpnn import flow, network, paths, samples
from sercat.models.bpnn.judging import Score
from sercat.models.bpnn.predictors import Predictor
from sercat.models.bpnn.terrain import terrain_of
from sercat.models.logic import generators
from sercat.models.logic.binding import bind
from sercat.models.logic.generic import generic_library
from sercat.models.logic.graph import circuit_of
from sercat.models.logic.masking import logical_masking
from sercat.models.logic.netlist import Gate, Netlist
from sercat.models.logic.timing import timing_of


def prepared(netlist):
    circuit = circuit_of(netlist)
    timing = timing_of(bind(circuit, generic_library()))
    return circuit, timing, terrain_of(circuit, timing, np.random.default_rng(0))


def first_pair(netlist, net):
    circuit, _, terrain = prepared(netlist)
    (pairs,) = paths.pairs_of(circuit.graph, terrain, np.array([circuit.node_of[net]]))
    return pairs.stages[0], dict(zip(paths.FACTS, pairs.facts[0], strict=True))


def test_gradients_against_finite_differences():
    rng = np.random.default_rng(0)
    weights = network.Weights(rng.normal(size=(21, 15)), rng.normal(size=(16, 10)))
    inputs, classes = rng.normal(size=(30, 20)), rng.integers(10, size=30)
    for layer, gradient in zip(weights, network.loss_and_gradient(weights, inputs, classes)[1], strict=True):
        found = np.empty(layer.shape)
        for place, weight in np.ndenumerate(layer):
            losses = []
            for layer[place] in (weight + 1e-5, weight - 1e-5, weight):
                losses.append(network.loss_and_gradient(weights, inputs, classes)[0])
            found[place] = (losses[0] - losses[1]) / 2e-5
        assert gradient == pytest.approx(found, rel=1e-5, abs=1e-10)


def test_it_learns_what_no_line_separates_and_one_seed_gives_one_network():
    inputs = np.random.default_rng(0).uniform(-1, 1, (2000, 2))
    classes = 9 * (inputs.prod(axis=1) > 0)
    first, again, other = (
        network.train(inputs[:1000], classes[:1000], 15, np.random.default_rng(s)) for s in (1, 1, 2)
    )
    assert np.mean(first.shares(inputs[1000:]).argmax(axis=1) == classes[1000:]) > 0.95
    assert all(map(np.array_equal, first.weights, again.weights)) and not np.array_equal(
        first.weights[0], other.weights[0]
    )


@pytest.mark.slow
def test_the_inputs_of_figure_1():
    """An inverter, an OR and an AND follow: 1, 0.5 and 0.5 by Eqs. 1-2. The AND's other pin is rarely 1."""
    gates = [
        ("c0", "not", "a"),
        ("c1", "not", "c0"),
        ("c2", "or", "c1 b"),
        ("s", "and", "c d e"),
        ("c3", "and", "c2 s"),
    ]
    netlist = Netlist(list("abcde"), {"y": "c3"}, [Gate(n, f, tuple(i.split()), n) for n, f, i in gates])
    stages, facts = first_pair(netlist, "c0")
    assert stages.tolist() == [1, 0.5, 0.5] + [1] * 17
    assert [facts[name] for name in ("product", "real_product", "reach", "stages")] == [0.25, 1 / 16, 1 / 16, 3]


def test_stages_past_the_twentieth_and_paths_that_cancel():
    gates = [
        Gate(f"n{i + 1}", "and" if i > 18 else "buf", (f"n{i}", "b")[: 1 + (i > 18)], f"n{i + 1}") for i in range(24)
    ]
    stages, facts = first_pair(Netlist(["n0", "b"], {"y": "n24"}, gates), "n1")
    assert stages.tolist() == [1] * 18 + [0.5, 0.5**4] and facts["reach"] == 0.5
    gates = [Gate("p", "not", ("a",), "p"), Gate("q", "buf", ("p",), "q"), Gate("y", "xor", ("p", "q"), "y")]
    facts = first_pair(Netlist(["a"], {"y": "y"}, gates), "p")[1]
    assert [facts[name] for name in ("paths", "reach", "may_reach")] == [2, 0, 1]


def test_zero_delay_is_logical_masking_and_capture_is_eq_11():
    circuit, timing, terrain = prepared(generators.alu(4))
    response = flow.predict(circuit.graph, terrain, Predictor("zero-delay"), [100.0, 5000.0], 1000.0)
    assert response.propagation[0] == pytest.approx(logical_masking(circuit).probability)
    assert response.upsets[0] == pytest.approx(response.upsets[1] / 10) and response.failure[1] == pytest.approx(
        response.propagation[1]
    )
    simulated = flow.simulate(circuit.graph, timing, [300.0], 3000.0, 2000, seed=0)
    assert simulated.upsets.mean() == pytest.approx(response.upsets[0].mean(), rel=0.05)


@pytest.mark.slow
def test_samples_are_spread_and_a_gate_stays_on_one_side():
    labelled = [samples.label(*prepared(make(6))[:2], 500, seed=0) for make in (generators.alu, generators.multiplier)]
    rng = np.random.default_rng(0)
    spread = samples.spread_over_classes(labelled, 1000, rng)
    available = np.bincount(network.class_of(np.concatenate([c.pair_share.ravel() for c in labelled])), minlength=10)
    counts = np.bincount(spread.label, minlength=10)
    assert counts.sum() == 1000 and ((counts == available) | (counts >= counts.max() - 1)).all()
    training, held_out = samples.split(spread, 0.6, rng)
    assert training.label.size == pytest.approx(600, abs=20)
    assert {*zip(training.circuit, training.pairs.gate, strict=True)}.isdisjoint(
        zip(held_out.circuit, held_out.pairs.gate, strict=True)
    )


def test_precision_by_eq_10():
    score = Score.of(np.array([0, 0, 0, 1, 2]), np.array([0, 0, 1, 1, 1]))
    assert score.mean_precision == pytest.approx((2 / 2 + 1 / 3 + 0) / 3)
