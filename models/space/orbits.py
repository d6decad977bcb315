"""Orbits about the Earth, as points that share the time evenly."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.errors import InputError, require_range

EARTH_RADIUS_KM = 6371.2
_LOWEST_KM, _HIGHEST_KM = 100.0, 1.5e6  # from where orbits decay at once, to where the Sun takes over
_PLASTIC_NUMBER = 1.324717957244746  # its powers spread points evenly over two angles


@dataclass(frozen=True)
class Orbit:
    """Altitudes are above the mean surface. Without an argument of perigee, the perigee drifts through every angle."""

    perigee_km: float
    apogee_km: float
    inclination_deg: float
    perigee_argument_deg: float | None = None

    def __post_init__(self) -> None:
        require_range("altitude", self.perigee_km, _LOWEST_KM, _HIGHEST_KM, "km")
        require_range("apogee", self.apogee_km, self.perigee_km, _HIGHEST_KM, "km")
        require_range("inclination", self.inclination_deg, 0, 180, "degrees")
        require_range("argument of perigee", self.perigee_argument_deg or 0.0, 0, 360, "degrees")

    @classmethod
    def named(cls, name: str) -> Self:
        if name not in NAMED_ORBITS:
            raise InputError(f'there is no orbit "{name}": use one of {", ".join(NAMED_ORBITS)}')
        altitude_km, inclination_deg = NAMED_ORBITS[name]
        return cls(altitude_km, altitude_km, inclination_deg)

    def __str__(self) -> str:
        heights = " x ".join(dict.fromkeys(f"{km:g}" for km in (self.perigee_km, self.apogee_km)))
        return f"{heights} km, {self.inclination_deg:g} degrees"

    def points(self, count: int) -> tuple[Floats, Floats]:
        """Positions in Earth radii, fixed to the Earth, with the share of time at each. Every longitude comes up."""
        k = np.arange(count) + 0.5
        near, far = (1 + km / EARTH_RADIUS_KM for km in (self.perigee_km, self.apogee_km))
        eccentricity = (far - near) / (far + near)
        anomaly = 2 * np.pi * k / count  # even in the eccentric anomaly, so that the quick perigee pass is well covered
        dwell = 1 - eccentricity * np.cos(anomaly)
        true_anomaly = np.arctan2(np.sqrt(1 - eccentricity**2) * np.sin(anomaly), np.cos(anomaly) - eccentricity)
        drift = 2 * np.pi * k / _PLASTIC_NUMBER**2
        along = true_anomaly + (drift if self.perigee_argument_deg is None else np.radians(self.perigee_argument_deg))
        sin_latitude = np.sin(np.radians(self.inclination_deg)) * np.sin(along)
        cos_latitude, longitude = np.sqrt(1 - sin_latitude**2), 2 * np.pi * k / _PLASTIC_NUMBER
        direction = np.column_stack([cos_latitude * np.cos(longitude), cos_latitude * np.sin(longitude), sin_latitude])
        return direction * ((near + far) / 2 * dwell)[:, None], dwell / dwell.sum()


# Altitude in km and inclination: typical values, as of a station, a sun-synchronous and a navigation satellite.
NAMED_ORBITS = {"geo": (35_786.0, 0.0), "iss": (420.0, 51.6), "polar": (800.0, 98.0), "meo": (20_200.0, 55.0)}
