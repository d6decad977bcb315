"""Range tables of every light nucleus, and the kernels that read them. Private."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import kernel
from sercat.models.stopping.materials import PROTON, Ion, Material, material
from sercat.models.stopping.power import electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g, range_table
from sercat.models.units import UM_PER_CM

HIGHEST_Z = 16
SILICON = 0  # its place among the materials
_ISOTOPES = 13  # of each element, about A = 2 Z; a nucleus beyond them slows as the nearest does
_POINTS = 256
_LOG_LOWEST_MEV, _LOG_STEP = math.log(1e-5), math.log(2e3 / 1e-5) / (_POINTS - 1)
_ENERGIES_MEV = np.exp(_LOG_LOWEST_MEV + _LOG_STEP * np.arange(_POINTS))
_EQUIVALENCE_MEV = 10.0


class Slowing(NamedTuple):
    """Logarithms against energy. The rows of `log_range_um` go by material, and within each by species.

    `log_ionising_MeV` is the part of the energy that makes charge in silicon. `log_reach_um` is the most
    silicon-equivalent thickness that an ion can cross, in any sequence of the materials.
    """

    log_range_um: Floats
    log_ionising_MeV: Floats
    log_reach_um: Floats


def _lightest(z: Indices | int) -> Indices:
    return np.asarray(np.maximum(z, 2 * z - 6))


def species_of(z: Indices, a: Indices) -> Indices:
    """Each nucleus's row in the tables, and -1 for what has no charge."""
    return np.where(z > 0, (z - 1) * _ISOTOPES + np.clip(a - _lightest(z), 0, _ISOTOPES - 1), -1)


def _from_rest(per_MeV: Floats, first_factor: float) -> Floats:
    per_log_energy = per_MeV * _ENERGIES_MEV
    steps = (per_log_energy[:, 1:] + per_log_energy[:, :-1]) / 2 * _LOG_STEP
    return np.cumsum(np.hstack([first_factor * per_log_energy[:, :1], steps]), axis=1)


@lru_cache(maxsize=64)
def _tables(matter: Material) -> tuple[Floats, Floats]:
    """Range in um, and energy given to electrons, of each species."""
    electronic, nuclear = [], []
    for z in range(1, HIGHEST_Z + 1):
        ions = [Ion(z, PROTON.mass_u if a == 1 else float(a)) for a in (_lightest(z) + np.arange(_ISOTOPES)).tolist()]
        # Electronic stopping depends on the speed alone, so one call serves every isotope.
        at_same_speed_MeV = np.array([_ENERGIES_MEV * ions[0].mass_u / ion.mass_u for ion in ions])
        electronic.append(electronic_stopping_MeV_cm2_g(ions[0], matter, at_same_speed_MeV))
        nuclear += [nuclear_stopping_MeV_cm2_g(ion, matter, _ENERGIES_MEV) for ion in ions]
    total = np.vstack(electronic) + np.array(nuclear)
    range_um = _from_rest(UM_PER_CM / matter.density_g_cm3 / total, 2.0)  # stopping goes about with speed near rest
    return range_um, _from_rest(np.vstack(electronic) / total, 1.0)


@lru_cache(maxsize=256)
def silicon_equivalence(matter: Material) -> float:
    """The thickness of silicon that slows a proton as a unit of this material does."""
    silicon_cm, own_cm = (
        float(range_table(PROTON, m).range_g_cm2(_EQUIVALENCE_MEV)) / m.density_g_cm3
        for m in (material("silicon"), matter)
    )
    return silicon_cm / own_cm


def slowing_in(materials: Sequence[Material]) -> Slowing:
    """The first material must be silicon."""
    ranges_um = [_tables(matter)[0] for matter in materials]
    steps = [np.diff(r, prepend=0.0) * silicon_equivalence(m) for r, m in zip(ranges_um, materials, strict=True)]
    reach_um = 1.01 * np.cumsum(np.max(steps, axis=0), axis=1)  # the margin covers interpolation
    return Slowing(np.log(np.vstack(ranges_um)), np.log(_tables(materials[SILICON])[1]), np.log(reach_um))


@kernel
def grid_place(energy_MeV: float) -> float:
    """An energy as a fractional index of the tables. It is negative for an ion at rest."""
    return (math.log(energy_MeV) - _LOG_LOWEST_MEV) / _LOG_STEP if energy_MeV > 0 else -1.0


@kernel
def value_at(log_table: Floats, row: int, place: float) -> float:
    if place < 0:
        return 0.0
    index = min(int(place), _POINTS - 2)
    return math.exp(log_table[row, index] + (place - index) * (log_table[row, index + 1] - log_table[row, index]))


@kernel
def place_of(log_table: Floats, row: int, value: float) -> float:
    """The inverse of `value_at`."""
    log_value = math.log(value) if value > 0 else -math.inf
    if log_value <= log_table[row, 0]:
        return -1.0
    low, high = 0, _POINTS - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if log_table[row, middle] <= log_value:
            low = middle
        else:
            high = middle
    return float(low + (log_value - log_table[row, low]) / (log_table[row, high] - log_table[row, low]))


@kernel
def ionising_MeV(slowing: Slowing, species: int, range_um: float) -> float:
    """The energy that an ion with this range left in silicon will yet give to electrons."""
    return value_at(slowing.log_ionising_MeV, species, place_of(slowing.log_range_um, species, range_um))
