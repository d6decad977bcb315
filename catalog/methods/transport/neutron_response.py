"""The method `neutron-response`."""

from typing import TYPE_CHECKING, Annotated, get_args

import numpy as np
from pydantic import Field, InstanceOf

from sercat.catalog.common import progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices import stacks, structure_rows
from sercat.catalog.kinds.devices.reaction_samples import Sample, samples_of
from sercat.catalog.kinds.devices.response import ELEMENTS
from sercat.catalog.kinds.devices.response_tables import CHARGE_GRID_FC, response_table, share_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Seed, Structure
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.errors import InputError
from sercat.models.ground.response import Response
from sercat.models.reactions.events import HIGHEST_MEV, LOWEST_FAST_MEV, LOWEST_MEV, TARGETS, Component
from sercat.models.statistics.sampling import normal_interval
from sercat.models.transport.stack import Detail, Side, Stack
from sercat.models.transport.targets import inert_elements, targets_per_cm3

if TYPE_CHECKING:
    from sercat.models.transport.neutrons import Given

ENERGY_GRID_MEV = (0.1, 0.3, 0.6, 1, 2, 3, 4, 5, 6, 7, 8, 10, 14, 20, 30, 50, 100, 200, 500, 1000)
_SHOWN_FC = 1.0
_LARGE_DEPOSIT_FC = 445.0  # 10 MeV
_THIN_FREE_PATHS = 0.1
_THIN_ABOVE_MEV = 1.0  # slower neutrons scatter in any board, and cause few upsets


class NeutronResponse(Method):
    """The upset cross section of a structure against neutron energy and critical charge (Abe et al., Eq. 1).

    The response holds every energy and charge, with standard errors, each element's share of the upsets, and the share
    of multiple-cell upsets. The estimates show it at the charge nearest to 1 fC.
    """

    title = "Neutron response"
    revisions = (
        "nucleons in a nucleus had one cross section at all energies, which gave too many products above 100 MeV",
    )
    assumptions = (
        "Neutrons arrive at normal incidence and react at most once. The layers have no end sideways.",
        "Ions go straight and slow continuously. Only electronic stopping makes charge, 44.5 fC for each MeV.",
        "A cell upsets when its volumes, each times its efficiency, collect the critical charge. An event counts once,"
        " however many cells it upsets.",
        "The errors are those of sampling. The nuclear model and the stopping of slow recoils are less sure: in a 1 um"
        " cube, Geant4's two cascades give from a third of our cross section to nearly twice it.",
    )
    yields = ("response",)
    tolerance = 1e-6

    structure: Structure
    energy_MeV: tuple[Annotated[float, Field(ge=LOWEST_MEV, le=HIGHEST_MEV)], ...] = Field(
        (), max_length=1000, description="May be repeated. By default 20 from 0.1 to 1000, or those of --reactions."
    )
    qcrit_fC: tuple[Annotated[float, Field(ge=1e-3, le=1e6)], ...] = Field(
        (), max_length=1000, description="A charge to add to the grid of 0.1 to 100 fC. May be repeated."
    )
    side: Side = Field("front", description="Where the beam enters: the front is the first layer.")
    detail: Detail = Field("detailed", description="medium makes the whole chip of silicon, and coarse every layer.")
    volume_scale: float = Field(1.0, ge=0.01, le=100, description="A factor on every side of the sensitive volumes.")
    reactions: Annotated[tuple[InstanceOf[Dataset], ...], Input("reactions")] = Field(
        (), description="Events in place of the generator's, for their element and component. May be repeated."
    )
    histories: int = Field(100_000, ge=100, le=10**9, description="Forced reactions at each energy.")
    seed: Seed = 0

    @property
    def is_long(self) -> bool:
        return self.histories * (len(self.energy_MeV) or len(ENERGY_GRID_MEV)) >= 400_000

    def name_stem(self) -> tuple[str, set[str]]:
        told: list[str] = [word for word in (self.side, self.detail) if word not in ("front", "detailed")]
        told += [given.record.first_name for given in self.reactions]
        return "-".join([self.structure.record.first_name, "response", *told]), {"side", "detail"}

    def _samples(self, stack: Stack) -> list[Sample]:
        samples = [sample for dataset in self.reactions for sample in samples_of(dataset)]
        if any(sample.particle != "neutron" for sample in samples):
            raise InputError("--reactions holds events of protons, and the response is to neutrons")
        if len({(s.target, s.component, s.incident_MeV) for s in samples}) < len(samples):
            raise InputError("--reactions gives the events of one target and energy twice: leave one dataset out")
        held = {name for layer in stack.layers for name in targets_per_cm3(layer.material)}
        if absent := sorted({sample.target for sample in samples} - held):
            raise InputError(f"--reactions has events on {listed(absent)}, which no layer holds: leave them out")
        return samples

    def _given(self, samples: list[Sample], energies: list[float], warnings: list[Finding]) -> "Given":
        """The events on Si-28 stand for the rarer isotopes of silicon, unless those have their own."""
        from sercat.models.transport.neutrons import GivenEvents

        given = {
            (name, s.component, s.incident_MeV): GivenEvents(s.events)
            for s in samples
            for name in TARGETS
            if TARGETS[name].z == TARGETS[s.target].z and s.target == "Si28"
        } | {(s.target, s.component, s.incident_MeV): GivenEvents(s.events, s.cross_section_b) for s in samples}
        if samples and not any(sample.incident_MeV in energies for sample in samples):
            held = sorted({sample.incident_MeV for sample in samples})
            raise InputError(f"--reactions has no events at these energies: give --energy-mev of {listed(held, 20)}")
        for target, component in dict.fromkeys((sample.target, sample.component) for sample in samples):
            if lacking := [f"{energy:g}" for energy in energies if (target, component, energy) not in given]:
                warnings.append(
                    Finding(
                        Code.OWN_EVENTS_USED,
                        f"no {component} events on {target} were given at {listed(lacking)} MeV: ours are used",
                    )
                )
        return given

    def _warnings(self, stack: Stack, energies: list[float]) -> list[Finding]:
        from sercat.models.transport.neutrons import free_paths_to_boundaries

        warnings = stacks.overlap_warnings(stack)
        if inert := list(dict.fromkeys(name for layer in stack.layers for name in inert_elements(layer.material))):
            warnings.append(
                Finding(
                    Code.INERT_ELEMENTS,
                    f"no reaction on {listed(inert)} is modelled: those nuclei only slow the ions down",
                )
            )
        if energies[0] < LOWEST_FAST_MEV:
            warnings.append(
                Finding(Code.CAPTURE_ONLY, f"below {LOWEST_FAST_MEV:g} MeV, only capture on B-10 is modelled")
            )
        if any(charge_fC >= _LARGE_DEPOSIT_FC for charge_fC in self.qcrit_fC):
            warnings.append(
                Finding(
                    Code.LARGE_DEPOSITS,
                    f"from {_LARGE_DEPOSIT_FC:g} fC up the response is likely low: against the one measurement, by 2"
                    " times there and by some 10 times at twice that (`sercat study idt6116`)",
                )
            )
        fast = [energy for energy in energies if energy >= _THIN_ABOVE_MEV] or energies
        crossed = [free_paths_to_boundaries(stack, e, self.side, get_args(Component))[stack.cell.layer] for e in fast]
        if thick := [f"{e:g}" for e, paths in zip(fast, crossed, strict=True) if paths > _THIN_FREE_PATHS]:
            warnings.append(
                Finding(
                    Code.THICK_LAYERS,
                    f"over {_THIN_FREE_PATHS:.0%} of the neutrons of {listed(thick)} MeV collide before the cells,"
                    " and their scattering is not followed",
                )
            )
        return warnings

    def _estimates(self, response: Response) -> list[Estimate]:
        column = int(np.abs(np.log(response.qcrit_fC / _SHOWN_FC)).argmin())
        charge_fC = float(response.qcrit_fC[column])
        columns = (response.energy_MeV, response.sigma_cm2[:, column], response.error_cm2[:, column])
        return [
            Estimate(
                Subject(particle="neutron", side=self.side),
                "simulated_cross_section",
                normal_interval(sigma_cm2, error_cm2),
                "cm2/bit",
                0.95,
                label=f"{energy_MeV:g} MeV, {charge_fC:g} fC",
                energy_MeV=energy_MeV,
                details={"qcrit_fC": charge_fC},
            )
            for energy_MeV, sigma_cm2, error_cm2 in zip(*(values.tolist() for values in columns), strict=True)
            if sigma_cm2 > 0
        ]

    def compute(self) -> Result:
        from sercat.models.transport.neutrons import simulate_response  # here, so that --help loads no compiler

        structure = structure_rows.structure_of(self.structure.table, self.structure.name)
        stack = stacks.stack_of(structure, self.structure.name)
        try:
            stack = stack.with_volumes_scaled(self.volume_scale).simplified(self.detail)
        except InputError as error:
            raise InputError(f"--volume-scale {self.volume_scale:g}: {error}") from None
        samples = self._samples(stack)
        energies = sorted({*map(float, self.energy_MeV or [s.incident_MeV for s in samples] or ENERGY_GRID_MEV)})
        caveats = [*stacks.assumptions(structure), *self._warnings(stack, energies)]
        given, charges = self._given(samples, energies, caveats), [*CHARGE_GRID_FC, *self.qcrit_fC]
        found = simulate_response(
            stack, energies, charges, self.side, self.histories, self.seed, given, progress.report
        )
        response = found.response
        shares = {
            f"share_{name}": share_of(part, response) for name, part in zip(ELEMENTS, found.element_cm2, strict=True)
        }
        by_row = {name: np.where(share > 0, share, np.nan) for name, share in shares.items()}
        by_row |= {"flips_cm2_per_bit": found.flips_cm2, "multiple_cell_share": share_of(found.multiple_cm2, response)}
        constants = {"particle": "neutron", "side": self.side, "has_package": "yes" if stack.has_package else "no"}
        source = f"sercat's transport through {self.structure.name}, on SECOND-HAND nuclear and stopping data"
        output = Output("response", response_table(response, by_row, constants, caveats), source, second_hand=True)
        empty = (
            [Finding(Code.NO_UPSETS, "no history upset a cell, at any energy or charge")]
            if not response.sigma_cm2.any()
            else []
        )
        return Result(self._estimates(response), {"response": output}, caveats + empty)
