"""An upset cross section against energy and critical charge, and its integral over a beam or a site."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum, power_law_between


@dataclass(frozen=True)
class Flux:
    """Particles at single energies, each with its flux or its share of a fluence."""

    energy_MeV: Floats
    weight: Floats

    def between(self, low_MeV: float, high_MeV: float) -> "Flux":
        return Flux(self.energy_MeV, self.weight * ((self.energy_MeV >= low_MeV) & (self.energy_MeV <= high_MeV)))

    def scaled(self, factor: float) -> "Flux":
        return Flux(self.energy_MeV, self.weight * factor)


def line_at(energy_MeV: float) -> Flux:
    return Flux(np.array([energy_MeV], float), np.ones(1))


@dataclass(frozen=True)
class Response:
    """`sigma_cm2` and its standard error have a row for each energy and a column for each charge, both rising.

    Between energies it is a power law, or a straight line next to a zero. It is zero below the first energy, and
    stays at its last value above the last.
    """

    energy_MeV: Floats
    qcrit_fC: Floats
    sigma_cm2: Floats
    error_cm2: Floats

    def __post_init__(self) -> None:
        for axis in (self.energy_MeV, self.qcrit_fC):
            if not (axis.size and axis[0] > 0 and np.all(np.diff(axis) > 0)):
                raise InputError("the energies and charges of a response must rise, from above zero")
        shape = (self.energy_MeV.size, self.qcrit_fC.size)
        if not all(table.shape == shape and np.all(table >= 0) for table in (self.sigma_cm2, self.error_cm2)):
            raise InputError("a response needs a cross section and an error, zero or above, at each energy and charge")

    def flux_of(self, spectrum: EnergySpectrum, breaks_MeV: Sequence[float] = ()) -> Flux:
        """The spectrum at energies that suit an integral with this response."""
        return Flux(*spectrum.quadrature(breaks_MeV=[*self.energy_MeV, *breaks_MeV]))

    def contributions(self, flux: Flux) -> Floats:
        """The integral over the flux at each charge, split by the tabulated energy that each part rests on."""
        grid, parts = self.energy_MeV, np.zeros(self.sigma_cm2.shape)
        parts[-1] = self.sigma_cm2[-1] * flux.weight[flux.energy_MeV >= grid[-1]].sum()
        inside = (flux.energy_MeV >= grid[0]) & (flux.energy_MeV < grid[-1])
        below = np.searchsorted(grid, flux.energy_MeV[inside], side="right") - 1
        energy, low, high = flux.energy_MeV[inside, None], grid[below, None], grid[below + 1, None]
        at_low, at_high = self.sigma_cm2[below], self.sigma_cm2[below + 1]
        folded = power_law_between(energy, low, high, at_low, at_high) * flux.weight[inside, None]
        upper_share = np.where((at_low > 0) & (at_high > 0), np.log(energy / low) / np.log(high / low), at_high > 0)
        np.add.at(parts, below, folded * (1 - upper_share))
        np.add.at(parts, below + 1, folded * upper_share)
        return parts

    def folded(self, flux: Flux) -> Floats:
        """The integral of cross section times flux, at each charge."""
        return np.asarray(self.contributions(flux).sum(axis=0))
