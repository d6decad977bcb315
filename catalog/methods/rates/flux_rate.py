"""The method `flux-rate`."""

from typing import Annotated, Literal, Self

from pydantic import Field, InstanceOf, model_validator

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import is_thermal
from sercat.catalog.kinds.measured.spectra import thermal_flux_per_cm2_s
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import AssumedBits, Confidence, Counts, Device, FluenceError
from sercat.catalog.runs.rates import rate_estimate, with_flipped_bits
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.errors import InputError
from sercat.models.units import HOURS_PER_DAY, SECONDS_PER_HOUR

_STATED_FLUX = "stated-flux"


class FluxRate(Method):
    """A measured alpha or thermal-neutron cross section, times a flux that you state, or that of a spectrum.

    A neutron run is thermal if its energy or its fluence_below_MeV is at most 1 eV, or its beam is `thermal`.
    """

    title = "Cross section times flux"
    revisions = (
        "runs under different patterns, modes, ECC or clocks were pooled, and wandering readings parted them",
        "an effect of the whole device, such as latch-up, was divided among its bits",
    )
    assumptions = (
        "The flux is as stated, or the spectrum's below 0.4 eV, at the die. Its own error is not in the interval.",
        "The test source has the energies and angles of the real one: no geometry factor is applied.",
    )
    rank = 1

    counts: Counts
    flux_per_cm2_h: float | None = Field(None, gt=0, description="The flux at the die in service.")
    flux_per_cm2_s: float | None = Field(None, gt=0, description="The same, per second.")
    spectrum: Annotated[InstanceOf[Dataset] | None, Input("spectrum")] = Field(
        None, description="Or neutrons that reach down to thermal energies."
    )
    particle: Literal["alpha", "neutron"] | None = Field(
        None, description="Which the flux is of, if the runs hold both."
    )
    environment: str = Field(_STATED_FLUX, min_length=1, description="The label that the rates get.")
    device: Device = None
    bits: AssumedBits = None
    fluence_error_percent: FluenceError = None
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _take_one_flux(self) -> Self:
        if (self.flux_per_cm2_h, self.flux_per_cm2_s, self.spectrum).count(None) != 2:
            raise ValueError(
                "flux-rate needs the flux in service: give either --flux-per-cm2-h or --flux-per-cm2-s, or --spectrum"
            )
        if self.spectrum and (self.particle == "alpha" or not thermal_flux_per_cm2_s(self.spectrum)):
            raise ValueError(
                f"--spectrum gives only thermal neutrons, and {self.spectrum.name} must reach down to them:"
                " use ground-spectrum --model sato, or state the flux"
            )
        return self

    def _estimate(self, runs: BeamRuns) -> list[Estimate]:
        flux_per_cm2_s = thermal_flux_per_cm2_s(self.spectrum) if self.spectrum else self.flux_per_cm2_s
        flux_per_cm2_h = self.flux_per_cm2_h or (flux_per_cm2_s or 0.0) * SECONDS_PER_HOUR
        used, sigma, warnings = runs.pooled(self.confidence)
        environment, label = self.environment, f"{flux_per_cm2_h:g} /cm2/h as stated"
        if self.spectrum:
            label, warnings = f"{flux_per_cm2_h:.3g} /cm2/h below 0.4 eV", [*warnings, *self.spectrum.caveats()]
            environment = str(self.spectrum.record.environment) if environment == _STATED_FLUX else environment
        rate = rate_estimate(
            runs.subject,
            runs.per_bit,
            sigma.scaled(flux_per_cm2_h * HOURS_PER_DAY),
            mechanism="alpha" if runs.subject.particle == "alpha" else "thermal-neutron",
            confidence=self.confidence,
            environment=environment,
            label=label,
            bits=runs.bits,
            details={"sigma_cm2": sigma.value, "flux_per_cm2_h": flux_per_cm2_h},
            warnings=warnings,
            rows_read=used.rows_read,
        )
        return with_flipped_bits(rate, used.flips_per_event)

    def compute(self) -> Result:
        groups = [
            runs if runs.subject.particle == "alpha" else runs.keep(is_thermal(runs), "not thermal")
            for runs in beam_run_groups(self.counts, self.device, self.fluence_error_percent, self.bits)
            if ("neutron" if self.spectrum else self.particle) in (None, runs.subject.particle)
        ]
        groups = [runs for runs in groups if runs.rows.size]
        if not groups:
            raise InputError(
                f"{self.counts.name} has no runs with alphas or thermal neutrons (energy at most 1e-6 MeV, or the beam"
                " `thermal`). For faster particles use fold, step or irpp"
            )
        if len({runs.subject.particle for runs in groups}) > 1:
            raise InputError("the runs hold both alphas and thermal neutrons: say with --particle which the flux is of")
        return Result().add_each(groups, self._estimate)
