"""How often a memory fails behind a code that corrects errors, or behind three voted copies.

The formulas were derived here, and are held to a simulation. They agree with Tausch, IEEE Trans. Nucl. Sci. 56
(2009) 474 (second-hand).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from sercat.models.arrays import Floats

Scheme = Literal["ecc", "tmr"]

_SINGLE_FLIPS = np.ones(1)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(200)
_CERTAIN_HAZARD = 40.0


@dataclass(frozen=True)
class ProtectedMemory:
    """For `ecc`, a word's bits include its check bits. For `tmr`, a word is a voted group, with so many in each copy.

    `interleave` is the distance, in cells along a row, between bits of one word.
    """

    words: float
    word_bits: int
    corrects: int = 1
    interleave: int = 1
    scheme: Scheme = "ecc"

    @property
    def cells(self) -> float:
        return self.words * self.word_bits * (3 if self.scheme == "tmr" else 1)

    @property
    def widest_corrected(self) -> int:
        """The cells of an event that it survives, if they lie along one row."""
        return self.corrects * self.interleave

    def _chance_of_more_than(self, flips: int, flips_per_bit: Floats) -> Floats:
        """In one word; or of more spoiled copies than that, in one group."""
        size, each = (3, self.word_bits * flips_per_bit) if self.scheme == "tmr" else (self.word_bits, flips_per_bit)
        return np.asarray(betainc(flips + 1, size - flips, -np.expm1(-each)))

    def hazard(self, events_per_bit: ArrayLike, size_shares: Floats = _SINGLE_FLIPS) -> Floats:
        """Minus the logarithm of the chance that it still works, after so many events since it was last scrubbed.

        `size_shares[0]` is the share of the events that flip one cell. Those too wide for the code defeat it at once.

        >>> round(1 - float(np.exp(-ProtectedMemory(524_288, 39).hazard(864 / (524_288 * 39)))), 2)
        0.5
        """
        events, sizes = np.asarray(events_per_bit, float), np.arange(1, size_shares.size + 1)
        is_corrected = sizes <= self.widest_corrected
        flips_per_bit = events * (size_shares[is_corrected] @ sizes[is_corrected])
        spoiled = np.minimum(self._chance_of_more_than(self.corrects, flips_per_bit), 1 - 1e-16)
        total = -self.words * np.log1p(-spoiled) + self.cells * events * size_shares[~is_corrected].sum()
        for at_once in range(2, self.corrects + 1):  # such an event leaves its words less room for others
            words_in_each = sizes - (at_once - 1) * self.interleave
            are_such = (words_in_each > 0) & (words_in_each <= self.interleave)
            words_hit = self.cells * events * (size_shares[are_such] @ words_in_each[are_such])
            total = total + words_hit * self._chance_of_more_than(self.corrects - at_once, flips_per_bit)
        return np.asarray(total)


def mean_time_to_failure(
    memory: ProtectedMemory,
    rate_per_bit: float,
    scrub_period: float = np.inf,
    size_shares: Floats = _SINGLE_FLIPS,
    excess: float = 1.0,
) -> float:
    """In the unit of time of the period and the rate, which counts events.

    Parameters
    ----------
    scrub_period : the fixed time between scrubs.
    excess : how many times likelier a failure in a period is than at a steady rate.
    """
    if not rate_per_bit:
        return np.inf

    def hazard(time: ArrayLike) -> Floats:
        return excess * memory.hazard(rate_per_bit * np.asarray(time), size_shares)

    end = min(scrub_period, 1 / (rate_per_bit * memory.cells))
    while end < scrub_period and hazard(end) < min(_CERTAIN_HAZARD, 30 * memory.words):
        end = min(2 * end, scrub_period)
    survived = float(np.exp(-hazard(end * (_NODES + 1) / 2)) @ _WEIGHTS) * end / 2
    chance = float(-np.expm1(-hazard(end)))
    return survived / chance if chance else np.inf
