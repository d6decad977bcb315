"""From beam runs and spectra to every rate that the data allow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from sercat.catalog import running
from sercat.catalog.assessment import Requirement
from sercat.catalog.datasets import Dataset
from sercat.catalog.inputs import spectra
from sercat.catalog.inputs.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.inputs.curves import curves_of
from sercat.catalog.inputs.nucleons import is_thermal
from sercat.catalog.method import option_name
from sercat.catalog.running import Outcome
from sercat.catalog.wording import listed
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError
from sercat.models.space.irpp import Volume


@dataclass(frozen=True)
class Settings:
    """The options of `qualify` that pass to its methods."""

    device: str | None = None
    depth_um: float | None = None
    funnel_um: float = 0.0
    fluence_error_percent: float | None = None
    protons_as_neutrons: bool = False
    alpha_flux_per_cm2_h: float | None = None
    thermal_flux_per_cm2_h: float | None = None
    confidence: float = 0.95

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        if unknown := [name for name in options if name not in cls.__annotations__]:
            raise InputError(f"qualify has no option {listed(unknown)}")
        settings = cls(**{name: value for name, value in options.items() if value is not None})
        for name in ("depth_um", "alpha_flux_per_cm2_h", "thermal_flux_per_cm2_h"):
            if (value := getattr(settings, name)) is not None and not value > 0:
                raise InputError(f"{option_name(name)} {value}: should be greater than 0")
        return settings


@dataclass
class Qualification:
    workspace: Workspace
    counts: Dataset
    settings: Settings
    runs: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.groups: list[BeamRuns] = beam_run_groups(self.counts, self.settings.device)

    @property
    def devices(self) -> list[str]:
        return list(dict.fromkeys(str(group.subject.device) for group in self.groups))

    def _attempt(self, method: str, **options: Any) -> Outcome | None:
        """Bad options stop everything; data that one method cannot take only rule out that method."""
        if "counts" in options:
            options |= {"device": self.settings.device, "confidence": self.settings.confidence}
            if method != "cross-sections":
                options["fluence_error_percent"] = self.settings.fluence_error_percent
        configured = running.configure(self.workspace, method, options)
        try:
            outcome = running.execute(self.workspace, configured)
        except InputError as error:
            self.refusals += [f"{method}: {line}" for line in str(error).splitlines()]
            return None
        self.runs.append(outcome.run)
        return outcome

    def _rate_heavy_ions(self, fits: Dataset | None, spectrum: Dataset) -> list[Outcome | None]:
        curves = [curve for curve in curves_of(fits) if curve.subject.particle == "heavy-ion"] if fits else []
        if not curves:
            return []
        depth_um = self.settings.depth_um
        options = {"fits": fits, "spectrum": spectrum, "depth_um": depth_um, "funnel_um": self.settings.funnel_um}
        outcomes = [self._attempt("irpp", **options)]
        volume = Volume()
        if depth_um is None and any(
            min(volume.face_um(curve.weibull.sigma_sat_cm2)) < volume.depth_um for curve in curves
        ):
            outcomes.append(self._attempt("irpp", **options, depth_at_most_width=True))
        return outcomes

    def _rate_nucleons(self, fits: Dataset | None, spectrum: Dataset) -> list[Outcome | None]:
        particle = spectra.particle_of(spectrum)
        stand_in = self.settings.protons_as_neutrons and particle == "neutron"
        particles = {particle, "proton"} if stand_in else {particle}
        groups = [group for group in self.groups if group.subject.particle in particles and not is_thermal(group).all()]
        options = {"spectrum": spectrum, "protons_as_neutrons": stand_in}
        outcomes = []
        if fits and any(curve.subject.particle in particles for curve in curves_of(fits)):
            outcomes.append(self._attempt("fold", fits=fits, **options))
        if any(group.is_broad.any() or group.subject.particle != particle for group in groups):
            outcomes.append(self._attempt("fold", counts=self.counts, **options))
        return [*outcomes, self._attempt("step", counts=self.counts, **options)] if groups else []

    def _rate_stated_fluxes(self, environments: dict[str, bool]) -> None:
        """`environments` tells for each label whether it is on the ground."""
        fluxes = {"alpha": self.settings.alpha_flux_per_cm2_h, "neutron": self.settings.thermal_flux_per_cm2_h}
        for particle, flux in fluxes.items():
            for environment, on_ground in environments.items():
                if flux is not None and (on_ground or particle == "alpha"):
                    self._attempt(
                        "flux-rate", counts=self.counts, particle=particle, flux_per_cm2_h=flux, environment=environment
                    )

    def rate(self, given: Sequence[Dataset], requirement: Requirement) -> None:
        for spectrum in given:
            if spectra.is_shape_only(spectrum):
                spectra.energy_spectrum(spectrum)  # refuses it
        for group in self.groups:
            limit = requirement.limit
            if limit and limit.unit.per_bit != group.per_bit and not (group.bits or requirement.bits):
                raise InputError(
                    f"--limit is per {'bit' if limit.unit.per_bit else 'device'}, but the runs of {group} are not,"
                    " and state no bits: give --bits"
                )
        self._attempt("cross-sections", counts=self.counts)
        fitted = None
        if any(
            (~group.is_broad & ~is_thermal(group)).any() and group.subject.particle != "alpha" for group in self.groups
        ):
            fitted = self._attempt("weibull-fit", counts=self.counts)
        fits, before = fitted.outputs["fits"] if fitted else None, len(self.runs)
        tested = sorted({str(group.subject.particle) for group in self.groups})
        for spectrum in given:
            particle = spectra.particle_of(spectrum)
            if not any((self._rate_heavy_ions if particle == "heavy-ion" else self._rate_nucleons)(fits, spectrum)):
                cause = (
                    "no method could rate them"
                    if particle in tested
                    else f"the runs are with {listed(tested)} particles"
                )
                self.refusals.append(f"{spectrum.name} is a {particle} spectrum, and gives no rate: {cause}")
        self._rate_stated_fluxes({str(s.record.environment): spectra.particle_of(s) == "neutron" for s in given})
        if len(self.runs) == before:
            raise InputError(
                "\n".join([f"no method gives a rate for {self.counts.name} in these spectra:", *self.refusals])
            )
