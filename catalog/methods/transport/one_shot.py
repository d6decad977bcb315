"""The method `one-shot`."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.devices.response_tables import response_of
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.spectra import energy_spectrum, particle_of
from sercat.catalog.methods.transport._beam_checks import beam_flux, beam_warnings, grid_warnings
from sercat.catalog.runs.method import BEAM_ROLE, Method
from sercat.catalog.runs.options import (
    AssumedBits,
    Confidence,
    Counts,
    Device,
    FluenceError,
    ProtonsAsNeutrons,
    SimulatedResponse,
    Spectrum,
)
from sercat.catalog.runs.rates import in_environment, rate_estimate, with_flipped_bits
from sercat.catalog.runs.reach import nucleon_reach_MeV
from sercat.catalog.runs.results import Estimate, Result
from sercat.catalog.runs.selection import of_particles
from sercat.catalog.runs.stand_ins import checked_label, particles_for, stand_in_warnings
from sercat.models.errors import InputError
from sercat.models.ground import one_shot
from sercat.models.ground.fold import LOWEST_ENERGY_MEV
from sercat.models.ground.response import Response
from sercat.models.spectra import EnergySpectrum
from sercat.models.transport.stack import Side
from sercat.models.units import SECONDS_PER_DAY

_NOTABLE_SLOW = 0.01
_ROUGH_ERROR = 0.1


class OneShot(Method):
    """A rate from one irradiation at any source, through a simulated response (Abe et al., Eqs. 3-4).

    For each beam, the critical charge q_fit is that at which the response gives the count. The response at that charge
    is then integrated over the spectrum. Repeats in one beam are one measurement.
    """

    title = "One irradiation and a simulated response"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits, and how far the test reached "
        "was not recorded",
    )
    assumptions = (
        "The simulation gives the shape of the cross section against energy, and the count fixes one number, the"
        " critical charge. That charge makes up for errors of the structure, and is no property of the circuit.",
        "Between its energies the response is a power law. It is zero below the first, and level above the last.",
        "The interval holds the errors of counting, of the fluence and of the simulation's sampling. It leaves out"
        " that of the model: Abe et al.'s rates from different sources differed by up to 1.8 times at nominal voltage,"
        " and 3.9 times at low voltage.",
        "sercat's own responses rise faster with energy than those of Geant4's Binary cascade. If that is right, a beam"
        " of 30 MeV gives a rate up to half too high, and one of 300 MeV up to a fifth too low.",
    )
    linked_role = BEAM_ROLE
    rank = 4

    response: SimulatedResponse
    counts: Counts
    spectrum: Spectrum
    device: Device = None
    protons_as_neutrons: ProtonsAsNeutrons = False
    side: Side | None = Field(None, description="Only the runs from this side; those that state none count as front.")
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    def _estimates(self, runs: BeamRuns, reach_MeV: float, response: Response, site: EnergySpectrum) -> list[Estimate]:
        label, beam = checked_label(runs, self.spectrum), beam_flux(runs, self.linked, response)
        used, measured_cm2, warnings = runs.pooled(self.confidence)
        warnings += stand_in_warnings(runs, self.spectrum)
        whole_flux = response.flux_of(site, [LOWEST_ENERGY_MEV]).scaled(SECONDS_PER_DAY)
        flux = whole_flux.between(LOWEST_ENERGY_MEV, np.inf)  # slower neutrons are another mechanism
        if not response.folded(flux).any():
            raise InputError(f"{self.spectrum.name} has no flux where the response is above zero: add energies to it")
        try:
            found = one_shot.one_shot(response, beam, measured_cm2, flux, self.confidence)
        except InputError as error:
            raise InputError(f"in the beam {label}, {error}") from None
        charge_fC = found.q_fit_fC.value or found.q_fit_fC.lower or 0.0
        if not (found.rate.value or found.rate.upper):
            raise InputError(f"at {charge_fC:.3g} fC the response is zero wherever {self.spectrum.name} has flux")
        warnings += beam_warnings(runs, beam, self.response, response)
        warnings += grid_warnings(response, beam, charge_fC, f"the count in {label}")
        warnings += grid_warnings(response, flux, charge_fC, "the rate")
        if (slow := one_shot.share_between(response, whole_flux, charge_fC, 0, LOWEST_ENERGY_MEV)) > _NOTABLE_SLOW:
            warnings.append(
                Finding(
                    Code.SLOW_NEUTRONS_LEFT_OUT,
                    f"the rate is that from {LOWEST_ENERGY_MEV:g} MeV up. By the response, slower neutrons would be"
                    f" {slow:.0%} of the whole: rate them with flux-rate",
                )
            )
        if site.range_MeV[0] > max(response.energy_MeV[0], 1.0):
            warnings.append(
                Finding(
                    Code.SPECTRUM_STARTS_LATE,
                    f"the spectrum starts at {site.range_MeV[0]:g} MeV: the rate leaves out slower particles",
                )
            )
        if found.off_grid:
            warnings.append(
                Finding(
                    Code.EXTRAPOLATED_CHARGE,
                    f"the interval for {label} runs past the response's charges, and its end is extrapolated",
                )
            )
        if not response.error_cm2.any():
            warnings.append(
                Finding(
                    Code.NO_SIMULATION_ERROR,
                    "the response states no errors, so the interval leaves out that of the simulation",
                )
            )
        elif found.simulation_error > _ROUGH_ERROR:
            warnings.append(
                Finding(
                    Code.ROUGH_SIMULATION,
                    f"the simulation's own error is {found.simulation_error:.0%} for {label}: simulate more events",
                )
            )
        details = {
            "q_fit_fC": found.q_fit_fC.value,
            "sigma_cm2": measured_cm2.value,
            "simulation_error": found.simulation_error,
            "stand_in": runs.subject.particle != particle_of(self.spectrum) or None,
        }
        rate = rate_estimate(
            replace(runs.subject, particle=particle_of(self.spectrum)),
            True,
            found.rate,
            confidence=self.confidence,
            label=label,
            bits=runs.bits,
            energy_MeV=None if runs.is_broad[0] else runs.x[0],
            details=details | {"low_MeV": max(float(response.energy_MeV[0]), site.range_MeV[0], LOWEST_ENERGY_MEV)},
            warnings=warnings,
            rows_read=used.rows_read,
        )
        rate = in_environment(rate, self.spectrum, reach_MeV)
        charge = replace(rate, quantity="q_fit", interval=found.q_fit_fC, unit="fC", details={}, warnings=())
        rates = with_flipped_bits(rate, used.flips_per_event)
        return [*rates, charge] if found.q_fit_fC.value else rates

    def compute(self) -> Result:
        site, response, result = energy_spectrum(self.spectrum), response_of(self.response), Result()
        particle = self.response.table.cell("particle", 0)
        if particle_of(self.spectrum) != particle:
            raise InputError(
                f"{self.response.name} is a response to {particle}s, but {self.spectrum.name} is a"
                f" {particle_of(self.spectrum)} spectrum, and the particles must match"
            )
        if response.energy_MeV.size < 2:
            raise InputError(
                f"{self.response.name} has one energy, and a rate needs the range of the spectrum:"
                " simulate more, and join them with `sercat run join-responses`"
            )
        groups = beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)
        groups = [group for group in groups if self.side in (None, group.subject.side or "front")]
        if not groups:
            raise InputError(f"--side: {self.counts.name} has no run from the {self.side}")
        groups = of_particles(groups, particles_for(self.spectrum, self.protons_as_neutrons), self.spectrum, result)
        reach_MeV = {group.subject: nucleon_reach_MeV(group, self.linked, self.spectrum) for group in groups}
        beams = [runs for group in groups for runs in group.by_beam()]
        return result.add_each(beams, lambda runs: self._estimates(runs, reach_MeV[runs.subject], response, site))
