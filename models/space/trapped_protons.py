"""Protons of the radiation belts, from NASA's AP8 through the optional package `aep8`."""

import warnings
from importlib import import_module, metadata
from typing import Literal

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.space.orbits import EARTH_RADIUS_KM, Orbit

_ENERGIES_MEV = np.geomspace(0.1, 400, 49)  # the range of AP8
_POINTS = 6000


def ap8_version() -> str | None:
    """None where the package is not installed."""
    try:
        import_module("aep8")
        return metadata.version("aep8")
    except ImportError:
        return None


def _orbit_mean_per_cm2_s(orbit: Orbit, solar: Literal["min", "max"]) -> Floats:
    import aep8
    from astropy import units
    from astropy.coordinates import EarthLocation
    from astropy.time import Time
    from astropy.utils import iers

    position, time_share = orbit.points(_POINTS)
    model = aep8.model("p", solar)
    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        iers.conf.set_temp("auto_download", False),
    ):
        place = EarthLocation.from_geocentric(*(position.T * EARTH_RADIUS_KM), unit=units.km)
        # AP8 comes with the field of its own epoch, so the date changes nothing.
        shell, field_ratio = np.asarray(model.geomagnetic_coordinates(place, Time("2000-01-01")))
        flux = model.integral_flux_for_geomagnetic_coordinates(
            shell[:, None], field_ratio[:, None], _ENERGIES_MEV * units.MeV
        )
    # Over the poles, where field lines do not close, the model gives no number and nothing is trapped.
    return np.asarray(time_share @ np.maximum(np.nan_to_num(flux.value, nan=0.0, posinf=0.0), 0.0))


def ap8_flux_above_per_cm2_s(orbit: Orbit, solar: Literal["min", "max"], energy_MeV: Floats) -> Floats:
    """The orbit's mean omnidirectional flux above each energy. Past 400 MeV its last exponential slope goes on."""
    log_flux = np.log(np.maximum(np.minimum.accumulate(_orbit_mean_per_cm2_s(orbit, solar)), 1e-30))
    slope = min((log_flux[-1] - log_flux[-2]) / (_ENERGIES_MEV[-1] - _ENERGIES_MEV[-2]), -1e-3)
    beyond = slope * np.maximum(energy_MeV - _ENERGIES_MEV[-1], 0)
    return np.asarray(np.exp(np.interp(energy_MeV, _ENERGIES_MEV, log_flux) + beyond))
