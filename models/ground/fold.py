"""Rates from a nucleon cross section and an energy spectrum."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.curve import AnyCrossSection, CrossSection
from sercat.models.statistics.tabulated import Tabulated
from sercat.models.statistics.weibull import Weibull
from sercat.models.units import SECONDS_PER_DAY

# JESD89's spectrum starts here. A Weibull curve with a negative onset says nothing true about slower neutrons.
LOWEST_ENERGY_MEV = 0.1
BAND_EDGES_MEV = (1.0, 10.0, 50.0, 100.0, 1000.0)

_SHARES_OF_RISE = np.concatenate([[0.0], np.geomspace(1e-6, 0.1, 11), np.linspace(0.2, 0.9, 8), [0.99, 0.9999]])


@dataclass(frozen=True)
class Band:
    low_MeV: float
    high_MeV: float
    share: float


def _quadrature(
    curve: AnyCrossSection, spectrum: EnergySpectrum, low_MeV: float, high_MeV: float
) -> tuple[Floats, Floats]:
    breaks_MeV = curve.energy_MeV if isinstance(curve, Tabulated) else curve.reaches(_SHARES_OF_RISE)
    return spectrum.quadrature(low_MeV, high_MeV, breaks_MeV)


def fold_rate_per_day(
    curve: AnyCrossSection, spectrum: EnergySpectrum, low_MeV: float = LOWEST_ENERGY_MEV, high_MeV: float = np.inf
) -> float:
    """The integral of cross section times flux: upsets a day of one bit, or of one device.

    Parameters
    ----------
    curve : cross section in cm2 against energy in MeV.
    spectrum : omnidirectional flux.
    low_MeV, high_MeV : the limits of the integral.
    """
    energy_MeV, flux_per_cm2_s = _quadrature(curve, spectrum, low_MeV, high_MeV)
    return float(curve.sigma_cm2(energy_MeV) @ flux_per_cm2_s) * SECONDS_PER_DAY


def fold_rate_range_per_day(
    region: Floats,
    spectrum: EnergySpectrum,
    low_MeV: float = LOWEST_ENERGY_MEV,
    high_MeV: float = np.inf,
    family: type[CrossSection] = Weibull,
) -> tuple[float, float]:
    """The least and the greatest rate over rows of the parameters of a family of curves."""
    energy_MeV, flux_per_cm2_s = spectrum.quadrature(low_MeV, high_MeV)
    # One node for each 5% of energy is enough to find the two rows that matter.
    _, cell = np.unique(np.floor(np.log(energy_MeV) / 0.05), return_inverse=True)
    flux = np.bincount(cell, flux_per_cm2_s)
    energy = np.bincount(cell, flux_per_cm2_s * energy_MeV)[flux > 0] / flux[flux > 0]
    rough = family.sigma_of_rows_cm2(energy, region) @ flux[flux > 0]
    least, greatest = (
        fold_rate_per_day(family(*region[row].tolist()), spectrum, low_MeV, high_MeV)
        for row in (rough.argmin(), rough.argmax())
    )
    return least, greatest


def band_shares(
    curve: AnyCrossSection, spectrum: EnergySpectrum, low_MeV: float = LOWEST_ENERGY_MEV, high_MeV: float = np.inf
) -> list[Band]:
    """The share of the rate that each energy band gives. Empty when the rate is zero."""
    low, high = max(low_MeV, spectrum.range_MeV[0]), min(high_MeV, spectrum.range_MeV[1])
    edges = [low, *(edge for edge in BAND_EDGES_MEV if low < edge < high), high]
    rates = [(a, b, fold_rate_per_day(curve, spectrum, a, b)) for a, b in pairwise(edges)]
    total = sum(rate for _, _, rate in rates)
    return [Band(a, b, rate / total) for a, b, rate in rates] if total > 0 else []
