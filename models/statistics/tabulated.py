"""A cross section that is given at some energies, and follows no formula."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.spectra import power_law_between


@dataclass(frozen=True)
class Tabulated:
    """A power law between points, and a straight line next to a zero. Zero below the first, level above the last."""

    energy_MeV: tuple[float, ...]
    values_cm2: tuple[float, ...]

    def __post_init__(self) -> None:
        energy, values = np.array(self.energy_MeV), self.parameters
        is_rising = energy.size == values.size > 1 and energy[0] > 0 and np.all(np.diff(energy) > 0)
        if not (is_rising and np.all(np.isfinite(energy + values) & (values >= 0))):
            raise InputError("a table needs two or more rising energies, each with a cross section of zero or above")

    @property
    def sigma_sat_cm2(self) -> float:
        return max(self.values_cm2)

    @property
    def onset(self) -> float:
        return self.energy_MeV[max(int(np.argmax(self.parameters > 0)) - 1, 0)]

    @property
    def parameters(self) -> Floats:
        return np.array(self.values_cm2, float)

    def sigma_of_rows_cm2(self, x: ArrayLike, parameters: ArrayLike) -> Floats:
        grid, values, wanted = np.array(self.energy_MeV), np.asarray(parameters, float), np.atleast_1d(x)
        energy = np.clip(wanted, grid[0], grid[-1])
        i = np.clip(np.searchsorted(grid, energy) - 1, 0, grid.size - 2)
        between = power_law_between(energy, grid[i], grid[i + 1], values[..., i], values[..., i + 1])
        return np.where(wanted >= grid[0], between, 0.0)

    def sigma_cm2(self, x: ArrayLike) -> Floats:
        return self.sigma_of_rows_cm2(x, self.parameters)
