"""The method `reactions`."""

from collections.abc import Iterator
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from sercat.catalog.common import limits, progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.devices.reaction_samples import Sample, columns_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Seed
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.batches import run_batches, stream
from sercat.models.errors import InputError
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import HIGHEST_MEV, LOWEST_MEV, TARGETS, Component, Projectile
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.sampling import mean_interval

_LIGHT = {
    "neutron": (0, 1),
    "proton": (1, 1),
    "deuteron": (1, 2),
    "triton": (1, 3),
    "helium-3": (2, 3),
    "alpha": (2, 4),
}
_MOST_EVENTS = 500_000  # at up to ten products each, they stay within the rows that a table may have


class Reactions(Method):
    """Nuclear events of neutrons or protons on one nucleus, each with all its products.

    The estimates are the cross section, and the yield and mean laboratory energy of each kind of product. A recoil is
    any nucleus heavier than an alpha.
    """

    title = "Nuclear reactions"
    revisions = (
        "nucleons in a nucleus had one cross section at all energies, which gave too many products above 100 MeV",
    )
    assumptions = (
        "Up to 20 MeV, channels are those of evaluated data. Above, a model fitted to the LA150 evaluation of silicon"
        " makes the events.",
        "Every event conserves charge, nucleons, energy and momentum. No pions are made.",
        "Intervals hold the error of sampling, not that of the model.",
    )
    yields = ("reactions",)
    tolerance = 1e-6

    target: str = Field("Si28", description=f"One of {', '.join(TARGETS)}.")
    energy_MeV: tuple[Annotated[float, Field(ge=LOWEST_MEV, le=HIGHEST_MEV)], ...] = Field(
        min_length=1, description="Of the projectile; thermal is 2.53e-8. May be repeated."
    )
    particle: Projectile = Field("neutron", description="The projectile.")
    component: Literal["nonelastic", "elastic", "both"] = Field("nonelastic", description="Which reactions to make.")
    events: int = Field(10_000, ge=2, le=_MOST_EVENTS, description="At each energy, of each component.")
    seed: Seed = 0

    @property
    def is_long(self) -> bool:
        return self.events * len(self.energy_MeV) >= 400_000

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.particle}-{self.target}-reactions", {"particle", "target"}

    def _target(self) -> str:
        spelled = self.target.replace("-", "").casefold()
        for name in TARGETS:  # an element alone means its first isotope, which is the common one
            if spelled in (name.casefold(), name.casefold().rstrip("0123456789")):
                return name
        raise InputError(f"--target {self.target}: give one of {listed(list(TARGETS), 20)}")

    def _sample(self, case: tuple[float, Component]) -> Sample:
        from sercat.models.reactions.generator import generate  # here, so that --help loads no compiler

        (energy_MeV, component), target = case, self._target()
        rng = stream(self.seed, energy_MeV, component == "elastic")
        events = generate(self.particle, target, energy_MeV, component, self.events, rng)
        sigma_b = cross_section_b(self.particle, target, energy_MeV, component)
        return Sample(self.particle, target, component, energy_MeV, sigma_b, events)

    def _estimates(self, sample: Sample) -> Iterator[Estimate]:
        def estimate(quantity: str, interval: Interval, unit: str, product: str = "") -> Estimate:
            label = ", ".join(filter(None, [f"{sample.incident_MeV:g} MeV {sample.component}", product]))
            details = {"target": sample.target, "component": sample.component, "product": product or None}
            subject = Subject(particle=self.particle)
            return Estimate(
                subject, quantity, interval, unit, 0.95, label=label, energy_MeV=sample.incident_MeV, details=details
            )

        events = sample.events
        yield estimate("nuclear_cross_section", Interval(sample.cross_section_b), "b")
        kinds = {name: (events.z == z) & (events.a == a) for name, (z, a) in _LIGHT.items()} | {"recoil": events.a > 4}
        for name, rows in kinds.items():
            if rows.any():
                yield estimate("yield", mean_interval(np.add.reduceat(rows * 1.0, events.first[:-1])), "1", name)
                yield estimate("mean_energy", mean_interval(events.energy_MeV[rows]), "MeV", name)

    def compute(self) -> Result:
        components: tuple[Component, ...] = get_args(Component) if self.component == "both" else (self.component,)
        asked = [(energy, component) for energy in sorted(set(self.energy_MeV)) for component in components]
        cases = [case for case in asked if cross_section_b(self.particle, self._target(), *case) > 0]
        closed = [f"{component} at {energy:g} MeV" for energy, component in asked if (energy, component) not in cases]
        absent = f"no {self.particle} reaction on {self._target()} is modelled as {listed(closed)}"
        if not cases:
            raise InputError(f"{absent}: give a higher --energy-mev, or another --component")
        limits.require_at_most("the run", len(cases) * self.events, _MOST_EVENTS, "events", "lower --events")
        samples = list(run_batches(self._sample, cases, progress.report))
        parts = [columns_of(sample, number * self.events) for number, sample in enumerate(samples)]
        table = Table.of({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
        limits.require_at_most("the run", table.size, limits.MAX_ROWS - 10, "products", "lower --events")
        output = Output("reactions", table, "sercat's event generator, on SECOND-HAND evaluated data", second_hand=True)
        estimates = [estimate for sample in samples for estimate in self._estimates(sample)]
        return Result(estimates, {"reactions": output}, [Finding(Code.NO_REACTION, absent)] if closed else [])
