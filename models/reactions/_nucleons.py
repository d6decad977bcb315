"""Private. Two free nucleons, after Cugnon, L'Hote and Vandermeulen (1996), taken second-hand.

`momentum_GeV` is that of one nucleon with the other at rest, up to 2 GeV/c. A `like` pair is pp or nn.
"""

import math
from functools import cache

import numpy as np

from sercat.models.reactions._chart import Records

STEP_MEV = 5.0  # of momentum, in `pair_table`
STEPS = 400
_LOWEST_GEV = 0.1  # the formulas are held constant below
_PAIR = np.dtype([("total_mb", float), ("elastic_share", float), ("slope_per_MeV2", float), ("exchange", float)])


def elastic_mb(like: bool, momentum_GeV: float) -> float:
    p = max(momentum_GeV, _LOWEST_GEV)
    if p < 0.44:
        return 34 * math.pow(p / 0.4, -2.104) if like else 6.3555 * math.pow(p, -3.2481 - 0.377 * math.log(p))
    if p < 0.8:
        return 23.5 + 1000 * (p - 0.7) ** 4 if like else 33 + 196 * math.pow(0.95 - p, 2.5)
    return 1250 / (p + 50) - 4 * (p - 1.3) ** 2 if like else 31 / math.sqrt(p)


def _total_mb(like: bool, momentum_GeV: float) -> float:
    p = momentum_GeV
    if p < 0.8:
        return elastic_mb(like, p)
    if like:
        return 23.5 + 24.6 / (1 + math.exp(12 - 10 * p)) if p < 1.5 else 41 + 60 * (p - 0.9) * math.exp(-1.2 * p)
    return 33 + 196 * math.pow(abs(p - 0.95), 2.5) if p < 1 else 24.2 + 8.9 * p


def slope_per_MeV2(like: bool, momentum_GeV: float) -> float:
    """Elastic scattering falls as exp(-slope q^2) with the momentum q that is transferred."""
    p = momentum_GeV
    if like or p >= 1.6:
        return 5.5e-6 * p**8 / (7.7 + p**8)
    return 1e-6 * (16.53 * max(p - 0.225, 0.0) if p < 0.6 else 7.16 - 1.63 * p)


def exchange_share(like: bool, momentum_GeV: float) -> float:
    """The share of the backward peak, where the two trade places. Assumed: a half, fading above 0.8 GeV/c for np."""
    backward = 1.0 if like else (0.8 / max(momentum_GeV, 0.8)) ** 2
    return backward / (1 + backward)


@cache
def pair_table() -> Records:
    """How a pair scatters, by likeness (0 or 1) and step of momentum."""

    def pair(like: bool, p: float) -> tuple[float, float, float, float]:
        total_mb = _total_mb(like, p)
        return total_mb, elastic_mb(like, p) / total_mb, slope_per_MeV2(like, p), exchange_share(like, p)

    momenta_GeV = [(step + 0.5) * STEP_MEV / 1000 for step in range(STEPS)]
    return np.array([[pair(like, p) for p in momenta_GeV] for like in (False, True)], _PAIR)
