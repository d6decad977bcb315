"""Ways to tell how likely a pulse is to arrive, without following it in time."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sercat.models.arrays import Floats, Indices
from sercat.models.bpnn import paths
from sercat.models.bpnn.network import CLASSES, Network, class_of
from sercat.models.bpnn.paths import Pairs

PRODUCT, PAPER, ZERO_DELAY, VARIANT = KINDS = ("product", "paper", "zero-delay", "variant")
# `paper` and `product` take every side input at 0.5. These two are the same with the circuit's own signals.
PAPER_SETTING, REAL_PRODUCT = "paper-setting", "real-product"
_SURE = 0.8
_STAGE_NAMES = tuple(f"stage {number}" for number in range(1, paths.STAGES + 1))
INPUT_NAMES = {
    PAPER: _STAGE_NAMES,
    VARIANT: (
        "reach",
        "place in class",
        "glitch share",
        "real product",
        "paths",
        "stages",
        "slowest gate",
        "spread",
        "glitch size",
    ),
    PAPER_SETTING: tuple(f"{name}, real signals" for name in _STAGE_NAMES),
}


def inputs_for(design: str, pairs: Pairs, width_ps: Floats | float) -> Floats:
    """The paper's are Eq. 4 of the pass probabilities, and know nothing of the pulse."""
    if design in (PAPER, PAPER_SETTING):
        return np.asarray(expit(pairs.stages))
    facts = pairs.facts.T
    spread_ps, glitch = facts[paths.LATEST_PS] - facts[paths.EARLIEST_PS], facts[paths.MAY_REACH] - facts[paths.REACH]
    return np.column_stack(
        [
            facts[paths.REACH],
            facts[paths.REACH] * CLASSES - class_of(facts[paths.REACH]),
            glitch,
            facts[paths.REAL_PRODUCT],
            np.log2(facts[paths.PATH_COUNT]),
            np.log2(1 + facts[paths.STAGE_COUNT]),
            np.minimum(facts[paths.SLOWEST_PS] / width_ps, 1),
            np.log2(1 + spread_ps / width_ps),
            glitch * spread_ps / (spread_ps + facts[paths.SLOWEST_PS] + 1),
        ]
    )


def first_class(design: str, pairs: Pairs) -> Indices:
    """The class of the first output. The variant counts on from that of the reach, so it learns only a correction."""
    return class_of(pairs.facts[:, paths.REACH] * (design == VARIANT))


class Predictor(NamedTuple):
    """`product` multiplies the paper's inputs, and `zero-delay` takes the variant's first: those need no network."""

    kind: str
    network: Network | None = None

    @property
    def knows_vectors(self) -> bool:
        return self.kind in (ZERO_DELAY, VARIANT)

    @property
    def reads_real_signals(self) -> bool:
        """Its pairs must then come from `pairs_of` with `real_signals`."""
        return self.kind in (PAPER_SETTING, REAL_PRODUCT)

    def _plain(self, pairs: Pairs) -> Floats:
        if self.reads_real_signals:
            return np.asarray(pairs.stages.prod(axis=1))
        return pairs.facts[:, paths.REACH if self.knows_vectors else paths.PRODUCT]

    def classes(self, pairs: Pairs, width_ps: Floats | float) -> Indices:
        if self.network is None:
            return class_of(self._plain(pairs))
        inputs = inputs_for(self.kind, pairs, width_ps)
        shares = self.network.shares(inputs)
        outputs = shares.argmax(axis=1)
        if self.kind == VARIANT:  # no correction is better than a doubtful one, or one beyond all that it has seen
            outputs[(shares.max(axis=1) < _SURE) | self.network.is_unfamiliar(inputs)] = 0
        return np.asarray((first_class(self.kind, pairs) + outputs) % CLASSES)

    def probability(self, pairs: Pairs, width_ps: float) -> Floats:
        """A class is only a tenth. The plain estimate is kept within it, or moved to its near end from the next one;
        from further away, the class's middle is taken."""
        plain, chosen = self._plain(pairs), self.classes(pairs, width_ps)
        nearest = np.clip(plain, chosen / CLASSES, (chosen + 1) / CLASSES)
        return np.where(np.abs(chosen - class_of(plain)) <= 1, nearest, (chosen + 0.5) / CLASSES)
