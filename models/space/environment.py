"""The particles inside a spacecraft: sources, through the geomagnetic field and an aluminium shell."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.errors import require_range
from sercat.models.space import cosmic_rays
from sercat.models.space.geomagnetic import Transmission, rigidity_GV
from sercat.models.space.orbits import Orbit
from sercat.models.space.solar_protons import BandFit
from sercat.models.space.trapped_protons import ap8_flux_above_per_cm2_s
from sercat.models.spectra import EnergySpectrum, LetSpectrum
from sercat.models.stopping.materials import PROTON, Ion, material
from sercat.models.stopping.power import AVOGADRO, electronic_stopping_MeV_cm2_g, range_table
from sercat.models.units import MG_PER_G

MAX_SHIELD_G_CM2 = 50.0
PROTON_BIN_EDGES_MEV = np.geomspace(0.1, 1e5, 301)
LET_GRID_MEV_CM2_MG = np.geomspace(1e-3, 10**2.125, 616)

_EDGES_MEV_PER_U = np.geomspace(0.1, 1e6, 1401)
_MIDDLES_MEV_PER_U = np.sqrt(_EDGES_MEV_PER_U[1:] * _EDGES_MEV_PER_U[:-1])


def _above(in_bins: Floats) -> Floats:
    return np.append(np.cumsum(in_bins[::-1])[::-1], 0.0)


def _surviving_share(ion: Ion, shield_g_cm2: float) -> float:
    """Of the nuclei, by the geometric cross section of Bradt and Peters. Their fragments are not followed."""
    ((aluminium, _),) = material("aluminium").elements
    reach = aluminium.mass_u ** (1 / 3) + (ion.mass_u ** (1 / 3) - 0.83) * (ion.z > 1)
    return float(np.exp(-shield_g_cm2 * np.pi * (1.35e-13 * reach) ** 2 * AVOGADRO / aluminium.mass_u))


def shielded_flux_above(ion: Ion, outside_above: Floats, shield_g_cm2: float, energy_MeV_per_u: Floats) -> Floats:
    """The flux above each energy behind the shield, from that above each of this module's energies before it."""
    require_range("shield", shield_g_cm2, 0, MAX_SHIELD_G_CM2, "g/cm2")
    before_MeV = range_table(ion, material("aluminium")).energy_after_MeV(energy_MeV_per_u * ion.mass_u, -shield_g_cm2)
    above = np.interp(before_MeV / ion.mass_u, _EDGES_MEV_PER_U, outside_above)
    return np.asarray(above * _surviving_share(ion, shield_g_cm2))


def _cosmic_flux_above(ion: Ion, field: Transmission, solar_activity: float) -> Floats:
    flux = cosmic_rays.matthia_flux_per_cm2_s_MeV_u(ion, _MIDDLES_MEV_PER_U, solar_activity)
    return _above(flux * np.diff(_EDGES_MEV_PER_U) * field.at(rigidity_GV(ion, _MIDDLES_MEV_PER_U)))


def cosmic_let_spectrum(
    field: Transmission, shield_g_cm2: float, solar_activity: float, z_min: int = 2, z_max: int = 92
) -> LetSpectrum:
    """Cosmic rays against their electronic LET in silicon. Ions slower than 0.1 MeV/u are left out, as in CREME96."""
    total = np.zeros(LET_GRID_MEV_CM2_MG.size)
    for ion in cosmic_rays.species(z_min, z_max):
        above = shielded_flux_above(ion, _cosmic_flux_above(ion, field, solar_activity), shield_g_cm2, _EDGES_MEV_PER_U)
        let = electronic_stopping_MeV_cm2_g(ion, material("silicon"), _MIDDLES_MEV_PER_U * ion.mass_u) / MG_PER_G
        reached = np.searchsorted(LET_GRID_MEV_CM2_MG, let, side="right") - 1
        total += np.bincount(np.maximum(reached, 0), np.maximum(-np.diff(above), 0), total.size)
    return LetSpectrum(LET_GRID_MEV_CM2_MG, _above(total)[:-1])


def _proton_bins(outside_above: Floats, shield_g_cm2: float) -> Floats:
    above = shielded_flux_above(PROTON, outside_above, shield_g_cm2, PROTON_BIN_EDGES_MEV / PROTON.mass_u)
    return np.asarray(np.maximum(-np.diff(above), 0.0))


def cosmic_proton_flux_per_cm2_s(field: Transmission, shield_g_cm2: float, solar_activity: float) -> Floats:
    """In the bins of `PROTON_BIN_EDGES_MEV`, as are the two below."""
    return _proton_bins(_cosmic_flux_above(cosmic_rays.species(1, 1)[0], field, solar_activity), shield_g_cm2)


def trapped_proton_flux_per_cm2_s(orbit: Orbit, shield_g_cm2: float, solar: Literal["min", "max"]) -> Floats:
    return _proton_bins(ap8_flux_above_per_cm2_s(orbit, solar, _EDGES_MEV_PER_U * PROTON.mass_u), shield_g_cm2)


def solar_proton_fluence_per_cm2(event: Sequence[BandFit], field: Transmission, shield_g_cm2: float) -> Floats:
    free_space = np.sum([fit.fluence_above_per_cm2(rigidity_GV(PROTON, _EDGES_MEV_PER_U)) for fit in event], axis=0)
    return _proton_bins(_above(-np.diff(free_space) * field.at(rigidity_GV(PROTON, _MIDDLES_MEV_PER_U))), shield_g_cm2)


def shielded_proton_flux_per_cm2_s(outside: EnergySpectrum, shield_g_cm2: float) -> Floats:
    """Any spectrum of protons behind the shield, in the bins of `PROTON_BIN_EDGES_MEV`."""
    edges_MeV = _EDGES_MEV_PER_U * PROTON.mass_u
    energy_MeV, flux = outside.quadrature(edges_MeV[0], edges_MeV[-1], edges_MeV)
    in_bins = np.bincount(np.searchsorted(edges_MeV, energy_MeV) - 1, flux, edges_MeV.size - 1)
    return _proton_bins(_above(in_bins.astype(float)), shield_g_cm2)
