"""From beam runs and spectra to every rate that the data allow."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sercat.catalog.common.wording import listed
from sercat.catalog.intake.references import find_companion, resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import is_thermal
from sercat.catalog.kinds.measured.curves import curves_of
from sercat.catalog.methods.rates.upper_bound import has_nothing_to_fit
from sercat.catalog.methods.transport.neutron_response import ENERGY_GRID_MEV
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.settings import Settings
from sercat.catalog.runs import running
from sercat.catalog.runs.configuring import configure
from sercat.catalog.runs.running import Outcome
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError
from sercat.models.reactions.events import HIGHEST_MEV, LOWEST_FAST_MEV
from sercat.models.space.irpp import Volume
from sercat.models.statistics.weibull_fit import MIN_POINTS


@dataclass
class Rating:
    workspace: Workspace
    counts: Dataset
    settings: Settings
    runs: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    attempted: set[str] = field(default_factory=set)
    responses: set[str] = field(default_factory=set)  # the runs that made one

    def __post_init__(self) -> None:
        self.groups: list[BeamRuns] = beam_run_groups(self.counts, self.settings.device)
        for kind in ("structure", "response"):
            if ref := getattr(self.settings, kind):  # a mistake in it stops everything, before any work
                resolve(self.workspace, ref, kind)

    @property
    def devices(self) -> list[str]:
        return list(dict.fromkeys(str(group.subject.device) for group in self.groups))

    def _attempt(self, method: str, **options: Any) -> Outcome | None:
        """Bad options stop everything; data that one method cannot take only rule out that method."""
        if "counts" in options:
            options |= {"device": self.settings.device, "confidence": self.settings.confidence}
            if method != "cross-sections":
                options["fluence_error_percent"] = self.settings.fluence_error_percent
        self.attempted.add(method)
        configured = configure(self.workspace, method, options)
        try:
            outcome = running.execute(self.workspace, configured)
        except InputError as error:
            self.refusals += [f"{method}: {line}" for line in str(error).splitlines()]
            return None
        self.runs.append(outcome.run)
        return outcome

    def _rate_heavy_ions(self, fits: Dataset | None, spectrum: Dataset) -> list[Outcome | None]:
        curves = [curve for curve in curves_of(fits) if curve.subject.particle == "heavy-ion"] if fits else []
        options = {"fits": fits, "spectrum": spectrum, "funnel_um": self.settings.funnel_um}
        outcomes = []
        if curves and self.settings.depth_um:
            outcomes.append(self._attempt("irpp", **options, depth_um=self.settings.depth_um))
        elif curves:
            if any(min(Volume().face_um(curve.weibull.sigma_sat_cm2)) < Volume().depth_um for curve in curves):
                outcomes.append(self._attempt("irpp", **options))
            # Made for a wide cell too, so that it is there to rerun if corrected data make the cell narrow.
            outcomes.append(self._attempt("irpp", **options, depth_at_most_width=True))
        return outcomes

    def _rate_by_response(self, groups: list[BeamRuns], spectrum: Dataset) -> list[Outcome | None]:
        """A structure is simulated from each side that was tested, at the usual energies and those of the beams."""
        options = {"counts": self.counts, "spectrum": spectrum}
        if self.settings.response:
            response = resolve(self.workspace, self.settings.response, "response")
            side = response.table.cell("side", 0)  # no verdict may rest on a simulation of the other side
            is_mixed = side and any(group.subject.side not in (None, side) for group in groups)
            return [self._attempt("one-shot", response=response, side=side if is_mixed else None, **options)]
        if not self.settings.structure or spectra.particle_of(spectrum) != "neutron":
            return []
        tested = {x for group in groups for x in group.x.tolist() if LOWEST_FAST_MEV <= x <= HIGHEST_MEV}
        energies = sorted({*ENERGY_GRID_MEV, *tested}) if tested - {*ENERGY_GRID_MEV} else None
        outcomes = []
        for side in sorted({group.subject.side or "front" for group in groups}):
            if made := self._attempt(
                "neutron-response", structure=self.settings.structure, energy_MeV=energies, side=side
            ):
                self.responses.add(made.run)
                outcomes.append(self._attempt("one-shot", response=made.outputs["response"], side=side, **options))
        return outcomes

    def _rate_nucleons(self, fitted: list[Dataset], spectrum: Dataset) -> list[Outcome | None]:
        particle = spectra.particle_of(spectrum)
        stand_in = self.settings.protons_as_neutrons and particle == "neutron"
        particles = {particle, "proton"} if stand_in else {particle}
        groups = [group for group in self.groups if group.subject.particle in particles and not is_thermal(group).all()]
        options = {"spectrum": spectrum, "protons_as_neutrons": stand_in}
        outcomes = [
            self._attempt("fold", fits=fits, **options)
            for fits in fitted
            if any(curve.subject.particle in particles for curve in curves_of(fits))
        ]
        if any(group.is_broad.any() or group.subject.particle != particle for group in groups):
            outcomes.append(self._attempt("fold", counts=self.counts, **options))
        if own := [group for group in groups if group.subject.particle == particle]:
            outcomes += self._rate_by_response(own, spectrum)
        return [*outcomes, self._attempt("step", counts=self.counts, **options)] if groups else []

    def _fit(self) -> dict[str, Dataset]:
        """By method. Bendel's curve is for protons at too few energies for Weibull's, but at more than one."""
        fast = [group.keep(~group.is_broad & ~is_thermal(group), "") for group in self.groups]
        fast = [runs for runs in fast if runs.rows.size and runs.subject.particle != "alpha"]
        outcomes = {}
        if fast:
            outcomes["weibull-fit"] = self._attempt("weibull-fit", counts=self.counts)
        protons = [runs for runs in fast if runs.subject.particle == "proton"]
        if any(runs.points_with_events > 1 and np.unique(runs.x).size < MIN_POINTS for runs in protons):
            outcomes["bendel-fit"] = self._attempt("bendel-fit", counts=self.counts, free_parameters=2)
        return {method: outcome.outputs["fits"] for method, outcome in outcomes.items() if outcome}

    def _rate_in(self, spectrum: Dataset, fitted: dict[str, Dataset]) -> None:
        particle, tested = spectra.particle_of(spectrum), sorted({str(group.subject.particle) for group in self.groups})
        if particle == "heavy-ion":
            outcomes = self._rate_heavy_ions(fitted.get("weibull-fit"), spectrum)
        else:
            outcomes = self._rate_nucleons(list(fitted.values()), spectrum)
        if any(group.subject.particle == particle and has_nothing_to_fit(group) for group in self.groups):
            sizes = {
                "funnel_um": self.settings.funnel_um,
                "depth_um": self.settings.depth_um,
                "area_cm2": self.settings.area_cm2,
            }
            outcomes.append(
                self._attempt("upper-bound", counts=self.counts, spectrum=spectrum, unfitted_only=True, **sizes)
            )
        if not any(outcomes):
            cause = (
                "no method could rate them" if particle in tested else f"the runs are with {listed(tested)} particles"
            )
            self.refusals.append(f"{spectrum.name} is a {particle} spectrum, and gives no rate: {cause}")

    def with_companions(self, given: Sequence[Dataset], one_environment: bool) -> list[Dataset]:
        """A computed LET spectrum brings its protons, if there are proton runs and its environment has none."""
        covered = {s.record.local_environment for s in given if spectra.particle_of(s) == "proton"}
        if not any(group.subject.particle == "proton" for group in self.groups) or (covered and one_environment):
            return list(given)
        found = (find_companion(self.workspace, s) for s in given if s.record.local_environment not in covered)
        return [*given, *filter(None, found)]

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
            if spectra.is_fluence(spectrum):
                raise InputError(f"{spectrum.name} is the fluence of one event, and gives no rate: use fold or mission")
        limit = requirement.limit
        for group in self.groups:
            sizes = {
                other.bits for other in self.groups if other.subject.device == group.subject.device and other.per_bit
            }
            if limit and not limit.unit.per_bit and len(sizes) > 1 and not requirement.bits:
                raise InputError(
                    f"--limit is per device, and {group.subject.device} was tested with different bits: give --bits"
                )
            if limit and limit.unit.per_bit != group.per_bit and not (group.bits or requirement.bits):
                raise InputError(
                    f"--limit is per {'bit' if limit.unit.per_bit else 'device'}, but the runs of {group} are not,"
                    " and state no bits: give --bits"
                )
        self._attempt("cross-sections", counts=self.counts)
        fitted = self._fit()
        before = len(self.runs)
        for spectrum in given:
            self._rate_in(spectrum, fitted)
        self._rate_stated_fluxes({str(s.record.local_environment): spectra.particle_of(s) == "neutron" for s in given})
        if (self.settings.structure or self.settings.response) and "one-shot" not in self.attempted:
            self.refusals.append("one-shot was not run: it needs neutron runs and a neutron spectrum")
        if self.responses.issuperset(self.runs[before:]):
            raise InputError(
                "\n".join([f"no method gives a rate for {self.counts.name} in these spectra:", *self.refusals])
            )
