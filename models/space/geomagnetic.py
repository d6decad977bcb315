"""The share of cosmic and solar particles that reach an orbit: Stormer's vertical cutoff, and the Earth's shadow."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.space.orbits import EARTH_RADIUS_KM, Orbit
from sercat.models.stopping.materials import MEV_PER_U, Ion

# g11, h11 and g10 of IGRF-14 for 1980: the epoch of CREME96's cutoffs, against which solar minimum is defined here.
_DIPOLE_NT = np.array([-1956.0, 5604.0, -29992.0])
_OPAQUE_RADIUS = 1 + 50 / EARTH_RADIUS_KM  # a ray that grazes 50 km crosses about 50 g/cm2 of air
_EQUATOR_CUTOFF_GV = float(np.linalg.norm(_DIPOLE_NT)) * 1e-9 * EARTH_RADIUS_KM * 1e3 * 0.299792458 / 4
# Beyond this shell the real field is far from a dipole, and lets particles of a few MeV in.
_OPEN_SHELL = 6.5
_POINTS = 20_000


def rigidity_GV(ion: Ion, energy_MeV_per_u: ArrayLike) -> Floats:
    """Of the bare nucleus."""
    energy = np.asarray(energy_MeV_per_u, float)
    return np.asarray(ion.mass_u / ion.z * np.sqrt(energy * (energy + 2 * MEV_PER_U)) / 1e3)


@dataclass(frozen=True)
class Transmission:
    """Rising cutoffs along the orbit, and the share of the sky and the time that is open at each."""

    cutoff_GV: Floats
    open_share: Floats
    lowest_shell: float

    def at(self, rigidity: ArrayLike) -> Floats:
        return np.append(0.0, self.open_share)[np.searchsorted(self.cutoff_GV, rigidity, side="right")]

    @property
    def crosses_belts(self) -> bool:
        return self.lowest_shell < _OPEN_SHELL


def transmission(orbit: Orbit) -> Transmission:
    position, time_share = orbit.points(_POINTS)
    radius = np.linalg.norm(position, axis=1)
    sin_latitude = position @ _DIPOLE_NT / (radius * np.linalg.norm(_DIPOLE_NT))
    shell = radius / np.maximum(1 - sin_latitude**2, 1e-12)
    cutoff_GV = np.where(shell < _OPEN_SHELL, _EQUATOR_CUTOFF_GV / shell**2, 0.0)
    unshadowed = (1 + np.sqrt(1 - (_OPAQUE_RADIUS / radius) ** 2)) / 2
    order = np.argsort(cutoff_GV, kind="stable")
    return Transmission(cutoff_GV[order], np.cumsum((time_share * unshadowed)[order]), float(shell.min()))
