"""Stopping powers and ranges of any ion in any material.

A heavy ion stops as a light one of the same speed does, times its effective charge squared. That charge is Hubert,
Bimbot and Gauvin's (1989) from 2.5 MeV/u up, where it was fitted, and Ziegler's (1980) below 1 MeV/u, with a blend
between. Nuclear stopping is that of Ziegler, Biersack and Littmark (1985). All three are taken second-hand.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.stopping.light_ions import highest_energy_MeV, tabulated_MeV_cm2_g
from sercat.models.stopping.materials import ALPHA, MEV_PER_U, PROTON, Ion, Material

AVOGADRO = 6.02214e23
_BOHR_VELOCITY = 1 / 137.036  # in units of c
_BOHR_MEV_PER_U = 0.025
_LEAST_REDUCED_VELOCITY = 0.13
_BLEND_MEV_PER_U = (1.0, 2.5)
_GRID_MEV_PER_U = np.geomspace(1e-7, 1e6, 1301)


def speed(energy_MeV_per_u: ArrayLike) -> Floats:
    """v / c."""
    ratio = np.asarray(energy_MeV_per_u, float) / MEV_PER_U
    return np.asarray(np.sqrt(ratio * (ratio + 2)) / (1 + ratio))


def _ziegler_charge(z: int, energy_MeV_per_u: Floats) -> Floats:
    reduced = 0.886 * speed(energy_MeV_per_u) / _BOHR_VELOCITY / z ** (2 / 3)
    stripping = reduced + 0.0378 * np.sin(np.pi * reduced / 2)
    return np.asarray(z * (1 - np.exp(-stripping) * (1.034 - 0.1777 * np.exp(-0.08114 * z))))


def _hubert_charge(z: int, energy_MeV_per_u: Floats, target_z: float) -> Floats:
    log_target = np.log(target_z)
    bound = 1.164 + 0.2319 * np.exp(-0.004302 * target_z) + 1.658 * np.exp(-0.0517 * z)
    stripping = (8.144 + 0.09876 * log_target) * energy_MeV_per_u ** (0.314 + 0.01072 * log_target)
    return np.asarray(z * (1 - bound * np.exp(-stripping / z ** (0.5218 + 0.02521 * log_target))))


def electronic_stopping_MeV_cm2_g(ion: Ion, target: Material, energy_MeV: ArrayLike) -> Floats:
    """The part that makes charge. `energy_MeV` is the whole ion's kinetic energy.

    >>> from sercat.models.stopping.materials import material
    >>> round(float(electronic_stopping_MeV_cm2_g(ALPHA, material("silicon"), 5.0)), 1)
    617.4
    """
    per_u = np.maximum(np.asarray(energy_MeV, float) / ion.mass_u, 1e-30)

    def proton(energy_per_u: Floats) -> Floats:
        return tabulated_MeV_cm2_g("proton", target, energy_per_u * PROTON.mass_u)

    if ion.z == 1:
        return proton(per_u)
    covered = np.minimum(per_u, highest_energy_MeV("alpha") / ALPHA.mass_u)
    alpha = tabulated_MeV_cm2_g("alpha", target, covered * ALPHA.mass_u) * (proton(per_u) / proton(covered))
    if ion.z == 2:
        return alpha
    fast = alpha * (_hubert_charge(ion.z, per_u, target.mean_z) / 2) ** 2
    # An effective charge fails for the slowest ions, whose stopping goes with their velocity.
    covered = np.maximum(per_u, _BOHR_MEV_PER_U * max(1.0, (_LEAST_REDUCED_VELOCITY * ion.z ** (2 / 3)) ** 2))
    slow = proton(covered) * _ziegler_charge(ion.z, covered) ** 2 * np.sqrt(per_u / covered)
    return np.asarray(slow + (fast - slow) * np.interp(np.log(per_u), np.log(_BLEND_MEV_PER_U), [0, 1]))


def nuclear_stopping_MeV_cm2_g(ion: Ion, target: Material, energy_MeV: ArrayLike) -> Floats:
    """The part that goes to recoiling atoms, by the universal screened potential."""
    energy_keV = np.maximum(np.asarray(energy_MeV, float) * 1e3, 1e-30)
    total = np.zeros(energy_keV.shape)
    for atom, share in target.elements:
        scale = (ion.mass_u + atom.mass_u) * (ion.z**0.23 + atom.z**0.23)
        reduced = 32.53 * atom.mass_u * energy_keV / (ion.z * atom.z * scale)
        screened = np.log1p(1.1383 * reduced) / (2 * (reduced + 0.01321 * reduced**0.21226 + 0.19593 * reduced**0.5))
        universal = np.where(reduced <= 30, screened, np.log(reduced) / (2 * reduced))
        MeV_cm2 = 8.462e-21 * ion.z * atom.z * ion.mass_u / scale * universal
        total += share * MeV_cm2 * AVOGADRO / atom.mass_u
    return total


@dataclass(frozen=True)
class RangeTable:
    """Path length against energy, slowing continuously by both parts of the stopping power."""

    log_energy_MeV: Floats
    log_range_g_cm2: Floats

    def range_g_cm2(self, energy_MeV: ArrayLike) -> Floats:
        log_energy = np.log(np.maximum(np.asarray(energy_MeV, float), 1e-300))
        return np.asarray(np.exp(np.interp(log_energy, self.log_energy_MeV, self.log_range_g_cm2, left=-np.inf)))

    def energy_MeV(self, range_g_cm2: ArrayLike) -> Floats:
        log_range = np.log(np.maximum(np.asarray(range_g_cm2, float), 1e-300))
        return np.asarray(np.exp(np.interp(log_range, self.log_range_g_cm2, self.log_energy_MeV, left=-np.inf)))

    def energy_after_MeV(self, energy_MeV: ArrayLike, thickness_g_cm2: float) -> Floats:
        """Zero for an ion that stops. A negative thickness gives the energy that it had before."""
        return self.energy_MeV(self.range_g_cm2(energy_MeV) - thickness_g_cm2)


@lru_cache(maxsize=1024)
def range_table(ion: Ion, target: Material) -> RangeTable:
    energy_MeV = _GRID_MEV_PER_U * ion.mass_u
    stopping = electronic_stopping_MeV_cm2_g(ion, target, energy_MeV) + nuclear_stopping_MeV_cm2_g(
        ion, target, energy_MeV
    )
    per_log_energy = energy_MeV / stopping
    steps = (per_log_energy[1:] + per_log_energy[:-1]) / 2 * np.diff(np.log(energy_MeV))
    first = 2 * per_log_energy[0]  # stopping goes about with velocity down to rest
    return RangeTable(np.log(energy_MeV), np.log(first + np.append(0.0, np.cumsum(steps))))
