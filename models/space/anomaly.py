"""Where the South Atlantic Anomaly lies."""

import numpy as np

from sercat.models.arrays import Floats, Mask
from sercat.models.space.orbits import EARTH_RADIUS_KM, position_of
from sercat.models.space.trapped_protons import anomaly_drift_deg, ap8_local_flux_above_per_cm2_s

MAP_LONGITUDES_DEG, MAP_LATITUDES_DEG = np.arange(-180.0, 180.0, 5.0), np.arange(-80.0, 81.0, 5.0)


def is_in_anomaly(latitude_deg: Floats, longitude_deg: Floats) -> Mask:
    """By a box that holds it in low orbit since about 1990."""
    return np.asarray((latitude_deg >= -55) & (latitude_deg <= 5) & (longitude_deg >= -90) & (longitude_deg <= 40))


def trapped_flux_map_per_cm2_s(altitude_km: float, year: float, above_MeV: float = 30.0) -> Floats:
    """AP8MIN's, shifted for the drift. A row is one of `MAP_LATITUDES_DEG`."""
    west_deg, north_deg = anomaly_drift_deg(year, "min")
    longitude_deg, latitude_deg = np.meshgrid(MAP_LONGITUDES_DEG + west_deg, MAP_LATITUDES_DEG - north_deg)
    position = position_of(latitude_deg.ravel(), longitude_deg.ravel(), 1 + altitude_km / EARTH_RADIUS_KM)
    flux = ap8_local_flux_above_per_cm2_s(position, "min", np.array([above_MeV])).reshape(latitude_deg.shape)
    return np.where(flux > 1e-3, flux, 0.0)
