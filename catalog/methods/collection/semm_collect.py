"""The method `semm-collect`."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from sercat.catalog.common import limits, progress
from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.kinds.devices import collecting_cells, stacks, structure_rows
from sercat.catalog.kinds.devices.strike_histories import strikes_table
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.options import Seed, Structure
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.collection.device import Device
from sercat.models.collection.emitters import Package, emitter_names
from sercat.models.collection.history import History
from sercat.models.errors import InputError
from sercat.models.reactions.events import HIGHEST_MEV, LOWEST_MEV
from sercat.models.statistics.sampling import mean_interval
from sercat.models.transport.stack import Side, has_package
from sercat.models.transport.targets import inert_elements, targets_per_cm3
from sercat.models.units import UM2_PER_CM2

if TYPE_CHECKING:
    from sercat.models.collection.strikes import Beam, Film, OnChip

ENERGY_GRID_MEV = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_PROTON_GRID_MEV = ENERGY_GRID_MEV[3:]
_MOST_ROWS = limits.MAX_CELLS // 45  # so that a bundle can read them back


class SemmCollect(Method):
    """The charge that each terminal of each cell collects against time, event by event (Murley and Srinivasan).

    This is the costly step of SEMM, done once for each source. semm-rate then judges the strikes for any circuit.
    """

    title = "SEMM charge collection"
    revisions = (
        "nucleons in a nucleus had one cross section at all energies, which gave too many products above 100 MeV",
    )
    assumptions = (
        "The cell repeats without end, and one cell is one bit. Ions go straight, and make 44.5 fC for each MeV that"
        " they give to electrons.",
        "Charge in a junction, a depletion layer or a funnel is collected promptly. The rest diffuses and drifts as a"
        " small disturbance: potentials never change, and there is no bipolar gain.",
        "Diffusivity and lifetime follow from the doping by second-hand formulas, unless the structure gives them.",
        "Nucleons arrive at normal incidence, and have their full energy and flux in every layer. They react with the"
        " layers, not with the alpha sources, and a proton's own ionisation is left out.",
    )
    yields = ("strikes",)
    tolerance = 1e-6

    structure: Structure
    source: str = Field(
        description="One of the structure's; a film of po-210, th-232, u-238 or am-241 on top; or neutron or proton."
    )
    events: int = Field(
        10_000, ge=1, le=10**6, description="Alphas that reach the silicon, or nuclear reactions at each energy."
    )
    energy_MeV: tuple[Annotated[float, Field(ge=LOWEST_MEV, le=HIGHEST_MEV)], ...] = Field(
        (), max_length=100, description="Of nucleons. May be repeated. By default from 1 (protons: 10) to 1000."
    )
    side: Side = Field("front", description="Where nucleons enter: the front is the first layer.")
    funnel: bool = Field(True, description="Whether the structure's funnels act.")
    packet_fC: float = Field(
        0.25, ge=1e-3, le=100, description="The most charge in a packet; keep it under 4% of Qcrit."
    )
    step_um: float | None = Field(
        None, ge=1e-5, le=100, description="Beside a wall; by default 1/24 of the narrowest region, or less."
    )
    least_charge_fC: float = Field(1.0, ge=0, le=1e4, description="A cell that collects less is not listed.")
    seed: Seed = 0

    @property
    def is_long(self) -> bool:
        return self.events * (len(self.energy_MeV) or 1) >= 2000

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.structure.record.first_name}-{self.source.replace('@', '')}-strikes", {"source"}

    def _sources(self, package: Package | None) -> "dict[float | None, Film | OnChip | Beam]":
        from sercat.models.collection.strikes import Beam, Film, OnChip

        bodies, plain = {body.name: body for body in package.bodies} if package else {}, self.source.casefold()
        if self.source not in bodies and plain.removesuffix("s") in collecting_cells.NUCLEONS:
            is_neutron = plain.startswith("neutron")
            energies = sorted({*map(float, self.energy_MeV or (ENERGY_GRID_MEV if is_neutron else _PROTON_GRID_MEV))})
            return {energy: Beam("neutron" if is_neutron else "proton", energy, self.side) for energy in energies}
        if self.source not in bodies and plain not in emitter_names():
            known = [*bodies, *emitter_names(), *collecting_cells.NUCLEONS]
            raise InputError(
                f'--source: there is no "{self.source}".{suggestion(self.source, known)} Use {listed(known, 20)}'
            )
        if self.energy_MeV or self.side != "front":
            raise InputError("--energy-mev and --side are for neutrons and protons: alphas have their emitter's own")
        return {None: OnChip(package, bodies[self.source]) if package and self.source in bodies else Film(plain)}

    def _header(self, source: "Film | OnChip | Beam") -> dict[str, str | float | None]:
        from sercat.models.collection.strikes import Beam, Film

        if isinstance(source, Beam):
            return {"source": source.particle, "particle": source.particle, "side": source.side}
        if isinstance(source, Film):
            return {"source": source.emitter, "particle": "alpha"}
        return {
            "source": source.body.name,
            "particle": "alpha",
            "trials_per_cm2_h": source.trials_per_h / math.prod(source.package.chip_um) * UM2_PER_CM2,
            "emission_per_cm2_h": source.body.emission_per_cm2_h,
        }

    def _warnings(self, device: Device, histories: dict[float | None, History]) -> list[Finding]:
        warnings = []
        if (alphas := histories.get(None)) and alphas.events < self.events:
            warnings.append(
                Finding(
                    Code.FEW_ALPHAS,
                    f"only {alphas.events:,} of {alphas.trials:,} alphas of {self.source} reached the silicon",
                )
            )
        inert = list(dict.fromkeys(name for layer in device.layers for name in inert_elements(layer.material)))
        if inert and None not in histories:
            warnings.append(
                Finding(
                    Code.INERT_ELEMENTS,
                    f"no reaction on {listed(inert)} is modelled: those nuclei only slow the ions down",
                )
            )
        if self.step_um and self.step_um > 4 * device.usual_step_um:
            warnings.append(
                Finding(
                    Code.COARSE_STEP,
                    f"the step is coarse for this cell, whose default is {device.usual_step_um:.2g} um",
                )
            )
        return warnings

    def _estimates(self, particle: str, label: str, energy_MeV: float | None, history: History) -> Iterator[Estimate]:
        """The mean charges of an event; for nucleons, as nature would weight the reactions."""
        weight = history.balance.weight
        for fate in ("made", "collected", "recombined", "lost") if history.events else ():
            charge_fC = getattr(history.balance, f"{fate}_fC")
            yield Estimate(
                Subject(particle=particle),
                f"{fate}_charge",
                mean_interval(charge_fC * weight / np.mean(weight)),
                "fC",
                0.95,
                label=label + (f", {energy_MeV:g} MeV" if energy_MeV else ""),
                energy_MeV=energy_MeV,
                details={"events": history.events, "trials": history.trials},
            )

    def compute(self) -> Result:
        from sercat.models.collection.strikes import Fineness, collect  # here, so that --help loads no compiler

        structure, file = structure_rows.structure_of(self.structure.table, self.structure.name), self.structure.name
        device, package = collecting_cells.device_of(structure, file), collecting_cells.package_of(structure, file)
        device, sources = device if self.funnel else device.without_funnels(), self._sources(package)
        fineness, histories = Fineness(self.packet_fC, self.step_um, self.least_charge_fC), {}
        rows_left = _MOST_ROWS - self.events * len(sources)
        limits.require_at_most("the run", self.events * len(sources), _MOST_ROWS // 2, "events", "lower --events")
        for number, (energy_MeV, source) in enumerate(sources.items()):
            report = progress.part(number, len(sources))
            histories[energy_MeV] = collect(device, source, self.events, self.seed, fineness, report, rows_left)
            rows_left -= histories[energy_MeV].pulses.event.size
        caveats = [*stacks.assumptions(structure), *self._warnings(device, histories)]
        header = self._header(source) | {
            "cell_area_um2": device.area_um2,
            "bits": collecting_cells.bits_of(structure),
            "packet_fC": self.packet_fC,
            "least_charge_fC": self.least_charge_fC,
            "structure_sha256": self.structure.record.sha256,
            "has_package": "yes" if has_package(device.layers) else "no",
            "has_boron": "yes" if any("B10" in targets_per_cm3(layer.material) for layer in device.layers) else "no",
            "funnels": "yes" if self.funnel else "no",
            "all_sources": canonical_json([body.name for body in structure.source]),
            "caveats": caveats_cell(caveats),
        }
        table = strikes_table(histories, header, {terminal.name: terminal.weight for terminal in structure.terminal})
        estimates = [
            estimate
            for energy_MeV, history in histories.items()
            for estimate in self._estimates(str(header["particle"]), str(header["source"]), energy_MeV, history)
        ]
        source_text = f"sercat's charge collection in {file}, on SECOND-HAND nuclear, stopping and silicon data"
        return Result(estimates, {"strikes": Output("strikes", table, source_text, second_hand=True)}, caveats)
