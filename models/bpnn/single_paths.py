"""The paper's setting: its network reads the circuit's own signal probabilities, on pairs that one path joins.

The network is shown one path, so only there is its label a matter of what it is shown.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Mask
from sercat.models.bpnn import paths
from sercat.models.bpnn.judging import Score, Unseen, by_gate, fitted, own_and_others, score
from sercat.models.bpnn.predictors import PAPER_SETTING, REAL_PRODUCT, ZERO_DELAY, Predictor
from sercat.models.bpnn.samples import Labelled, Samples


def _is_single(circuit: Labelled) -> Mask:
    return np.asarray(circuit.pairs.facts[:, paths.PATH_COUNT] == 1)


def only_single(circuit: Labelled) -> Labelled:
    """For samples. Its `gate_share` is still that of all paths."""
    kept = np.flatnonzero(_is_single(circuit))
    return circuit._replace(pairs=circuit.pairs.rows(kept), pair_share=circuit.pair_share[kept])


class Coverage(NamedTuple):
    """What the setting keeps of some circuits: of their pairs, and of the pulses that arrive."""

    pairs: int
    share_of_pairs: float
    share_of_arrivals: float

    @classmethod
    def of(cls, circuits: Sequence[Labelled]) -> "Coverage":
        is_single = np.concatenate([_is_single(circuit) for circuit in circuits])
        arrivals: Floats = np.concatenate([circuit.pair_share.sum(axis=1) for circuit in circuits])
        return cls(is_single.size, float(is_single.mean()), float(arrivals[is_single].sum() / arrivals.sum()))


def scores_beside_rules(network: Predictor, single: Samples) -> dict[str, Score]:
    """With the two rules that need no network, on the same samples."""
    return {p.kind: score(p, single) for p in (network, Predictor(REAL_PRODUCT), Predictor(ZERO_DELAY))}


def left_out_in_turn(
    circuits: Sequence[Labelled], single: Samples, of_all_pairs: Samples, hidden: int, seed: int
) -> Iterator[tuple[dict[str, Score], Unseen]]:
    """For each circuit: the scores on its single paths, and the same network on all its pairs, as `bpnn` uses it."""
    for number, circuit in enumerate(circuits):
        (own_single, others), (own, _) = own_and_others(single, number), own_and_others(of_all_pairs, number)
        if own.label.size and others.label.size:
            network = fitted(PAPER_SETTING, others, hidden, seed)
            whole = Unseen(PAPER_SETTING, number, score(network, own), *by_gate(network, circuit))
            yield scores_beside_rules(network, own_single), whole
