"""What the methods for neutrons and protons share."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sercat.catalog.datasets import Dataset
from sercat.catalog.inputs.beam_runs import BeamRuns
from sercat.catalog.inputs.spectra import energy_shape, in_environment, particle_of
from sercat.catalog.results import Estimate, rate_estimate
from sercat.models.arrays import Mask
from sercat.models.errors import InputError
from sercat.models.spectra import EnergySpectrum
from sercat.models.units import SECONDS_PER_DAY

THERMAL_MEV = 1e-6  # just above the cadmium cutoff
STAND_IN_MEV = 50.0  # above this the Coulomb barrier no longer tells protons from neutrons
STAND_IN = "proton data stand in for neutron data, which holds only above 50 MeV"


def is_thermal(runs: BeamRuns) -> Mask:
    named = np.strings.lower(runs.dataset.table.text("beam")[runs.rows]) == "thermal"
    slow = (runs.x <= THERMAL_MEV) | (runs.column("fluence_below_MeV") <= THERMAL_MEV)
    return np.asarray((named | slow) & (runs.subject.particle == "neutron"))


def fast_runs(runs: BeamRuns) -> BeamRuns:
    fast = runs.keep(~is_thermal(runs), "thermal neutrons, which flux-rate takes")
    if not fast.rows.size:
        raise InputError("these are thermal neutrons: use flux-rate")
    return fast


def particles_for(spectrum: Dataset, protons_as_neutrons: bool) -> set[str]:
    particle = particle_of(spectrum)
    if particle not in ("proton", "neutron"):
        raise InputError(
            f"{spectrum.name} is a spectrum of {particle} particles: this method takes neutrons or protons"
        )
    if protons_as_neutrons and particle != "neutron":
        raise InputError(f"--protons-as-neutrons needs a neutron spectrum, and {spectrum.name} is of protons")
    return {particle, "proton"} if protons_as_neutrons else {particle}


def beam_label(runs: BeamRuns) -> str:
    return str(runs.first("beam")) if runs.is_broad[0] else f"{runs.x[0]:g} MeV"


def beam_spectrum(runs: BeamRuns, linked: Mapping[str, Dataset]) -> EnergySpectrum | None:
    """The shape of a broad beam, or None for a single energy."""
    name = str(runs.first("beam"))
    if not runs.is_broad[0]:
        if name in linked:
            raise InputError(
                f"the run has both an energy and the beam {name}:"
                " say which energies its fluence counts, with fluence_above_MeV"
            )
        return None
    if name not in linked:
        raise InputError(
            f'there is no spectrum "{name}": import the beam\'s with `sercat import spectrum FILE --name {name}`'
        )
    if particle_of(linked[name]) != runs.subject.particle:
        raise InputError(f"the beam {name} is a {particle_of(linked[name])} spectrum, and the particles must match")
    return energy_shape(linked[name])


def single_beam_rate(
    runs: BeamRuns, spectrum: Dataset, flux_per_cm2_s: float, confidence: float, warnings: list[str], **fields: Any
) -> Estimate:
    """The pooled cross section of these runs times a flux of the spectrum."""
    if flux_per_cm2_s <= 0:
        raise InputError(f"{spectrum.name} has no flux at the energies that these runs stand for")
    used, sigma, pooling_warnings = runs.pooled(confidence)
    stands_in = runs.subject.particle != particle_of(spectrum)
    details = {"sigma_cm2": sigma.value, "stand_in": stands_in or None}
    rate = rate_estimate(
        replace(runs.subject, particle=particle_of(spectrum)),
        runs.per_bit,
        sigma.scaled(flux_per_cm2_s * SECONDS_PER_DAY),
        confidence=confidence,
        bits=runs.bits,
        warnings=[*[STAND_IN] * stands_in, *warnings, *pooling_warnings],
        rows_read=used.rows_read,
        details=details | fields.pop("details"),
        **fields,
    )
    return in_environment(rate, spectrum)
