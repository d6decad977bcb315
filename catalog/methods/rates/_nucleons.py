"""What the methods for neutrons and protons share."""

from dataclasses import replace
from typing import Any

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.kinds.measured.spectra import particle_of
from sercat.catalog.runs.rates import in_environment, rate_estimate, with_flipped_bits
from sercat.catalog.runs.results import Estimate
from sercat.models.errors import InputError
from sercat.models.units import SECONDS_PER_DAY

STAND_IN_MEV = 50.0  # above this the Coulomb barrier no longer tells protons from neutrons
STAND_IN = "proton data stand in for neutron data, which holds only above 50 MeV"
NEUTRONS_STAND_IN = Finding(
    Code.STAND_IN, "neutron data stand in for the protons of the atmosphere, most of which are fast enough to act alike"
)


def particles_for(spectrum: Dataset, protons_as_neutrons: bool) -> set[str]:
    particle = particle_of(spectrum)
    if particle not in ("proton", "neutron"):
        raise InputError(
            f"{spectrum.name} is a spectrum of {particle} particles: this method takes neutrons or protons"
        )
    if protons_as_neutrons and particle != "neutron":
        raise InputError(f"--protons-as-neutrons needs a neutron spectrum, and {spectrum.name} is of protons")
    return {particle, "proton"} if protons_as_neutrons else {particle}


def single_beam_rate(
    runs: BeamRuns,
    spectrum: Dataset,
    flux_per_cm2_s: float,
    reach_MeV: float,
    confidence: float,
    warnings: list[Finding],
    **fields: Any,
) -> list[Estimate]:
    """The pooled cross section of these runs times a flux of the spectrum. `reach_MeV` is that of the whole test."""
    if flux_per_cm2_s <= 0:
        raise InputError(f"{spectrum.name} has no flux at the energies that these runs stand for")
    used, sigma, pooling_warnings = runs.pooled(confidence)
    stands_in = runs.subject.particle != particle_of(spectrum)
    if stands_in:
        are_neutrons = runs.subject.particle == "neutron"
        warnings = [NEUTRONS_STAND_IN if are_neutrons else Finding(Code.STAND_IN, STAND_IN), *warnings]
    details = {"sigma_cm2": sigma.value, "stand_in": stands_in or None}
    rate = rate_estimate(
        replace(runs.subject, particle=particle_of(spectrum)),
        runs.per_bit,
        sigma.scaled(flux_per_cm2_s * SECONDS_PER_DAY),
        confidence=confidence,
        bits=runs.bits,
        warnings=[*warnings, *pooling_warnings],
        rows_read=used.rows_read,
        details=details | fields.pop("details"),
        **fields,
    )
    return with_flipped_bits(in_environment(rate, spectrum, reach_MeV), used.flips_per_event)
