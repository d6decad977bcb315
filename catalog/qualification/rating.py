"""From beam runs and spectra to every rate that the data allow."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from sercat.catalog.common.wording import listed
from sercat.catalog.intake.references import resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.measured.beam_runs import BeamRuns, beam_run_groups
from sercat.catalog.kinds.measured.beams import in_low_energy_peak, is_thermal, without_low_energy_peak
from sercat.catalog.kinds.measured.curves import Curve, curves_of
from sercat.catalog.methods.fits.let_threshold import USUAL_FLUENCE_PER_CM2, bears_on_a_threshold
from sercat.catalog.methods.rates.low_energy_protons import FOLDED_TO_MEV, has_low_energy_runs
from sercat.catalog.methods.rates.upper_bound import has_nothing_to_fit
from sercat.catalog.methods.transport.neutron_response import ENERGY_GRID_MEV
from sercat.catalog.qualification.requirement import JUDGED_EVENT, Requirement
from sercat.catalog.qualification.settings import Settings
from sercat.catalog.qualification.sites import require_rates_from, thermal_fluxes, with_companions
from sercat.catalog.runs import running
from sercat.catalog.runs.configuring import configure
from sercat.catalog.runs.rates import is_aloft
from sercat.catalog.runs.registry import method_named
from sercat.catalog.runs.running import Outcome
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError
from sercat.models.reactions.events import HIGHEST_MEV, LOWEST_FAST_MEV
from sercat.models.space.irpp import Volume
from sercat.models.statistics.weibull_fit import MIN_POINTS


@dataclass(frozen=True)
class Refusal:
    """Why a method, or with None a whole spectrum, gave nothing."""

    method: str | None
    why: str

    def __str__(self) -> str:
        return f"{self.method}: {self.why}" if self.method else self.why


def _fast_part(group: BeamRuns) -> BeamRuns:
    """The runs that show what reactions do."""
    is_slow_proton = (group.x <= FOLDED_TO_MEV) & has_low_energy_runs(group)
    return group.keep(~is_thermal(group) & ~in_low_energy_peak(group) & ~is_slow_proton, "")


@dataclass
class Rating:
    """`counts` may be bare curves instead, which `rate_as_a_part` takes."""

    workspace: Workspace
    counts: Dataset
    settings: Settings
    requirement: Requirement
    scans_depth: bool = True  # for the plot in a device's report
    runs: list[str] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)
    attempted: set[str] = field(default_factory=set)
    responses: set[str] = field(default_factory=set)  # the runs that made one

    def __post_init__(self) -> None:
        has_runs = self.counts.record.kind == "counts"
        self.groups: list[BeamRuns] = beam_run_groups(self.counts, self.settings.device) if has_runs else []
        lacks_bits = any(
            not group.bits and group.per_bit == (group.subject.effect in OF_DEVICE) for group in self.groups
        )
        self.assumed_bits = self.requirement.bits if lacks_bits else None
        self.fitted: dict[str, Dataset] = {}  # by method
        for kind in ("structure", "response"):
            if ref := getattr(self.settings, kind):  # a mistake in it stops everything, before any work
                resolve(self.workspace, ref, kind)

    @property
    def devices(self) -> list[str]:
        return list(dict.fromkeys(str(group.subject.device) for group in self.groups))

    def _attempt(self, method: str, **options: Any) -> Outcome | None:
        """Bad options stop everything; data that one method cannot take only rule out that method."""
        if "counts" in options:
            shared = {name: getattr(self.settings, name) for name in ("device", "confidence", "fluence_error_percent")}
            shared["bits"] = self.assumed_bits
            options |= {name: value for name, value in shared.items() if name in method_named(method).model_fields}
        elif options.get("fits") is self.counts:
            options["device"] = self.settings.device
        self.attempted.add(method)
        configured = configure(self.workspace, method, options)
        try:
            outcome = running.execute(self.workspace, configured)
        except InputError as error:
            self.refusals += [Refusal(method, line) for line in str(error).splitlines()]
            return None
        self.runs.append(outcome.run)
        return outcome

    @cached_property
    def _ion_curves(self) -> list[Curve]:
        fits = self.fitted.get("weibull-fit")
        curves = curves_of(fits) if fits else []
        return [
            c for c in curves if c.subject.particle == "heavy-ion" and self.settings.device in (None, c.subject.device)
        ]

    def _boxes(self) -> list[dict[str, Any]]:
        """The options of each box to try."""
        if not self._ion_curves:
            return []
        settings = self.settings
        options = {"fits": self.fitted["weibull-fit"], "funnel_um": settings.funnel_um, "volumes": settings.volumes}
        if settings.depth_um:
            return [options | {"depth_um": settings.depth_um}]
        curves = (curve.of_one_in(1 if curve.per_bit else settings.volumes) for curve in self._ion_curves)
        is_narrow = any(min(Volume().face_um(curve.weibull.sigma_sat_cm2)) < Volume().depth_um for curve in curves)
        # The cube is made for a wide cell too, so that it is there to rerun if corrected data make the cell narrow.
        return [*([options] if is_narrow else []), options | {"depth_at_most_width": True}]

    def _rate_heavy_ions(self, spectrum: Dataset) -> list[Outcome | None]:
        boxes = self._boxes()
        scanned = boxes[-1] if boxes and self.scans_depth else None
        return [self._attempt("irpp", spectrum=spectrum, scan_depth=box is scanned, **box) for box in boxes]

    @cached_property
    def _curves_from_ions(self) -> list[Dataset]:
        made = (self._attempt("protons-from-ions", **box) for box in self._boxes())
        return [outcome.outputs["fits"] for outcome in made if outcome]

    def _rate_from_ions(self, groups: list[BeamRuns], spectrum: Dataset) -> list[Outcome | None]:
        """Only if some device or effect has no runs with these nucleons."""
        measured = {(group.subject.device, group.subject.effect) for group in groups if _fast_part(group).rows.size}
        if not self.groups:
            curves = (c for c in curves_of(self.counts) if c.subject.particle == spectra.particle_of(spectrum))
            measured = {(curve.subject.device, curve.subject.effect) for curve in curves}
        if all((curve.subject.device, curve.subject.effect) in measured for curve in self._ion_curves):
            return []
        return [self._attempt("fold", fits=fits, spectrum=spectrum) for fits in self._curves_from_ions]

    def _rate_by_response(self, groups: list[BeamRuns], spectrum: Dataset) -> list[Outcome | None]:
        """A structure is simulated from each side that was tested, at the usual energies and those of the beams."""
        stand_in = any(group.subject.particle != spectra.particle_of(spectrum) for group in groups)
        options = {"counts": self.counts, "spectrum": spectrum, "protons_as_neutrons": stand_in}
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

    def _neutrons_for(self, spectrum: Dataset, own: list[BeamRuns]) -> list[BeamRuns]:
        """The runs that stand in for protons at altitude, where a device or an effect has none with those."""
        if spectra.particle_of(spectrum) != "proton" or not is_aloft(spectrum):
            return []
        tested = {(group.subject.device, group.subject.effect) for group in own}
        neutrons = [g for g in self.groups if g.subject.particle == "neutron" and not is_thermal(g).all()]
        return [group for group in neutrons if (group.subject.device, group.subject.effect) not in tested]

    def _rate_nucleons(self, spectrum: Dataset) -> list[Outcome | None]:
        particle = spectra.particle_of(spectrum)
        stand_in = self.settings.protons_as_neutrons and particle == "neutron"
        particles = {particle, "proton"} if stand_in else {particle}
        groups = [group for group in self.groups if group.subject.particle in particles and not is_thermal(group).all()]
        options = {"spectrum": spectrum, "protons_as_neutrons": stand_in}
        lent = self._neutrons_for(spectrum, groups)
        if lent or (not self.groups and is_aloft(spectrum)):
            particles.add("neutron")
        outcomes = [
            self._attempt("fold", fits=fits, **options)
            for fits in self.fitted.values()
            if any(curve.subject.particle in particles for curve in curves_of(fits))
        ]
        if any(group.is_broad.any() or group.subject.particle != particle for group in [*groups, *lent]):
            outcomes.append(self._attempt("fold", counts=self.counts, **options))
        if groups:
            outcomes += self._rate_by_response(groups, spectrum)
            outcomes.append(self._attempt("step", counts=self.counts, **options))
        if particle == "proton" and any(map(has_low_energy_runs, groups)):
            outcomes.append(self._attempt("low-energy-protons", counts=self.counts, spectrum=spectrum))
        return outcomes + self._rate_from_ions([*groups, *lent], spectrum)

    def _fit(self) -> dict[str, Dataset]:
        """By method. Bendel's curve is for protons at too few energies for Weibull's, but at more than one."""
        fast = [group.keep(~group.is_broad & ~is_thermal(group), "") for group in self.groups]
        fast = [runs for runs in fast if runs.rows.size and runs.subject.particle != "alpha"]
        outcomes = {}
        if fast:
            outcomes["weibull-fit"] = self._attempt("weibull-fit", counts=self.counts)
        protons = [without_low_energy_peak(runs)[0] for runs in fast if runs.subject.particle == "proton"]
        if any(runs.points_with_events > 1 and np.unique(runs.x).size < MIN_POINTS for runs in protons):
            outcomes["bendel-fit"] = self._attempt("bendel-fit", counts=self.counts, free_parameters=2)
        return {method: outcome.outputs["fits"] for method, outcome in outcomes.items() if outcome}

    def _rate_in(self, spectrum: Dataset, is_asked_for: bool) -> None:
        particle, tested = spectra.particle_of(spectrum), sorted({str(group.subject.particle) for group in self.groups})
        outcomes = self._rate_heavy_ions(spectrum) if particle == "heavy-ion" else self._rate_nucleons(spectrum)
        if any(group.subject.particle == particle and has_nothing_to_fit(group) for group in self.groups):
            assumed = {name: getattr(self.settings, name) for name in ("funnel_um", "depth_um", "least_let")}
            assumed["area_cm2"] = self.requirement.area_cm2
            outcomes.append(
                self._attempt("upper-bound", counts=self.counts, spectrum=spectrum, unfitted_only=True, **assumed)
            )
        if is_asked_for and not any(outcomes):
            cause = (
                "no method could rate them" if particle in tested else f"the runs are with {listed(tested)} particles"
            )
            self.refusals.append(Refusal(None, f"{spectrum.name} is a {particle} spectrum, and gives no rate: {cause}"))

    def _rate_alphas_and_thermals(self, environments: Sequence[Dataset]) -> None:
        """Alphas come from the package, so their flux is the same in every environment."""
        thermal, warnings = thermal_fluxes(self.settings.thermal_fluxes(), environments, self.requirement.environment)
        self.workspace.warnings += warnings
        labels = (str(spectrum.record.local_environment) for spectrum in environments)
        alpha = dict.fromkeys(labels, flux) if (flux := self.settings.alpha_flux_per_cm2_h) else {}
        for particle, fluxes in (("alpha", alpha), ("neutron", thermal)):
            for environment, flux in fluxes.items():
                self._attempt(
                    "flux-rate", counts=self.counts, particle=particle, flux_per_cm2_h=flux, environment=environment
                )
        if any(is_thermal(group).any() for group in self.groups) and not (thermal and self.requirement.environment):
            for spectrum in environments:
                if spectrum.record.local_environment not in thermal and spectra.thermal_flux_per_cm2_s(spectrum):
                    self._attempt("flux-rate", counts=self.counts, spectrum=spectrum)

    def _require_bits(self) -> None:
        """Before any work, where a limit and the runs are not both for a bit or both for a device."""
        sizes = defaultdict(set)
        for group in self.groups:
            for option, event in (("--limit", None), ("--solar-limit", JUDGED_EVENT)):
                if self.requirement.bits or not (limit := self.requirement.limit_for(group.subject.effect, event)):
                    continue
                if limit.unit.per_bit != group.per_bit and not group.bits:
                    raise InputError(
                        f"{option} is per {'bit' if limit.unit.per_bit else 'device'}, but the runs of {group} are"
                        " not, and state no bits: give --bits"
                    )
                if group.per_bit and not limit.unit.per_bit:
                    sizes[group.subject.device].add(group.bits)
        if mixed := [str(device) for device, own in sizes.items() if len(own) > 1]:
            raise InputError(f"--limit is per device, and {listed(mixed)} was tested with different bits: give --bits")

    def _find_thresholds(self) -> None:
        if any(map(bears_on_a_threshold, self.groups)):
            for fluence_per_cm2 in sorted({USUAL_FLUENCE_PER_CM2, self.requirement.clean_fluence_per_cm2}):
                self._attempt("let-threshold", counts=self.counts, fluence_per_cm2=fluence_per_cm2)

    def rate_as_a_part(self, environments: Sequence[Dataset]) -> None:
        """Whatever the data allow, in fluxes and fluences. Where they allow nothing, there is no run."""
        self.fitted = self._fit() if self.groups else {"weibull-fit": self.counts}
        self._find_thresholds()
        for spectrum in environments:
            self._rate_in(spectrum, is_asked_for=False)
        if self.groups:
            self._rate_alphas_and_thermals([spectrum for spectrum in environments if not spectra.is_fluence(spectrum)])

    def rate(self, given: Sequence[Dataset]) -> list[Dataset]:
        """Gives the spectra that it took: those given, and the protons that they brought."""
        require_rates_from(given)
        if self.requirement.solar_limit and JUDGED_EVENT not in map(spectra.solar_event_of, given):
            raise InputError(
                "--solar-limit judges the worst day: give --orbit, or its spectra. An imported one that does not say"
                " what it is needs --set solar_case=worst-day"
            )
        self._require_bits()
        self._attempt("cross-sections", counts=self.counts)
        self.fitted = self._fit()
        self._find_thresholds()
        before = len(self.runs)
        environments = with_companions(self.workspace, given, self.requirement.environment is not None)
        for place, spectrum in enumerate(environments):
            self._rate_in(spectrum, is_asked_for=place < len(given))
        self._rate_alphas_and_thermals(environments)
        if (self.settings.structure or self.settings.response) and "one-shot" not in self.attempted:
            self.refusals.append(Refusal(None, "one-shot was not run: it needs neutron runs and a neutron spectrum"))
        if self.responses.issuperset(self.runs[before:]) and not self.requirement.immune_to_let:
            lines = [f"no method gives a rate for {self.counts.name} in these spectra:", *map(str, self.refusals)]
            raise InputError("\n".join(lines))
        return environments
