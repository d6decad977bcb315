"""Private. The chart of nuclides as kernels read it: masses, thresholds, barriers and excited states."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.reactions._parameters import Parameters
from sercat.models.reactions.masses import has_mass, mass_MeV

Records = NDArray[np.void]

# The ejectiles, which index all that is listed by ejectile.
NEUTRON, PROTON, DEUTERON, TRITON, HELION, ALPHA = range(6)
EJECTILES = 6
EJECTILE_Z = (0, 1, 1, 1, 2, 2)
EJECTILE_N = (1, 0, 1, 2, 1, 2)
EJECTILE_MEV = tuple(mass_MeV(z, z + n) for z, n in zip(EJECTILE_Z, EJECTILE_N, strict=True))
_EJECTILE_SPIN_STATES = (2, 2, 3, 2, 2, 1)

# States are binned evenly in the root of the excitation, so that bins are narrow where levels are few.
BINS = 512
BINS_PER_ROOT_MEV = 16.0
_EDGES_MEV = (np.arange(BINS + 1) / BINS_PER_ROOT_MEV) ** 2

_SHAPE = (16, 18)  # to Z = 15 and N = 17, which a nucleon on Si-30 makes
_COULOMB_MEV_FM = 1.44
_TOUCHING_FM = 1.5
_PAIRING_MEV = 12.0  # over the root of A
# Assumed, for want of spins and of most nuclei's levels.
_STATES_A_LEVEL = 5.0
_FIRST_LEVEL_MEV = 1.5
_LEAST_STATES_PER_MEV = 2.0
_TUNNELLING = 0.35  # the share of its barrier above which a particle is still quicker than a photon
_HEAVIEST_BREAKING_Z = 6  # up to carbon, barriers are so thin that whatever can break up does
_UNLISTED_UNBOUND_MEV = 2.0

_NUCLIDE = np.dtype(
    [
        ("mass_MeV", float),
        ("tunnelling", float),
        ("separation_MeV", float, EJECTILES),  # infinite where there is no such decay
        ("barrier_MeV", float, EJECTILES),
        ("strength", float, EJECTILES),  # spin states, reduced mass and area, in Weisskopf's rate
    ]
)
# `count` and `moment_MeV` sum the states, and their excitations, up to and with the bin. A known level has no spread.
_STATE = np.dtype([("level_MeV", float), ("spread_MeV", float), ("count", float), ("moment_MeV", float)])


class Chart(NamedTuple):
    nuclides: Records  # by Z and N
    states: Records  # by Z, N and bin


def _touching_fm(a: int, other_a: int) -> float:
    return _TOUCHING_FM * (math.cbrt(a) + math.cbrt(other_a))


def coulomb_barrier_MeV(z: int, a: int, other_z: int, other_a: int) -> float:
    """That of two touching spheres, in their centre-of-mass frame."""
    return _COULOMB_MEV_FM * z * other_z / _touching_fm(a, other_a)


def _daughters(z: int, n: int) -> dict[int, tuple[int, int]]:
    """By ejectile, which is the lighter of the two parts."""
    parts = {each: (z - EJECTILE_Z[each], n - EJECTILE_N[each]) for each in range(EJECTILES)}
    return {each: left for each, left in parts.items() if min(left) >= 0 and 2 * sum(left) >= z + n}


@cache
def _ground_states() -> tuple[Floats, Floats]:
    """Each nucleus's mass, and the least mass of what it can fall apart into, or its own if that is less.

    Every decay here is into two bodies. So a nucleus that has no measured mass, or that is unbound only against three
    (Be-6), is put above its lowest such threshold. Neither is ever a product.
    """
    mass, least = np.zeros(_SHAPE), np.zeros(_SHAPE)
    for z, n in np.ndindex(_SHAPE):
        daughters = _daughters(z, n).items()
        in_two = min((mass[left] + EJECTILE_MEV[each] for each, left in daughters), default=math.inf)
        in_any = min((least[left] + EJECTILE_MEV[each] for each, left in daughters), default=math.inf)
        mass[z, n] = mass_MeV(z, z + n) if has_mass(z, z + n) else in_two + _UNLISTED_UNBOUND_MEV
        if in_any < mass[z, n] <= in_two:
            mass[z, n] = in_two + 0.01
        least[z, n] = min(mass[z, n], in_any)
    return mass, least


def _nuclides(parameters: Parameters) -> Records:
    mass, least = _ground_states()
    nuclides = np.zeros(_SHAPE, _NUCLIDE)
    nuclides["mass_MeV"], nuclides["separation_MeV"] = mass, np.inf
    barrier_shares = (0.0, parameters.hydrogen_barrier, parameters.helium_barrier)
    for z, n in np.ndindex(_SHAPE):
        nuclide = nuclides[z, n]
        nuclide["tunnelling"] = _TUNNELLING if z > _HEAVIEST_BREAKING_Z and mass[z, n] == least[z, n] else 0.0
        for each, left in _daughters(z, n).items():
            charge, a, left_a = EJECTILE_Z[each], EJECTILE_Z[each] + EJECTILE_N[each], sum(left)
            weight = _EJECTILE_SPIN_STATES[each] * (parameters.alpha_factor if each == ALPHA else 1.0)
            nuclide["separation_MeV"][each] = mass[left] + EJECTILE_MEV[each] - mass[z, n]
            nuclide["barrier_MeV"][each] = barrier_shares[charge] * coulomb_barrier_MeV(charge, a, left[0], left_a)
            nuclide["strength"][each] = weight * a * left_a / (z + n) * _touching_fm(a, left_a) ** 2
    return nuclides


@cache
def _known_levels_MeV() -> dict[tuple[int, int], Floats]:
    """By Z and N. A nucleus with none of its own has its mirror's."""
    own = {
        (int(row["z"]), int(row["a"]) - int(row["z"])): np.array(row["levels_MeV"].split(), float)
        for row in read_table("nuclear/levels.csv")
    }
    return {(n, z): levels for (z, n), levels in own.items()} | own


def _fermi_gas_per_MeV(z: int, n: int, excitation_MeV: Floats, parameters: Parameters) -> Floats:
    """Bethe's density of states, shifted by the pairing energy."""
    a_per_MeV = (z + n) / parameters.level_density_MeV
    pairing_MeV = (2 - z % 2 - n % 2) * _PAIRING_MEV / math.sqrt(z + n)
    heat_MeV = np.maximum(excitation_MeV - pairing_MeV, 0.0)
    # The 1 MeV keeps it finite where the gas is cold.
    density = math.sqrt(math.pi) / 12 * np.exp(2 * np.sqrt(a_per_MeV * heat_MeV)) / (heat_MeV + 1.0) ** 1.25
    return np.asarray(np.maximum(density / a_per_MeV**0.25, _LEAST_STATES_PER_MEV))


def _ground_spin_states(z: int, n: int) -> float:
    light = dict(zip(zip(EJECTILE_Z, EJECTILE_N, strict=True), _EJECTILE_SPIN_STATES, strict=True))
    return light.get((z, n), _STATES_A_LEVEL if z % 2 or n % 2 else 1.0)


def _states(z: int, n: int, parameters: Parameters) -> Records:
    """The ground state, the known levels, and a continuum above them. Up to A = 4 there is only the first."""
    states = np.zeros(BINS, _STATE)
    level_MeV, number = (_EDGES_MEV[:-1] + _EDGES_MEV[1:]) / 2, np.zeros(BINS)
    if z + n > 4:
        known = _known_levels_MeV().get((z, n), np.zeros(0))
        continuum = _EDGES_MEV[:-1] > (known[-1] if known.size else _FIRST_LEVEL_MEV)
        states["spread_MeV"] = continuum * np.diff(_EDGES_MEV)
        number = states["spread_MeV"] * _fermi_gas_per_MeV(z, n, level_MeV, parameters)
        for level in known[::-1]:  # levels that share a bin lie at the lowest of them
            place = int(math.sqrt(level) * BINS_PER_ROOT_MEV)
            level_MeV[place] = level
            number[place] += _STATES_A_LEVEL
    level_MeV[0], number[0] = 0.0, _ground_spin_states(z, n)
    states["level_MeV"], states["count"] = level_MeV, np.cumsum(number)
    states["moment_MeV"] = np.cumsum(number * level_MeV)
    return states


@lru_cache(maxsize=2)
def chart_of(parameters: Parameters) -> Chart:
    states = np.zeros((*_SHAPE, BINS), _STATE)
    for z, n in np.ndindex(_SHAPE):
        states[z, n] = _states(z, n, parameters)
    return Chart(_nuclides(parameters), states)


def first_level_MeV(chart: Chart, z: int, n: int) -> float:
    states = chart.states[z, n]
    return float(states["level_MeV"][np.argmax(states["count"] > states["count"][0])])
