"""The rate from one beam of neutrons or protons."""

from dataclasses import replace
from typing import Any

from sercat.catalog.common.findings import Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import BeamRuns
from sercat.catalog.kinds.measured.spectra import particle_of
from sercat.catalog.runs.rates import in_environment, rate_estimate, with_flipped_bits
from sercat.catalog.runs.results import Estimate
from sercat.catalog.runs.stand_ins import stand_in_warnings
from sercat.models.errors import InputError
from sercat.models.units import SECONDS_PER_DAY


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
    of_stand_in = stand_in_warnings(runs, spectrum)
    details = {"sigma_cm2": sigma.value, "stand_in": bool(of_stand_in) or None}
    rate = rate_estimate(
        replace(runs.subject, particle=particle_of(spectrum)),
        runs.per_bit,
        sigma.scaled(flux_per_cm2_s * SECONDS_PER_DAY),
        confidence=confidence,
        bits=runs.bits,
        warnings=[*of_stand_in, *warnings, *pooling_warnings],
        rows_read=used.rows_read,
        details=details | fields.pop("details"),
        **fields,
    )
    return with_flipped_bits(in_environment(rate, spectrum, reach_MeV), used.flips_per_event)
