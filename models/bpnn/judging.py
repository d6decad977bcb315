"""Train the networks, and judge all predictors against the simulator."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.batches import stream
from sercat.models.bpnn.flow import Response, response_of
from sercat.models.bpnn.network import CLASSES, train
from sercat.models.bpnn.predictors import INPUT_NAMES, KINDS, Predictor, first_class, inputs_for
from sercat.models.bpnn.samples import WIDTHS_PS, Labelled, Samples


class Score(NamedTuple):
    """Counts for each class."""

    samples: Indices
    predicted: Indices
    correct: Indices

    @classmethod
    def of(cls, labels: Indices, predictions: Indices) -> "Score":
        return cls(
            *(np.bincount(some, minlength=CLASSES) for some in (labels, predictions, labels[labels == predictions]))
        )

    @classmethod
    def summed(cls, scores: Sequence["Score"]) -> "Score":
        return cls(*np.sum(scores, axis=0))

    @property
    def mean_precision(self) -> float:
        """Eq. 10, over the classes that have samples. One that is never predicted counts as zero."""
        return float(np.mean((self.correct / np.maximum(self.predicted, 1))[self.samples > 0]))


def fitted(kind: str, samples: Samples, hidden: int, seed: int) -> Predictor:
    if kind not in INPUT_NAMES:
        return Predictor(kind)
    targets = (samples.label - first_class(kind, samples.pairs)) % CLASSES
    return Predictor(kind, train(inputs_for(kind, samples.pairs, samples.width_ps), targets, hidden, stream(seed, 2)))


def score(predictor: Predictor, samples: Samples) -> Score:
    return Score.of(samples.label, predictor.classes(samples.pairs, samples.width_ps))


class Unseen(NamedTuple):
    """A predictor on one circuit that was left out. `error` is the mean absolute one of a gate's propagation
    probability, and `top_tenth` the share of its most sensitive tenth that is as sensitive by the simulator."""

    kind: str
    circuit: int
    score: Score
    error: Floats  # by width
    top_tenth: float


def summed_by_kind(tests: Sequence[Unseen]) -> dict[str, Score]:
    kinds = dict.fromkeys(test.kind for test in tests)
    return {kind: Score.summed([test.score for test in tests if test.kind == kind]) for kind in kinds}


def by_gate(predictor: Predictor, circuit: Labelled) -> tuple[Floats, float]:
    """The `error` and the `top_tenth` of an Unseen."""
    values = np.zeros((len(Response._fields), len(WIDTHS_PS), circuit.gates.size))
    gates, found = response_of(circuit.graph, predictor, circuit.pairs, WIDTHS_PS, max(WIDTHS_PS))
    values[:, :, np.searchsorted(circuit.gates, gates)] = found
    response, upsets = Response(*values), circuit.pair_share @ WIDTHS_PS * circuit.graph.ends[circuit.pairs.end]
    true_upsets = np.bincount(np.searchsorted(circuit.gates, circuit.pairs.gate), upsets, circuit.gates.size)
    tenth = -(-circuit.gates.size // 10)
    chosen = np.argsort(-response.upsets.sum(axis=0).round(9), kind="stable")[:tenth]
    agreement = float(np.mean(true_upsets[chosen] >= np.sort(true_upsets)[-tenth] - 1e-9))
    return np.abs(response.propagation - circuit.gate_share.T).mean(axis=1), agreement


def own_and_others(samples: Samples, circuit: int) -> tuple[Samples, Samples]:
    is_own = samples.circuit == circuit
    return samples.rows(np.flatnonzero(is_own)), samples.rows(np.flatnonzero(~is_own))


def left_out_in_turn(circuits: Sequence[Labelled], samples: Samples, hidden: int, seed: int) -> Iterator[Unseen]:
    for number, circuit in enumerate(circuits):
        own, others = own_and_others(samples, number)
        for kind in KINDS if own.label.size and others.label.size else ():
            predictor = fitted(kind, others, hidden, seed)
            yield Unseen(kind, number, score(predictor, own), *by_gate(predictor, circuit))
