"""From a place to the air above it and its geomagnetic cutoff."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.errors import InputError, require_range

_HPA_PER_G_CM2 = 0.980665
_SEA_LEVEL_HPA = 1013.25
_TROPOPAUSE_M = 11_000.0


def pressure_hPa(altitude_m: float) -> float:
    """The standard atmosphere: 6.5 K/km from 288.15 K up to 11 km, and isothermal above.

    >>> round(pressure_hPa(11_000), 1)
    226.3
    """
    require_range("altitude", altitude_m, -500, 20_000, "m")
    below = _SEA_LEVEL_HPA * math.pow(1 - 0.0065 * min(altitude_m, _TROPOPAUSE_M) / 288.15, 5.25588)
    return below * math.exp(-max(altitude_m - _TROPOPAUSE_M, 0) / 6341.6)


def depth_g_cm2(air_pressure_hPa: float) -> float:
    require_range("pressure", air_pressure_hPa, 50, 1120, "hPa")
    return air_pressure_hPa / _HPA_PER_G_CM2


@cache
def _cutoff_grid() -> tuple[Floats, Floats, Floats]:
    rows = read_table("vertical_cutoff_1995.csv")
    values = np.array([[float(cell) for cell in row.values()] for row in rows])
    longitudes = np.array([float(name) for name in list(rows[0])[1:]])
    return values[:, 0], longitudes, values[:, 1:]


def vertical_cutoff_GV(latitude_deg: float, longitude_deg: float) -> float:
    """Bilinear interpolation in Smart and Shea's world grid for 1995. North and east are positive."""
    require_range("latitude", latitude_deg, -90, 90, "degrees")
    require_range("longitude", longitude_deg, -180, 360, "degrees")
    latitudes, longitudes, grid = _cutoff_grid()
    along_meridian = [np.interp(longitude_deg, longitudes, row, period=360) for row in grid]
    return float(np.interp(latitude_deg, latitudes, along_meridian))


@dataclass(frozen=True)
class Site:
    name: str
    altitude_m: float
    cutoff_GV: float
    basis: str


@cache
def sites() -> dict[str, Site]:
    """The named sites. One without a published cutoff takes it from the world grid."""
    return {
        row["site"]: Site(
            row["site"],
            float(row["altitude_m"]),
            float(row["cutoff_GV"] or vertical_cutoff_GV(float(row["latitude_deg"]), float(row["longitude_deg"]))),
            row["basis"],
        )
        for row in read_table("sites.csv")
    }


def site(name: str) -> Site:
    key = "-".join(name.casefold().replace("_", " ").split())
    key = {"nyc": "new-york", "new-york-city": "new-york"}.get(key, key)
    if key not in sites():
        raise InputError(f'there is no site "{name}": give its coordinates, or one of {", ".join(sites())}')
    return sites()[key]
