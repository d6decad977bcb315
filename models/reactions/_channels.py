"""Private. The evaluated channels: what leaves in turn, at what excitation, and each one's share at an energy."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Mask
from sercat.models.constants import read_table
from sercat.models.reactions._chart import EJECTILE_N, EJECTILE_Z, Records, chart_of
from sercat.models.reactions._entrance import PROJECTILES, entrance_of, threshold_MeV
from sercat.models.reactions._groups import LAST_CHANNELS_MEV, columns, group_of, middles_MeV
from sercat.models.reactions._parameters import FITTED
from sercat.models.reactions.events import LOWEST_FAST_MEV, Projectile

_LETTERS = "npdtha"  # in the order of the ejectiles
_MOST_STEPS = 4
_HIGHEST_DIRECT_MEV = 10.0  # assumed: the levels below are reached in one step, and so last beyond 20 MeV
_NARROWEST_MEV = 2.0  # of a continuum that the evaluation lets end in a photon
_MARGIN_MEV = 1e-6  # above a threshold, so that rounding closes no channel that was drawn

# The excitation that a step leaves is `least_MeV` if it is `fixed`. Otherwise it is never less, and is drawn between
# `low_MeV` and `high_MeV` if there is a state in reach.
_STEP = np.dtype(
    [("ejectile", np.intp), ("fixed", np.intp), *((f"{at}_MeV", float) for at in ("least", "low", "high"))]
)
NO_EJECTILE = -1


class _Channel(NamedTuple):
    ejectiles: tuple[int, ...]
    is_level: bool
    excitation_MeV: float
    group_b: Floats


class _Channels(NamedTuple):
    steps: Records  # by channel and step
    threshold_MeV: Floats
    group_b: Floats  # by group and channel
    direct: Mask


def _is_direct(channel: _Channel, has_levels: bool) -> bool:
    """Scattering to a low level. Where the levels are lumped, all scattering that ends in a photon."""
    if channel.ejectiles[:1] != (PROJECTILES["neutron"],):
        return False
    if has_levels:
        return channel.is_level and channel.excitation_MeV < _HIGHEST_DIRECT_MEV
    return len(channel.ejectiles) == 1


@cache
def _listed() -> dict[str, list[_Channel]]:
    listed: dict[str, list[_Channel]] = {}
    for row in read_table("nuclear/channels.csv"):
        ejectiles = tuple(_LETTERS.index(letter) for letter in row["emitted"].split())
        values_b = np.array(row["cross_sections_mb"].split(), float) / 1000
        group_b = np.pad(values_b, (group_of(LAST_CHANNELS_MEV) + 1 - values_b.size, 0))
        is_level = row["kind"] == "level"
        # The evaluations do not say whether (n,np) sheds its neutron first. Assumed: half of the time.
        either_way = len(ejectiles) == 2 and not is_level and ejectiles[0] == PROJECTILES["neutron"]
        orders = sorted({ejectiles, ejectiles[::-1]}) if either_way else [ejectiles]
        for order in orders:
            channel = _Channel(order, is_level, float(row["excitation_MeV"]), group_b / len(orders))
            listed.setdefault(row["target"], []).append(channel)
    return listed


def _steps(channel: _Channel, z: int, n: int) -> tuple[Records, float]:
    """A channel's steps from the compound nucleus (z, n), and the least mass that the nucleus needs to take them."""
    nuclides = chart_of(FITTED).nuclides
    chain = [nuclides[z, n]]
    for ejectile in channel.ejectiles:
        z, n = z - EJECTILE_Z[ejectile], n - EJECTILE_N[ejectile]
        chain.append(nuclides[z, n])
    steps = np.zeros(_MOST_STEPS, _STEP)
    steps["ejectile"] = NO_EJECTILE
    # Backwards from the last nucleus, which must stay whole: each before it needs enough for the steps that follow.
    least = low = 0.0
    high = np.min(chain[-1]["separation_MeV"] + chain[-1]["tunnelling"] * chain[-1]["barrier_MeV"])
    for step, ejectile in reversed(list(enumerate(channel.ejectiles))):
        if step == 0:
            least, low = max(least, channel.excitation_MeV), max(low, channel.excitation_MeV)
            high = high if high > low else low + _NARROWEST_MEV
        steps[step] = (ejectile, step == 0 and channel.is_level, least, low, high)
        parent = chain[step]
        needed_MeV = parent["separation_MeV"][ejectile]
        least = max(least + needed_MeV + _MARGIN_MEV, 0.0)
        low, high = max(low + needed_MeV + parent["tunnelling"] * parent["barrier_MeV"][ejectile], least), math.inf
    return steps, chain[0]["mass_MeV"] + least


@cache
def _channels(projectile: Projectile, target: str) -> _Channels:
    """A proton has only the neutron's direct channels, in which it takes the neutron's place."""
    listed = _listed()[target]
    has_levels = any(channel.is_level for channel in listed)
    direct = [_is_direct(channel, has_levels) for channel in listed]
    own = [
        channel._replace(ejectiles=(PROJECTILES[projectile], *channel.ejectiles[1:])) if is_direct else channel
        for channel, is_direct in zip(listed, direct, strict=True)
        if is_direct or projectile == "neutron"
    ]
    compound = entrance_of(projectile, target, 0.0)
    steps, masses_MeV = zip(*(_steps(channel, compound.z, compound.n) for channel in own), strict=True)
    return _Channels(
        np.array(steps),
        np.array([threshold_MeV(projectile, target, mass_MeV) for mass_MeV in masses_MeV]),
        np.array([channel.group_b for channel in own]).T.copy(),
        np.array(direct if projectile == "neutron" else [True] * len(own)),
    )


def open_channels_b(target: str, energy_MeV: float) -> Floats:
    """A neutron's, from 0.1 to 20 MeV. A group's average may straddle a threshold, so the energy itself decides."""
    channels = _channels("neutron", target)
    return np.asarray(channels.group_b[group_of(energy_MeV)] * (channels.threshold_MeV < energy_MeV))


def _slow_capture_shares(steps: Records, energy_MeV: float) -> Floats:
    """B-10 below 0.1 MeV: (n,alpha) to the two levels of Li-7. All else is under 0.02% of it."""
    ground = np.interp(energy_MeV, middles_MeV("boron_capture"), columns("boron_capture")["ground_share"])
    first = steps[:, 0]
    return np.asarray((first["ejectile"] == _LETTERS.index("a")) * np.where(first["least_MeV"] > 0, 1 - ground, ground))


def _direct_shares(channels: _Channels, target: str, energy_MeV: float) -> Floats:
    """The share that they have for a neutron of 20 MeV, falling as 1/E above."""
    at_last = channels.group_b[-1] / open_channels_b(target, LAST_CHANNELS_MEV).sum()
    is_open = channels.threshold_MeV < energy_MeV
    return np.asarray(at_last * channels.direct * is_open * min(LAST_CHANNELS_MEV / energy_MeV, 1.0))


class Choice(NamedTuple):
    """A draw between 0 and 1 takes the first channel whose `cumulative` share is above it. If none is, a cascade."""

    steps: Records
    cumulative: Floats


@lru_cache(maxsize=1024)
def choice_at(projectile: Projectile, target: str, energy_MeV: float) -> Choice:
    channels = _channels(projectile, target)
    if target == "H1":  # capture is its one channel
        return Choice(channels.steps, np.ones(1))
    if projectile == "proton" or energy_MeV > LAST_CHANNELS_MEV:
        return Choice(channels.steps, np.cumsum(_direct_shares(channels, target, energy_MeV)))
    slow = energy_MeV < LOWEST_FAST_MEV
    summed = np.cumsum(
        _slow_capture_shares(channels.steps, energy_MeV) if slow else open_channels_b(target, energy_MeV)
    )
    return Choice(channels.steps, summed / summed[-1])
