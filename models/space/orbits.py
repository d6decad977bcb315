"""Orbits about the Earth, as points that share the time evenly."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.errors import InputError, require_range

EARTH_RADIUS_KM = 6371.2
_LOWEST_KM, _HIGHEST_KM = 100.0, 1.5e6  # from where orbits decay at once, to where the Sun takes over
_PLASTIC_NUMBER = 1.324717957244746  # its powers spread points evenly over two angles
_GM_KM3_PER_S2, _SIDEREAL_DAY_S = 398_600.4418, 86_164.1
_TRACK_ORBITS, _TRACK_STEPS = 61, 128  # a prime, so that the nodes of any orbit fall on as many longitudes


def position_of(latitude_deg: ArrayLike, longitude_deg: ArrayLike, radius: ArrayLike) -> Floats:
    """Rows of x, y and z, fixed to the Earth, in the unit of the radius."""
    latitude, longitude = np.radians(np.asarray(latitude_deg, float)), np.radians(np.asarray(longitude_deg, float))
    parts = (np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude))
    return np.column_stack(np.broadcast_arrays(*(part * np.asarray(radius, float) for part in parts)))


def coordinates_of(position: Floats) -> tuple[Floats, Floats, Floats]:
    """Latitude and longitude in degrees, and the radius."""
    x, y, z = position.T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)), np.linalg.norm(position, axis=1)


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

    @classmethod
    def described(cls, text: str) -> Self | None:
        """From words such as `str` gives, or None."""
        number = r"\s*([0-9]+(?:\.[0-9]*)?(?:e\+?[0-9]+)?)\s*"
        if not (parts := re.fullmatch(rf"{number}(?:x{number})?km\W*{number}deg\w*", text.strip())):
            return None
        return cls(float(parts[1]), float(parts[2] or parts[1]), float(parts[3]))

    def __str__(self) -> str:
        heights = " x ".join(dict.fromkeys(f"{km:g}" for km in (self.perigee_km, self.apogee_km)))
        return f"{heights} km, {self.inclination_deg:g} degrees"

    @property
    def _semi_major_axis(self) -> float:
        return 1 + (self.perigee_km + self.apogee_km) / (2 * EARTH_RADIUS_KM)

    @property
    def _eccentricity(self) -> float:
        return (self.apogee_km - self.perigee_km) / (2 * EARTH_RADIUS_KM * self._semi_major_axis)

    @property
    def period_s(self) -> float:
        return float(2 * np.pi * np.sqrt((self._semi_major_axis * EARTH_RADIUS_KM) ** 3 / _GM_KM3_PER_S2))

    def _angle_and_dwell(self, anomaly: Floats, drifting_perigee: Floats) -> tuple[Floats, Floats]:
        """At each eccentric anomaly: the angle from the node, and the radius over its mean, as the time spent goes."""
        eccentricity = self._eccentricity
        true_anomaly = np.arctan2(np.sqrt(1 - eccentricity**2) * np.sin(anomaly), np.cos(anomaly) - eccentricity)
        perigee = drifting_perigee if self.perigee_argument_deg is None else np.radians(self.perigee_argument_deg)
        return true_anomaly + perigee, 1 - eccentricity * np.cos(anomaly)

    def points(self, count: int) -> tuple[Floats, Floats]:
        """Positions in Earth radii, fixed to the Earth, with the share of time at each. Every longitude comes up."""
        k = np.arange(count) + 0.5
        # Even in the eccentric anomaly, so that the quick perigee pass is well covered.
        along, dwell = self._angle_and_dwell(2 * np.pi * k / count, 2 * np.pi * k / _PLASTIC_NUMBER**2)
        latitude_deg = np.degrees(np.arcsin(np.sin(np.radians(self.inclination_deg)) * np.sin(along)))
        return position_of(latitude_deg, 360 * k / _PLASTIC_NUMBER, self._semi_major_axis * dwell), dwell / dwell.sum()

    def track(self) -> tuple[Floats, Floats]:
        """Positions in the order of flight over 61 revolutions, and the seconds spent at each.

        The Earth's turn is rounded so that the nodes cover all longitudes evenly and the track closes.
        """
        revolution, step = np.divmod(np.arange(_TRACK_ORBITS * _TRACK_STEPS), _TRACK_STEPS)
        turns = revolution + (step + (revolution / _PLASTIC_NUMBER) % 1) / _TRACK_STEPS
        perigee_turns = turns / _TRACK_ORBITS if self._eccentricity else np.zeros(turns.size)
        along, dwell = self._angle_and_dwell(2 * np.pi * turns, 2 * np.pi * perigee_turns)
        days = max(round(_TRACK_ORBITS * self.period_s / _SIDEREAL_DAY_S), 1)
        days -= days % _TRACK_ORBITS == 0
        elapsed_turns = turns - self._eccentricity * np.sin(2 * np.pi * turns) / (2 * np.pi)  # Kepler's equation
        inclination = np.radians(self.inclination_deg)
        ascension_deg = np.degrees(np.arctan2(np.cos(inclination) * np.sin(along), np.cos(along)))
        longitude_deg = ascension_deg - 360 * days * elapsed_turns / _TRACK_ORBITS
        latitude_deg = np.degrees(np.arcsin(np.sin(inclination) * np.sin(along)))
        position = position_of(latitude_deg, longitude_deg, self._semi_major_axis * dwell)
        return position, dwell * self.period_s / _TRACK_STEPS


# Altitude in km and inclination: typical values, as of a station, a sun-synchronous and a navigation satellite.
NAMED_ORBITS = {"geo": (35_786.0, 0.0), "iss": (420.0, 51.6), "polar": (800.0, 98.0), "meo": (20_200.0, 55.0)}
