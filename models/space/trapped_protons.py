"""Protons of the radiation belts, from NASA's AP8 through the package `aep8`, which some platforms lack."""

import warnings
from functools import lru_cache
from importlib import import_module, metadata
from typing import Literal

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.space.orbits import Orbit

Phase = Literal["min", "max"]

AP8_EPOCH = {"min": 1964, "max": 1970}
_ENERGIES_MEV = np.geomspace(0.1, 299, 49)  # AP8 goes to 400 MeV, but `aep8` answers zero from 300 on
_POINTS = 2000  # within about 2% of 30,000 on low, elliptical and Molniya orbits
_NO_FLUX = 1e-30
_FLATTEST_PER_MEV = -1e-3
# The South Atlantic Anomaly drifts about 0.3 degrees west each year, and has moved some 5 degrees north in 60 years.
_WEST_DEG_PER_YEAR, _NORTH_DEG_PER_YEAR = 0.3, 5 / 60


def ap8_version() -> str | None:
    """None where the package is not installed."""
    try:
        import_module("aep8")
        return metadata.version("aep8")
    except ImportError:
        return None


def anomaly_drift_deg(year: float, solar: Phase) -> tuple[float, float]:
    """How far west and north the South Atlantic Anomaly lies of where AP8 has it."""
    years = year - AP8_EPOCH[solar]
    return _WEST_DEG_PER_YEAR * years, _NORTH_DEG_PER_YEAR * years


def ap8_coordinates(position: Floats, solar: Phase) -> tuple[Floats, Floats]:
    """McIlwain's L, and the field over that at the shell's equator, for rows of positions in Earth radii.

    L is negative where the field line does not close.
    """
    import aep8
    from astropy import units
    from astropy.coordinates import EarthLocation
    from astropy.time import Time
    from astropy.utils import iers

    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        iers.conf.set_temp("auto_download", False),
    ):
        # Not in km: `aep8` would divide those by the equatorial radius, and so lower every orbit by 7 km.
        place = EarthLocation.from_geocentric(*position.T, unit=units.earthRad)
        # AP8 comes with the field of its own epoch, so the date changes nothing.
        shell, field_ratio = np.asarray(aep8.model("p", solar).geomagnetic_coordinates(place, Time("2000-01-01")))
    return shell, field_ratio


def _tabulated_per_cm2_s(position: Floats, solar: Phase) -> Floats:
    import aep8
    from astropy import units

    shell, field_ratio = ap8_coordinates(position, solar)
    with np.errstate(all="ignore"):
        flux = aep8.model("p", solar).integral_flux_for_geomagnetic_coordinates(
            shell[:, None], field_ratio[:, None], _ENERGIES_MEV * units.MeV
        )
    # Over the poles, where field lines do not close, the model gives no number and nothing is trapped.
    return np.asarray(np.maximum(np.nan_to_num(flux.value, nan=0.0, posinf=0.0), 0.0))


def _continued(tabulated: Floats, energy_MeV: Floats) -> Floats:
    """Exponential between the tabulated energies, and past the last."""
    if not tabulated.any():
        return np.zeros(np.shape(energy_MeV))
    log_flux = np.log(np.maximum(np.minimum.accumulate(tabulated), _NO_FLUX))
    slope = min((log_flux[-1] - log_flux[-2]) / (_ENERGIES_MEV[-1] - _ENERGIES_MEV[-2]), _FLATTEST_PER_MEV)
    beyond = slope * np.maximum(energy_MeV - _ENERGIES_MEV[-1], 0)
    return np.asarray(np.exp(np.interp(energy_MeV, _ENERGIES_MEV, log_flux) + beyond))


@lru_cache(maxsize=16)
def _orbit_mean_per_cm2_s(orbit: Orbit, solar: Phase) -> Floats:
    position, time_share = orbit.points(_POINTS)
    return np.asarray(time_share @ _tabulated_per_cm2_s(position, solar))


def ap8_flux_above_per_cm2_s(orbit: Orbit, solar: Phase, energy_MeV: Floats) -> Floats:
    """The orbit's mean omnidirectional flux above each energy. Past 299 MeV its last exponential slope goes on."""
    return _continued(_orbit_mean_per_cm2_s(orbit, solar), energy_MeV)


def ap8_local_flux_above_per_cm2_s(position: Floats, solar: Phase, energy_MeV: Floats) -> Floats:
    """The same at single positions in Earth radii, with a row for each."""
    return np.array([_continued(row, energy_MeV) for row in _tabulated_per_cm2_s(position, solar)])
