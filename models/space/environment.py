"""The particles inside a spacecraft: sources, through the geomagnetic field and a shield of aluminium.

A shield is the thickness of a shell in g/cm2, or `Sectors`. Solar activity is the parameter W, or a `Sun`.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.solar_activity import Sun
from sercat.models.space import cosmic_rays
from sercat.models.space.esp import esp_fluence_above_per_cm2
from sercat.models.space.geomagnetic import Transmission, rigidity_GV
from sercat.models.space.orbits import Orbit
from sercat.models.space.sectors import MAX_SHIELD_G_CM2 as MAX_SHIELD_G_CM2
from sercat.models.space.sectors import Sectors
from sercat.models.space.solar_ions import IonCharge, SolarEvent, charge_state, creme96_flux_per_cm2_s_MeV_u
from sercat.models.space.solar_protons import BandFit
from sercat.models.space.trapped_protons import Phase, ap8_flux_above_per_cm2_s
from sercat.models.spectra import EnergySpectrum, LetSpectrum
from sercat.models.stopping.materials import PROTON, Ion, material
from sercat.models.stopping.power import AVOGADRO, electronic_stopping_MeV_cm2_g, range_table
from sercat.models.units import MG_PER_G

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


def _before_MeV_per_u(ion: Ion, thickness_g_cm2: float, energy_MeV_per_u: Floats) -> Floats:
    ranges = range_table(ion, material("aluminium"))
    return ranges.energy_after_MeV(energy_MeV_per_u * ion.mass_u, -thickness_g_cm2) / ion.mass_u


@lru_cache(maxsize=256)
def _edges_before_MeV_per_u(ion: Ion, thickness_g_cm2: float) -> Floats:
    """The cases of one orbit share them."""
    return _before_MeV_per_u(ion, thickness_g_cm2, _EDGES_MEV_PER_U)


@cache
def _let_bins(ion: Ion) -> Indices:
    """The highest LET of the grid that the ion reaches, in each bin of energy."""
    let = electronic_stopping_MeV_cm2_g(ion, material("silicon"), _MIDDLES_MEV_PER_U * ion.mass_u) / MG_PER_G
    return np.asarray(np.maximum(np.searchsorted(LET_GRID_MEV_CM2_MG, let, side="right") - 1, 0))


def shielded_flux_above(
    ion: Ion, outside_above: Floats, shield_g_cm2: float | Sectors, energy_MeV_per_u: Floats
) -> Floats:
    """The flux above each energy behind the shield, from that above each of this module's energies before it."""
    sectors, total = Sectors.of(shield_g_cm2), np.zeros(np.shape(energy_MeV_per_u))
    for thickness_g_cm2, share in zip(sectors.thickness_g_cm2, sectors.solid_angle_share, strict=True):
        if energy_MeV_per_u is _EDGES_MEV_PER_U:
            before_MeV_per_u = _edges_before_MeV_per_u(ion, float(thickness_g_cm2))
        else:
            before_MeV_per_u = _before_MeV_per_u(ion, thickness_g_cm2, energy_MeV_per_u)
        above = np.interp(before_MeV_per_u, _EDGES_MEV_PER_U, outside_above)
        total += share * above * _surviving_share(ion, thickness_g_cm2)
    return total


def _cosmic_flux_above(ion: Ion, field: Transmission, solar_activity: float | Sun) -> Floats:
    sun = Sun.of(solar_activity)
    fluxes = [cosmic_rays.matthia_flux_per_cm2_s_MeV_u(ion, _MIDDLES_MEV_PER_U, each) for each in sun.activities]
    flux = sun.time_shares @ np.array(fluxes)
    return _above(flux * np.diff(_EDGES_MEV_PER_U) * field.at(rigidity_GV(ion, _MIDDLES_MEV_PER_U)))


def _solar_flux_above(ion: Ion, field: Transmission, event: SolarEvent, charge: IonCharge) -> Floats:
    flux = creme96_flux_per_cm2_s_MeV_u(ion, _MIDDLES_MEV_PER_U, event)
    rigidity = rigidity_GV(ion, _MIDDLES_MEV_PER_U) * ion.z / charge_state(ion, charge)
    return _above(flux * np.diff(_EDGES_MEV_PER_U) * field.at(rigidity))


def _let_spectrum(
    outside_above: Callable[[Ion], Floats], shield_g_cm2: float | Sectors, z_min: int, z_max: int
) -> LetSpectrum:
    total = np.zeros(LET_GRID_MEV_CM2_MG.size)
    for ion in cosmic_rays.species(z_min, z_max):
        above = shielded_flux_above(ion, outside_above(ion), shield_g_cm2, _EDGES_MEV_PER_U)
        total += np.bincount(_let_bins(ion), np.maximum(-np.diff(above), 0), total.size)
    return LetSpectrum(LET_GRID_MEV_CM2_MG, _above(total)[:-1])


def cosmic_let_spectrum(
    field: Transmission, shield_g_cm2: float | Sectors, solar_activity: float | Sun, z_min: int = 2, z_max: int = 92
) -> LetSpectrum:
    """Cosmic rays against their electronic LET in silicon. Ions slower than 0.1 MeV/u are left out, as in CREME96."""
    return _let_spectrum(lambda ion: _cosmic_flux_above(ion, field, solar_activity), shield_g_cm2, z_min, z_max)


def solar_let_spectrum(
    field: Transmission,
    shield_g_cm2: float | Sectors,
    event: SolarEvent,
    charge: IonCharge = "bare",
    z_min: int = 2,
    z_max: int = 92,
) -> LetSpectrum:
    """The same for the ions of a solar event alone."""
    return _let_spectrum(lambda ion: _solar_flux_above(ion, field, event, charge), shield_g_cm2, z_min, z_max)


def _proton_bins(outside_above: Floats, shield_g_cm2: float | Sectors) -> Floats:
    above = shielded_flux_above(PROTON, outside_above, shield_g_cm2, PROTON_BIN_EDGES_MEV / PROTON.mass_u)
    return np.asarray(np.maximum(-np.diff(above), 0.0))


def cosmic_proton_flux_per_cm2_s(
    field: Transmission, shield_g_cm2: float | Sectors, solar_activity: float | Sun
) -> Floats:
    """In the bins of `PROTON_BIN_EDGES_MEV`, as are the protons of the functions below."""
    return _proton_bins(_cosmic_flux_above(cosmic_rays.species(1, 1)[0], field, solar_activity), shield_g_cm2)


def trapped_proton_flux_per_cm2_s(orbit: Orbit, shield_g_cm2: float | Sectors, solar: Phase) -> Floats:
    return _proton_bins(ap8_flux_above_per_cm2_s(orbit, solar, _EDGES_MEV_PER_U * PROTON.mass_u), shield_g_cm2)


def solar_proton_flux_per_cm2_s(field: Transmission, shield_g_cm2: float | Sectors, event: SolarEvent) -> Floats:
    return _proton_bins(_solar_flux_above(PROTON, field, event, "bare"), shield_g_cm2)


def _through_field_and_shield(free_space_above: Floats, field: Transmission, shield_g_cm2: float | Sectors) -> Floats:
    reaching = -np.diff(free_space_above) * field.at(rigidity_GV(PROTON, _MIDDLES_MEV_PER_U))
    return _proton_bins(_above(reaching), shield_g_cm2)


def solar_proton_fluence_per_cm2(
    event: Sequence[BandFit], field: Transmission, shield_g_cm2: float | Sectors
) -> Floats:
    free_space = np.sum([fit.fluence_above_per_cm2(rigidity_GV(PROTON, _EDGES_MEV_PER_U)) for fit in event], axis=0)
    return _through_field_and_shield(free_space, field, shield_g_cm2)


def mission_proton_fluence_per_cm2(
    active_years: float, percentile: float, field: Transmission, shield_g_cm2: float | Sectors
) -> Floats:
    """By the ESP model."""
    free_space = esp_fluence_above_per_cm2(_EDGES_MEV_PER_U * PROTON.mass_u, active_years, percentile)
    return _through_field_and_shield(free_space, field, shield_g_cm2)


def shielded_proton_flux_per_cm2_s(outside: EnergySpectrum, shield_g_cm2: float | Sectors) -> Floats:
    """Any spectrum of protons behind the shield."""
    edges_MeV = _EDGES_MEV_PER_U * PROTON.mass_u
    energy_MeV, flux = outside.quadrature(edges_MeV[0], edges_MeV[-1], edges_MeV)
    in_bins = np.bincount(np.searchsorted(edges_MeV, energy_MeV) - 1, flux, edges_MeV.size - 1)
    return _proton_bins(_above(in_bins.astype(float)), shield_g_cm2)


def proton_spectrum(flux_per_cm2_s: Floats) -> EnergySpectrum:
    """From the bins that the functions above give."""
    return EnergySpectrum.from_bins(PROTON_BIN_EDGES_MEV[:-1], PROTON_BIN_EDGES_MEV[1:], flux_per_cm2_s)
