"""The method `step`."""

from pydantic import Field

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import numbered
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import beam_label, beam_spectrum, is_thermal, without_low_energy_peak
from sercat.catalog.kinds.measured.spectra import energy_spectrum, particle_of
from sercat.catalog.methods.rates._nucleons import single_beam_rate
from sercat.catalog.runs.method import BEAM_ROLE, Method
from sercat.catalog.runs.options import (
    AssumedBits,
    Confidence,
    Counts,
    Device,
    FluenceError,
    ProtonsAsNeutrons,
    Spectrum,
)
from sercat.catalog.runs.reach import nucleon_reach_MeV
from sercat.catalog.runs.results import Estimate, Result
from sercat.catalog.runs.selection import of_particles
from sercat.catalog.runs.stand_ins import checked_label, particles_for
from sercat.models.errors import InputError
from sercat.models.ground import beams
from sercat.models.spectra import EnergySpectrum


class Step(Method):
    """A rate from one beam, taking the cross section as a step at a cutoff energy (Abe et al., Eqs. 5-6)."""

    title = "Step function"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits, and how far the test reached "
        "was not recorded",
    )
    assumptions = (
        (
            "The cross section is zero below the cutoff and constant above it,"
            " and every event is laid to particles above it."
        ),
        "Abe et al. chose 6 MeV for neutrons on one 65 nm SRAM. With beams of 14 MeV and above they came within 50%"
        " of the Weibull method; slower beams gave far too little, and a soft broad beam far too much.",
    )
    linked_role = BEAM_ROLE
    rank = 9

    counts: Counts
    spectrum: Spectrum
    cutoff_MeV: float = Field(beams.STEP_CUTOFF_MEV, gt=0, description="Where the step rises.")
    device: Device = None
    protons_as_neutrons: ProtonsAsNeutrons = False
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    def _fluence_ratio(self, runs: BeamRuns, warnings: list[Finding]) -> float:
        """The fluence above the cutoff for each unit of the run's own."""
        label = beam_label(runs)
        beam = beam_spectrum(runs, self.linked)
        if beam is None:
            if runs.x[0] < beams.STEP_SATURATED_MEV:
                warnings.append(
                    Finding(
                        Code.SLOW_BEAM,
                        f"{label} is below 14 MeV, where the cross section has not saturated: the rate is likely too"
                        " low",
                    )
                )
            return float(runs.x[0] >= self.cutoff_MeV)
        if beams.is_soft(beam, self.cutoff_MeV):
            warnings.append(
                Finding(
                    Code.SOFT_BEAM,
                    f"{label} is a soft beam, mostly below the cutoff or below 14 MeV, and a step misjudges what such"
                    " particles do: the rate may be several times off",
                )
            )
        return beams.fluence_ratio_above(beam, self.cutoff_MeV, *runs.counted_range_MeV)

    def _estimate(self, runs: BeamRuns, group: BeamRuns, site: EnergySpectrum) -> list[Estimate]:
        label = beam_label(runs)
        warnings = without_low_energy_peak(group)[1]
        if is_thermal(runs)[0] or (ratio := self._fluence_ratio(runs, warnings)) <= 0:
            raise InputError(
                f"the beam of {numbered('row', (runs.rows + 1).tolist())} ({label}) has no flux above the cutoff of"
                f" {self.cutoff_MeV:g} MeV. Use a faster beam, or lower --cutoff-mev"
            )
        if particle_of(self.spectrum) == "proton":
            warnings.append(
                Finding(
                    Code.STEP_FOR_PROTONS,
                    "the step method was tried only on neutrons; for protons it is a rough guide, without direct"
                    " ionisation",
                )
            )
        if site.range_MeV[0] > self.cutoff_MeV:
            warnings.append(
                Finding(
                    Code.SPECTRUM_STARTS_LATE,
                    f"the spectrum starts at {site.range_MeV[0]:g} MeV, above the cutoff:"
                    " the rate leaves out slower particles",
                )
            )
        flux = site.flux_per_cm2_s(self.cutoff_MeV)
        return single_beam_rate(
            runs,
            self.spectrum,
            flux / ratio,
            nucleon_reach_MeV(group, self.linked, self.spectrum),
            self.confidence,
            warnings,
            label=checked_label(runs, self.spectrum),
            energy_MeV=None if runs.is_broad[0] else runs.x[0],
            details={"low_MeV": self.cutoff_MeV, "flux_per_cm2_s": flux, "fluence_ratio_above_cutoff": ratio},
        )

    def compute(self) -> Result:
        site, result = energy_spectrum(self.spectrum), Result()
        groups = beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)
        groups = of_particles(groups, particles_for(self.spectrum, self.protons_as_neutrons), self.spectrum, result)
        whole = {group.subject: group for group in groups}
        each_beam = [runs for group in groups for runs in without_low_energy_peak(group)[0].by_beam()]
        return result.add_each(each_beam, lambda runs: self._estimate(runs, whole[runs.subject], site))
