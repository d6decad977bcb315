"""The share of cosmic and solar particles that reach an orbit: the vertical cutoff, and the Earth's shadow."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.space.orbits import EARTH_RADIUS_KM, Orbit, coordinates_of
from sercat.models.stopping.materials import MEV_PER_U, Ion

_OPAQUE_RADIUS = 1 + 50 / EARTH_RADIUS_KM  # a ray that grazes 50 km crosses about 50 g/cm2 of air
# Stormer's, for the dipole moment of 1980: the epoch of CREME96's cutoffs, against which solar minimum is defined here.
_EQUATOR_CUTOFF_GV = 30_574e-9 * EARTH_RADIUS_KM * 1e3 * 0.299792458 / 4
_OPEN_SHELL = 5.0  # ECSS-E-ST-10-04C: beyond it the field is far from a dipole, and shields nothing
_LAST_BELT_SHELL = 6.5
_POINTS = 20_000


def rigidity_GV(ion: Ion, energy_MeV_per_u: ArrayLike) -> Floats:
    """Of the bare nucleus."""
    energy = np.asarray(energy_MeV_per_u, float)
    return np.asarray(ion.mass_u / ion.z * np.sqrt(energy * (energy + 2 * MEV_PER_U)) / 1e3)


@cache
def _shell_grid() -> Floats:
    """sqrt(radius / L) at 1/radius from 1 to 0 in fifths, each 5 degrees of latitude and each 10 of longitude."""
    rows = [list(row.values())[2:] for row in read_table("magnetic_shells.csv")]
    grid = np.array(rows, float).reshape(5, 37, 36) / 1000
    grid = np.concatenate([grid, np.maximum(2 * grid[-1:] - grid[-2:-1], 0)])
    return np.concatenate([grid, grid[:, :, :1]], axis=2)


def _trilinear(grid: Floats, places: Floats) -> Floats:
    """SciPy's own would add 17 MB to every command that makes a spectrum."""
    corner = np.clip(places.astype(int), 0, np.array(grid.shape) - 2)
    way, total = places - corner, np.zeros(len(places))
    for step in product((0, 1), repeat=3):
        total += grid[*(corner + step).T] * np.where(step, way, 1 - way).prod(axis=1)
    return total


def mcilwain_shell(position: Floats) -> Floats:
    """L in the field of AP8MIN, interpolated in a table, for rows of positions in Earth radii."""
    latitude_deg, longitude_deg, radius = coordinates_of(position)
    places = np.column_stack([5 * (1 - 1 / radius), (latitude_deg + 90) / 5, longitude_deg % 360 / 10])
    return np.asarray(radius / np.maximum(_trilinear(_shell_grid(), places), 1e-6) ** 2)


def shell_cutoff_GV(shell: Floats) -> Floats:
    """Stormer's vertical cutoff on a shell, in quiet times."""
    return np.where(shell < _OPEN_SHELL, _EQUATOR_CUTOFF_GV / shell**2, 0.0)


def unshadowed_share(position: Floats) -> Floats:
    """Of the sky."""
    return np.asarray((1 + np.sqrt(1 - (_OPAQUE_RADIUS / np.linalg.norm(position, axis=1)) ** 2)) / 2)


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
        return self.lowest_shell < _LAST_BELT_SHELL

    @property
    def has_cutoff(self) -> bool:
        return bool(self.cutoff_GV[-1] > 0)

    def in_storm(self) -> Self:
        """Eq. B-15 of ECSS-E-ST-10-04C."""
        return replace(self, cutoff_GV=self.cutoff_GV * (1 - 0.54 * np.exp(-self.cutoff_GV / 2.9)))


@lru_cache(maxsize=16)
def transmission(orbit: Orbit) -> Transmission:
    position, time_share = orbit.points(_POINTS)
    shell = mcilwain_shell(position)
    cutoff_GV = shell_cutoff_GV(shell)
    order = np.argsort(cutoff_GV, kind="stable")
    open_share = np.cumsum((time_share * unshadowed_share(position))[order])
    return Transmission(cutoff_GV[order], open_share, float(shell.min()))
