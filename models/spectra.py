"""Particle spectra against energy and against LET. Every flux is omnidirectional."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.errors import InputError

_MAX_LOG_STEP = 0.04
_GAUSS_NODES = np.array([0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3)])
_LOWEST_ENERGY_SHARE = 1e-12  # stands for a bin edge at zero, which has no logarithm


def power_law_between(x: Floats, x0: Floats, x1: Floats, y0: Floats, y1: Floats) -> Floats:
    """Interpolate as a power law, and linearly where a zero rules that out."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        power_law = y0 * (y1 / y0) ** (np.log(x / x0) / np.log(x1 / x0))
    linear = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return np.where((y0 > 0) & (y1 > 0) & (x0 > 0), power_law, linear)


def _require_table(axis: Floats, values: Floats, name: str) -> None:
    if axis.size < 2 or axis.shape != values.shape:
        raise InputError(f"a spectrum needs two or more values of {name}, each with a flux")
    if not (np.all(np.isfinite(axis)) and axis[0] >= 0 and np.all(np.diff(axis) > 0)):
        raise InputError(f"{name} must rise from row to row, from zero or above")
    if not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError("a flux must be finite, and zero or above")


@dataclass(frozen=True)
class EnergySpectrum:
    """Differential flux in 1/(cm2 s MeV) at both ends of each energy interval, and zero outside them."""

    low_MeV: Floats
    high_MeV: Floats
    flux_at_low: Floats
    flux_at_high: Floats

    @classmethod
    def from_points(cls, energy_MeV: ArrayLike, flux_per_cm2_s_MeV: ArrayLike) -> Self:
        """A power law between neighbouring points; a straight line next to a zero."""
        energy, flux = np.asarray(energy_MeV, float), np.asarray(flux_per_cm2_s_MeV, float)
        _require_table(energy, flux, "energy")
        return cls(energy[:-1], energy[1:], flux[:-1], flux[1:])

    @classmethod
    def from_bins(cls, low_MeV: ArrayLike, high_MeV: ArrayLike, flux_per_cm2_s: ArrayLike) -> Self:
        """Each bin's flux is spread evenly over its energies."""
        low, high = np.asarray(low_MeV, float), np.asarray(high_MeV, float)
        if np.any(high <= low) or np.any(low[1:] < high[:-1]):
            raise InputError("energy bins must rise and must not overlap")
        density = np.asarray(flux_per_cm2_s, float) / (high - low)
        return cls(low, high, density, density)

    @property
    def range_MeV(self) -> tuple[float, float]:
        return float(self.low_MeV[0]), float(self.high_MeV[-1])

    def flux_per_cm2_s_MeV(self, energy_MeV: ArrayLike) -> Floats:
        energy = np.asarray(energy_MeV, float)
        i = np.clip(np.searchsorted(self.low_MeV, energy, side="right") - 1, 0, None)
        low, high = self.low_MeV[i], self.high_MeV[i]
        flux = power_law_between(energy, low, high, self.flux_at_low[i], self.flux_at_high[i])
        return np.where((energy >= low) & (energy <= high), flux, 0.0)

    def quadrature(
        self, low_MeV: float = 0.0, high_MeV: float = np.inf, breaks_MeV: ArrayLike = ()
    ) -> tuple[Floats, Floats]:
        """Energies, and the flux in 1/(cm2 s) that each stands for. No panel straddles a break."""
        first, last = self.range_MeV
        low = max(low_MeV, first or self.high_MeV[0] * _LOWEST_ENERGY_SHARE)
        high = min(high_MeV, last)
        if high <= low:
            return np.empty(0), np.empty(0)
        even = np.geomspace(low, high, int(np.log(high / low) / _MAX_LOG_STEP) + 2)
        edges = np.concatenate([even, self.low_MeV, self.high_MeV, np.asarray(breaks_MeV, float)])
        edges = np.unique(np.clip(edges, low, high))
        width = np.diff(edges)[:, None]
        energy = edges[:-1, None] + width * _GAUSS_NODES
        return energy.ravel(), (self.flux_per_cm2_s_MeV(energy) * width / 2).ravel()

    def flux_per_cm2_s(self, low_MeV: float = 0.0, high_MeV: float = np.inf) -> float:
        """The flux between two energies."""
        return float(self.quadrature(low_MeV, high_MeV)[1].sum())


@dataclass(frozen=True)
class LetSpectrum:
    """The flux above each LET in silicon. Nothing lies below the first LET, or above the last."""

    let_MeV_cm2_mg: Floats
    integral_flux_per_cm2_s: Floats

    def __post_init__(self) -> None:
        _require_table(self.let_MeV_cm2_mg, self.integral_flux_per_cm2_s, "LET")

    def flux_above_per_cm2_s(self, let_MeV_cm2_mg: ArrayLike) -> Floats:
        grid, flux = self.let_MeV_cm2_mg, self.integral_flux_per_cm2_s
        wanted = np.asarray(let_MeV_cm2_mg, float)
        let = np.clip(wanted, grid[0], grid[-1])
        i = np.clip(np.searchsorted(grid, let) - 1, 0, grid.size - 2)
        inside = power_law_between(let, grid[i], grid[i + 1], flux[i], flux[i + 1])
        return np.where(wanted > grid[-1], 0.0, inside)
