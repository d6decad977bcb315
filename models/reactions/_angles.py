"""Private. Angles of elastic scattering. A `deflection` is 1 - cos(angle) in the centre-of-mass frame."""

import math
from functools import cache, lru_cache

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.reactions import _nucleons
from sercat.models.reactions._entrance import entrance_of
from sercat.models.reactions._groups import LAST_CHANNELS_MEV, LAST_GROUP_MEV, group_of, middles_MeV
from sercat.models.reactions.events import TARGETS, Projectile

# Even in the root of the probability, to resolve the rare hard recoils.
EXCEEDED = np.linspace(0.0, 1.0, 1025) ** 2
_NEAREST = {"B10": "C12", "N14": "O16", "Al27": "Si28", "Si29": "Si28", "Si30": "Si28"}
_TAIL = 0.3  # the share of events in which the deflection is interpolated by its logarithm


@cache
def _quantiles(target: str) -> tuple[Floats, Floats]:
    """Probabilities, and for each group the deflections that are exceeded with them."""
    rows = [row for row in read_table("nuclear/elastic_angles.csv") if row["target"] == target]
    names = list(rows[0])[2:]
    return np.array([*names, 1], float), np.array([[*(row[name] for name in names), 0] for row in rows], float)


def _hardest(exceeded: Floats, listed: Floats) -> Floats:
    """Past the first quantile: the power law through the first two, bent so as to end at straight back."""
    power = math.log(listed[0] / listed[1]) / math.log(exceeded[1] / exceeded[0])
    floor = (listed[0] / 2) ** (1 / power)
    return np.asarray(listed[0] * (floor + (1 - floor) * np.minimum(EXCEEDED / exceeded[0], 1.0)) ** -power)


def _of_group(target: str, group: int) -> Floats:
    exceeded, by_group = _quantiles(target)
    listed = by_group[group]
    tail = np.exp(np.interp(EXCEEDED, exceeded[:-1], np.log(listed[:-1])))
    between = np.where(EXCEEDED < _TAIL, tail, np.interp(EXCEEDED, exceeded, listed))
    return np.where(exceeded[0] > EXCEEDED, _hardest(exceeded, listed), between)


def _of_nucleon_pair(projectile: Projectile, energy_MeV: float) -> Floats:
    """A forward and a backward peak, as in the cascade."""
    entrance, like = entrance_of(projectile, "H1", energy_MeV), projectile == "proton"
    momentum_GeV = entrance.momentum_MeV / 1000
    steepness = max(2 * entrance.relative_momentum_MeV**2 * _nucleons.slope_per_MeV2(like, momentum_GeV), 1e-9)
    backward = _nucleons.exchange_share(like, momentum_GeV)
    deflection = np.linspace(2.0, 0.0, 513)
    within = np.expm1(-steepness * deflection) / math.expm1(-2 * steepness)
    return np.asarray(np.interp(EXCEEDED, (1 - backward) * (1 - within) + backward * within[::-1], deflection))


@lru_cache(maxsize=1024)
def deflections(projectile: Projectile, target: str, energy_MeV: float) -> Floats:
    """The deflections that are exceeded with the probabilities `EXCEEDED`."""
    if target == "H1" and (projectile == "proton" or energy_MeV > LAST_GROUP_MEV):
        return _of_nucleon_pair(projectile, energy_MeV)
    listed, group = _NEAREST.get(target, target), group_of(energy_MeV)
    deflection = _of_group(listed, group)
    if target == "H1" or energy_MeV <= LAST_CHANNELS_MEV:
        return deflection
    # Diffraction: the momentum transferred, times the radius, keeps its distribution.
    then_MeV = entrance_of("neutron", listed, middles_MeV("groups")[group]).relative_momentum_MeV
    now_MeV = entrance_of(projectile, target, energy_MeV).relative_momentum_MeV
    scale = (then_MeV / now_MeV) ** 2 * math.pow(TARGETS[listed].a / TARGETS[target].a, 2 / 3)
    # A wider pattern is squeezed at the back, where it would pass 180 degrees.
    return np.asarray(deflection * scale / (1 + max(scale - 1, 0.0) * deflection / 2))
