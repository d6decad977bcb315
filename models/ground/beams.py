"""What the shape of a broad beam means for the methods that need only one run."""

import numpy as np

from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum

STEP_CUTOFF_MEV = 6.0  # Abe et al.'s choice for a 65 nm SRAM
STEP_SATURATED_MEV = 14.0  # below this they found the step method far too low
ALIKE_DISTANCE = 0.3  # spallation beams lie within this `shape_distance` of the ground spectrum; peaked beams do not


def counted_flux_per_cm2_s(beam: EnergySpectrum, low_MeV: float, high_MeV: float = np.inf) -> float:
    """The part of a beam that the facility's fluence counts."""
    counted = beam.flux_per_cm2_s(low_MeV, high_MeV)
    if counted <= 0:
        raise InputError(
            f"the beam has no flux from {low_MeV:g} to {high_MeV:g} MeV, where its fluence"
            f" was counted; its spectrum covers {beam.range_MeV[0]:g} to {beam.range_MeV[1]:g} MeV"
        )
    return counted


def fluence_ratio_above(
    beam: EnergySpectrum, cutoff_MeV: float, counted_low_MeV: float, counted_high_MeV: float = np.inf
) -> float:
    """The fluence above a cutoff, for each unit of the fluence that the facility counted.

    This turns a run's fluence into the denominator of the step cross section, Eq. 6 of Abe et al.,
    "A terrestrial SER estimation methodology based on simulation coupled with one-time neutron
    irradiation testing".
    """
    return beam.flux_per_cm2_s(cutoff_MeV) / counted_flux_per_cm2_s(beam, counted_low_MeV, counted_high_MeV)


def is_soft(beam: EnergySpectrum, cutoff_MeV: float = STEP_CUTOFF_MEV) -> bool:
    """Whether a step misjudges this beam.

    Either three quarters of its fast neutrons lie below the cutoff, where the step ignores the upsets that
    they cause (at ground level two fifths do), or half of the rest lie where curves have not yet saturated.
    """
    above = beam.flux_per_cm2_s(cutoff_MeV)
    return above < 0.25 * beam.flux_per_cm2_s(0.1) or beam.flux_per_cm2_s(STEP_SATURATED_MEV) < 0.5 * above


def shape_distance(beam: EnergySpectrum, site: EnergySpectrum, low_MeV: float, high_MeV: float = np.inf) -> float:
    """The largest gap between two spectra's cumulative shares over a range: 0 if alike, 1 if disjoint."""
    energies = np.geomspace(max(low_MeV, 1e-9), min(high_MeV, 1e5), 200)
    shares = []
    for spectrum in (beam, site):
        energy, flux = spectrum.quadrature(low_MeV, high_MeV, energies)
        if flux.sum() <= 0:
            return 1.0
        shares.append(np.append(0, np.cumsum(flux))[np.searchsorted(energy, energies)] / flux.sum())
    return float(np.abs(shares[0] - shares[1]).max())
