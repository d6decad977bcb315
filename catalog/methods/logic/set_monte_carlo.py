"""The method `set-monte-carlo`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from sercat.catalog.common import progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.garbage import without_collection
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.spectra import energy_spectrum, particle_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Column, Table, rounded
from sercat.catalog.methods.logic._designs import (
    NO_DIRECT_UPSETS,
    WATCHED,
    Clock,
    device_of,
    placed_design,
)
from sercat.catalog.methods.logic._options import Cells, ClockPs, Hold, Netlist, Placement, Workload
from sercat.catalog.methods.logic._rankings import gate_columns, ratio
from sercat.catalog.methods.logic._use import Use
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Confidence, Seed
from sercat.catalog.runs.rates import in_environment, rate_estimate
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.errors import InputError
from sercat.models.logic import layout
from sercat.models.logic.binding import Design
from sercat.models.logic.graph import gate_nodes
from sercat.models.logic.timing import timing_of
from sercat.models.statistics.sampling import share_interval
from sercat.models.units import SECONDS_PER_DAY, UM2_PER_CM2

if TYPE_CHECKING:
    from sercat.models.logic.paliaroutis import Tally

_ERRORS_TO_RANK = 30
_NOTABLE_FILTERING = 0.1  # of the strikes that logic does not mask


class SetMonteCarlo(Method):
    """How often a strike on a placed circuit ends as an error, and where errors come from (Paliaroutis et al.).

    A strike is an oval on the die. Its pulses travel together under logical, electrical and timing masking.
    Direct upsets of flip-flops are not part of the result.
    """

    title = "Transients in placed logic"
    assumptions = (
        NO_DIRECT_UPSETS,
        WATCHED + " Outputs count as registered, and a latch as a flip-flop.",
        "Strike areas and pulse widths are the paper's, which are second-hand, and the widths are for 65 nm. They are"
        " the same for any cells, load or supply. Every sensitive zone that an oval touches makes a full pulse.",
        "A pulse narrower than a gate's delay dies there, and one under twice that delay shrinks. Pulses combine by"
        " each gate's function in time, where the paper adds their widths.",
        "A pulse is latched if it overlaps the time from setup to hold. The interval holds only the error of sampling.",
    )
    revisions = ("an error is a change in what a flip-flop stores, and supplies are constants",)
    headline = ("error_probability", "device_rate")
    scope = NO_DIRECT_UPSETS
    yields = ("sensitivity",)
    tolerance = 1e-6
    rank = 1

    netlist: Netlist
    cells: Cells
    placement: Placement
    strikes: int = Field(1_000_000, ge=1, le=10**10, description="On the whole die.")
    temperature_C: float = Field(25.0, ge=25, le=100, description="Sets the widths of the pulses.")
    energy_MeV: tuple[Annotated[float, Field(ge=22, le=144)], ...] = Field(
        (22.0, 47.0, 95.0, 144.0),
        min_length=1,
        max_length=1000,
        description="Sets the area. Repeat it for a mix in equal parts.",
    )
    clock_ps: ClockPs = None
    neighbours: Literal["placement", "netlist", "none"] = Field(
        "placement", description="The other gates of a strike: those under it, as many from the netlist, or none."
    )
    aspect: float = Field(1.5, ge=1, le=10, description="An oval's length over its width; assumed.")
    pulse_ps: float | None = Field(None, gt=0, le=1e6, description="One width for all pulses, in place of the paper's.")
    spectrum: Annotated[InstanceOf[Dataset] | None, Input("spectrum")] = Field(None, description="For a rate in FIT.")
    strike_probability: float | None = Field(
        None, gt=0, le=1, description="That a particle of the spectrum which crosses the die makes a strike."
    )
    min_energy_MeV: float = Field(10.0, ge=0, description="That probability is for the particles above this.")
    hold: Hold = ()
    workload: Workload = None
    seed: Seed = 0
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _take_all_for_a_rate(self) -> Self:
        needed = {
            "--spectrum": self.spectrum,
            "--strike-probability": self.strike_probability,
            "--clock-ps": self.clock_ps,
        }
        if (self.spectrum or self.strike_probability) and not all(needed.values()):
            raise ValueError(
                f"a rate in FIT also needs {listed([name for name, given in needed.items() if not given])}"
            )
        return self

    @property
    def is_long(self) -> bool:
        return self.strikes >= 2_000_000

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{self.placement.record.first_name}-errors", set()

    def _strikes_per_cm2_day(self, spectrum: Dataset) -> float:
        flux_per_cm2_s = energy_spectrum(spectrum).flux_per_cm2_s(self.min_energy_MeV)
        if flux_per_cm2_s <= 0:
            raise InputError(f"{spectrum.name} has no flux above {self.min_energy_MeV:g} MeV: lower --min-energy-mev")
        return flux_per_cm2_s * SECONDS_PER_DAY * (self.strike_probability or 0.0)

    def _shares(self, tally: "Tally") -> Iterator[tuple[str, int, int]]:
        """Each quantity, and the counts whose ratio it is."""
        from sercat.models.logic.transients import ELECTRICAL, ERROR, LOGICAL, TIMING

        by_fate, (_, single, multiple) = tally.by_fate.sum(axis=0), tally.by_fate
        pulsed = single.sum() + multiple.sum()
        yield "error_probability", by_fate[ERROR], self.strikes
        yield "transient_probability", pulsed, self.strikes
        for name, fate in (("logical", LOGICAL), ("electrical", ELECTRICAL), ("timing", TIMING)):
            yield f"{name}_masking", by_fate[fate], pulsed
        yield "latched_share", by_fate[ERROR], pulsed
        yield "multiple_share", multiple.sum(), pulsed
        yield "single_error_probability", single[ERROR], single.sum()
        yield "multiple_error_probability", multiple[ERROR], multiple.sum()

    def _estimates(
        self, tally: "Tally", clock: Clock, design: Design, die_um2: float, warnings: list[Finding]
    ) -> list[Estimate]:
        """A rate carries the warnings, and so takes them along into a device's report."""
        subject = Subject(
            device_of(self.netlist), effect="SET", temperature_C=None if self.pulse_ps else self.temperature_C
        )
        details = clock.details | {
            "die_um2": die_um2,
            "output_register": design.register.name,
            "gates": len(design.circuit.gates),
            "flip_flops": len(design.flip_flops),
        }
        errors, *others = (
            Estimate(
                subject,
                quantity,
                share_interval(int(count), int(trials), self.confidence),
                "1",
                self.confidence,
                label=clock.label,
                details=details | {"count": int(count), "trials": int(trials)},
            )
            for quantity, count, trials in self._shares(tally)
            if trials
        )
        area = replace(
            errors, quantity="strike_cross_section", interval=errors.interval.scaled(die_um2 / UM2_PER_CM2), unit="cm2"
        )
        if self.spectrum is None:
            return [errors, area, *others]
        rate = rate_estimate(
            replace(subject, particle=particle_of(self.spectrum)),
            False,
            area.interval.scaled(self._strikes_per_cm2_day(self.spectrum)),
            confidence=self.confidence,
            label=f"{clock.label}, logic only",
            details=details | {"strike_probability": self.strike_probability, "min_energy_MeV": self.min_energy_MeV},
            warnings=[
                Finding(
                    Code.STATED_STRIKE_PROBABILITY,
                    "leaves out direct upsets of flip-flops, and is in proportion to the stated probability of a"
                    f" strike, {self.strike_probability:g}, whose error is not in the interval",
                )
            ],
        )
        rate = in_environment(rate, self.spectrum)
        return [errors, replace(rate, warnings=[*rate.warnings, *warnings]), area, *others]

    def _table(self, tally: "Tally", design: Design, placement: layout.Placement) -> Table:
        from sercat.models.logic.paliaroutis import census, tile_centres_um

        found, gates = census(design, placement), gate_nodes(design.circuit.graph)
        struck, errors = tally.node_strikes[gates], tally.node_errors[gates]
        by_gate: dict[str, Column] = {
            "trials": struck,
            "hits": errors,
            "probability": ratio(errors, struck),
            "tile": found.tile + 1,
        }
        by_tile = {
            "tile": np.arange(found.gates.size) + 1,
            **dict(zip(("x_um", "y_um"), tile_centres_um(placement.die_um), strict=True)),
            "trials": tally.tile_strikes,
            "hits": tally.tile_errors,
            "probability": ratio(tally.tile_errors, tally.tile_strikes),
            "share": ratio(tally.tile_errors, float(tally.tile_errors.sum())),
            **{name: getattr(found, name) for name in ("gates", "flip_flops", "feeding_own")},
        }
        return Table.of_records(
            {
                "gate": gate_columns(
                    design.circuit, errors, by_gate | dict(zip(("x_um", "y_um"), found.centre_um.T, strict=True))
                ),
                "tile": {name: rounded(column.astype(float)) for name, column in by_tile.items()},
            }
        )

    def _warnings(self, tally: "Tally", design: Design) -> Iterator[Finding]:
        from sercat.models.logic.transients import ELECTRICAL

        if undrawn := sorted({group.cell.name for group in design.groups if not group.cell.has_states}):
            yield Finding(
                Code.ASSUMED_ZONES, f"{listed(undrawn, 4)}: no layout in {self.cells.name}, so their zones are ASSUMED"
            )
        unmasked = tally.by_fate[:, ELECTRICAL:].sum(axis=0)
        if self.pulse_ps is None and unmasked[0] > _NOTABLE_FILTERING * unmasked.sum():
            yield (
                Finding(
                    Code.PULSES_FILTERED,
                    f"the gates of {self.netlist.name} are slow enough to filter many of the paper's 65 nm pulses."
                    " Those of its own process may be wider, and the errors far more: give --pulse-ps",
                )
            )
        if tally.node_errors.max() < _ERRORS_TO_RANK:
            yield Finding(
                Code.FEW_ERRORS,
                f"no gate of {self.netlist.name} caused {_ERRORS_TO_RANK} errors, too few to rank: raise --strikes",
            )

    @without_collection()
    def compute(self) -> Result:
        from sercat.models.logic import paliaroutis  # here, so that --help loads no compiler
        from sercat.models.logic.transients import NEIGHBOURS, Conditions

        if self.spectrum:
            self._strikes_per_cm2_day(self.spectrum)  # a wrong spectrum is refused before the work
        use = Use(self.hold, self.workload)
        design, placement, warnings = placed_design(self.netlist, self.cells, self.placement, use)
        timing = timing_of(design)
        clock = Clock.of(design, timing, self.clock_ps)
        widths_ps = np.full(2, self.pulse_ps) if self.pulse_ps else paliaroutis.pulse_widths_ps(self.temperature_C)
        exposure = paliaroutis.Exposure(
            [paliaroutis.affected_area_um2(energy_MeV) for energy_MeV in self.energy_MeV],
            self.aspect,
            Conditions(widths_ps, clock.period_ps, NEIGHBOURS.index(self.neighbours)),
        )
        tally = paliaroutis.expose(design, timing, placement, exposure, self.strikes, self.seed, progress.report)
        warnings = [*clock.warnings, *warnings, *self._warnings(tally, design)]
        source = f"sercat's strikes on {self.netlist.name} with the {clock.label}"
        output = Output("sensitivity", self._table(tally, design, placement), source)
        estimates = self._estimates(tally, clock, design, placement.area_um2, warnings)
        return Result(estimates, {"sensitivity": output}, [] if self.spectrum else warnings)
