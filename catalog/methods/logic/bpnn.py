"""The method `bpnn`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from sercat.catalog.common import progress
from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.rows import columns_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.catalog.methods.logic._designs import (
    NO_DIRECT_UPSETS,
    SIMULATION_NOT_NETWORK,
    WATCHED,
    Clock,
    design_and_warnings,
    device_of,
)
from sercat.catalog.methods.logic._options import Cells, ClockPs, Hold, Netlist, Workload
from sercat.catalog.methods.logic._pulse_tables import pulse_widths_ps
from sercat.catalog.methods.logic._rankings import gate_columns
from sercat.catalog.methods.logic._use import Use
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Seed
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.batches import stream
from sercat.models.errors import require_range
from sercat.models.logic.binding import Design
from sercat.models.logic.timing import Timing, timing_of
from sercat.models.statistics.interval import Interval
from sercat.models.units import UM2_PER_CM2

if TYPE_CHECKING:
    from sercat.models.bpnn.flow import Response

_USUAL_INJECTIONS = 10**6
_SIMULATED_A_GATE = (16, 4096)
_UNFAMILIAR_SHARE, _GLITCH_SHARE, _NARROWED_SHARE = 0.1, 0.5, 0.2


class Bpnn(Method):
    """A circuit's cross section against LET, and its sensitive nodes, from a trained network (Song et al.).

    It yields counts, which weibull-fit and irpp take to a rate in orbit. Cross sections are for each circuit and
    for each gate, never for each bit.
    """

    title = "Logic cross sections from a network"
    assumptions = (
        NO_DIRECT_UPSETS,
        WATCHED,
        "Every ion that crosses the area of the gates makes one pulse, at a gate chosen evenly, whose width follows"
        " from its LET alone. The paper's four widths are for 65 nm.",
        "A pulse that arrives is captured with its width over the clock's period (Eq. 11): the flip-flop's own window"
        " is left out. Cross sections are expected values, and have no interval for the error of the model.",
        SIMULATION_NOT_NETWORK,
    )
    revisions = ("an error is a change in what a flip-flop stores, and supplies are constants",)
    headline = ("cross_section",)
    scope = NO_DIRECT_UPSETS
    yields = ("counts", "sensitivity")
    tolerance = 1e-6

    netlist: Netlist
    network: Annotated[InstanceOf[Dataset] | None, Input("network")] = Field(None, description="From bpnn-train.")
    cells: Cells
    let: tuple[Annotated[float, Field(gt=0)], ...] = Field(
        (), max_length=100, description="In MeV cm2/mg. May be repeated; by default those of the table of pulses."
    )
    pulse: tuple[str, ...] = Field(
        (), max_length=100, description="LET=PS, a row of your own table of widths. Repeat it; a width may be 0."
    )
    fluence: float | None = Field(
        None, gt=0, description="Ions a cm2, for one draw of counts; by default a million on the gates."
    )
    clock_ps: ClockPs = None
    predictor: Literal["network", "product", "zero-delay", "simulator"] = Field(
        "network", description="What tells whether a pulse arrives. Only the first needs --network."
    )
    hold: Hold = ()
    workload: Workload = None
    seed: Seed = 0

    @model_validator(mode="after")
    def _take_a_network_if_needed(self) -> Self:
        if (self.predictor == "network") != (self.network is not None):
            raise ValueError("bpnn needs either a --network from bpnn-train, or another --predictor, but not both")
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{device_of(self.netlist)}-by-{self.network.record.first_name if self.network else self.predictor}", {
            "predictor"
        }

    def _response(
        self, design: Design, timing: Timing, widths_ps: list[float], clock: Clock, injections: int
    ) -> "Response":
        from sercat.catalog.methods.logic._networks import predictor_of
        from sercat.models.bpnn import flow, predictors, terrain

        circuit, period_ps = design.circuit, clock.period_ps
        if self.predictor == "simulator":
            per_gate = int(np.clip(injections // len(circuit.gates), *_SIMULATED_A_GATE))
            return flow.simulate(circuit.graph, timing, widths_ps, period_ps, per_gate, self.seed, progress.report)
        predictor = predictor_of(self.network) if self.network else predictors.Predictor(self.predictor)
        conditions = terrain.terrain_of(circuit, timing, stream(self.seed))
        return flow.predict(circuit.graph, conditions, predictor, widths_ps, period_ps, progress.report)

    def _marks(self) -> list[Finding]:
        from sercat.catalog.methods.logic._networks import in_sample_marks

        return in_sample_marks(self.network, self.netlist) if self.network else []

    def _warnings(self, response: "Response", width_at: dict[float, float], clock: Clock) -> Iterator[Finding]:
        if capped := [f"{let:g}" for let, width_ps in width_at.items() if width_ps > clock.period_ps]:
            yield Finding(
                Code.PULSE_OUTLASTS_CLOCK,
                f"at LET {listed(capped)} the pulse outlasts the clock's period, and Eq. 11 is capped at 1",
            )
        if response.unfamiliar.sum() > _UNFAMILIAR_SHARE * response.upsets.sum():
            yield Finding(
                Code.UNFAMILIAR_CIRCUIT,
                "much of this circuit is unlike all that the network was trained on: check with --predictor simulator",
            )
        if response.glitches.sum() > _GLITCH_SHARE * response.upsets.sum():
            yield (
                Finding(
                    Code.RECONVERGENCE,
                    "many paths reconverge and cancel, and their glitches are beyond Eq. 11. The cross section can be"
                    " wrong by a factor of 3, most at low LET: check with --predictor simulator",
                )
            )
        is_narrowed = response.narrowed.sum(axis=1) > _NARROWED_SHARE * response.upsets.sum(axis=1)
        if lets := [f"{let:g}" for let, flag in zip(width_at, is_narrowed, strict=True) if flag]:
            yield (
                Finding(
                    Code.PULSES_NARROWED,
                    f"at LET {listed(lets)}, slow gates narrow many pulses, which Eq. 11 leaves out. The cross section"
                    " can be several times too high there: use --predictor simulator",
                )
            )
        if self.predictor == "product" or (self.network and self.network.table.cell("design", 0) != "variant"):
            yield Finding(
                Code.ROUGH_PREDICTOR,
                "the product rule and the paper's network can be wrong tenfold or more: the variant is far closer",
            )
        if not self.pulse:
            yield Finding(
                Code.PAPER_PULSES,
                "the pulse widths are the paper's, for 65 nm and from LET 15.2 up: give your own with --pulse",
            )
        yield from self.network.caveats() if self.network else ()

    def _estimates(
        self, response: "Response", width_at: dict[float, float], design: Design, clock: Clock, drawn: np.ndarray
    ) -> Iterator[Estimate]:
        subject, gates = Subject(device_of(self.netlist), "heavy-ion", "SET"), len(design.circuit.gates)
        area_cm2, marks = design.gate_area_um2 / UM2_PER_CM2, self._marks()
        shared = clock.details | {
            "predictor": self.predictor,
            "gates": gates,
            "area_cm2": area_cm2,
        }
        for row, (let, width_ps) in reversed(list(enumerate(width_at.items()))):
            failure_cm2, upsets_cm2 = (area_cm2 * values[row].mean() for values in (response.failure, response.upsets))
            figures = (
                ("propagation_probability", response.propagation[row].mean(), "1"),
                ("cross_section", failure_cm2, "cm2/circuit"),
                ("gate_cross_section", failure_cm2 / gates, "cm2/gate"),
                ("upset_cross_section", upsets_cm2, "cm2/circuit"),
                ("gate_upset_cross_section", upsets_cm2 / gates, "cm2/gate"),  # Eq. 12
                *(
                    (name, count, "1")
                    for name, count in zip(
                        ("injections", "failing_strikes", "upset_flip_flops"), drawn[:, row], strict=True
                    )
                ),
            )
            label, details = f"LET {let:g}, {clock.label}", shared | {"width_ps": width_ps}
            for quantity, value, unit in figures:
                yield Estimate(
                    subject,
                    quantity,
                    Interval(value),
                    unit,
                    label=label,
                    let_MeV_cm2_mg=let,
                    details=details,
                    warnings=marks,
                )

    def _rankings(self, response: "Response", lets: list[float], design: Design) -> Table:
        """From the highest LET down."""
        parts = [
            gate_columns(
                design.circuit,
                response.failure[row],
                {
                    "let_MeV_cm2_mg": np.full(len(design.circuit.gates), let),
                    "probability": response.failure[row],
                    "propagation_probability": response.propagation[row],
                },
            )
            for row, let in reversed(list(enumerate(lets)))
        ]
        return Table.of_records({"gate": {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}})

    def compute(self) -> Result:
        from sercat.models.bpnn.flow import draw_counts  # here, so that --help loads no compiler

        width_at, (design, warnings) = (
            pulse_widths_ps(self.pulse, self.let),
            design_and_warnings(self.netlist, self.cells, use=Use(self.hold, self.workload)),
        )
        timing, area_cm2 = timing_of(design), design.gate_area_um2 / UM2_PER_CM2
        clock, injections = (
            Clock.of(design, timing, self.clock_ps),
            round(self.fluence * area_cm2) if self.fluence else _USUAL_INJECTIONS,
        )
        require_range(f"--fluence on {design.gate_area_um2:.4g} um2 of gates: the count of ions", injections, 1, 1e12)
        response = self._response(design, timing, list(width_at.values()), clock, injections)
        drawn = np.array([[injections] * len(width_at), *draw_counts(response, injections, stream(self.seed, 1))])
        warnings = [*self._warnings(response, width_at, clock), *clock.warnings, *warnings]
        caveats = [
            Finding(Code.LOGIC_ONLY, f"computed for the logic alone, with the {clock.label}"),
            *self._marks(),
            *warnings,
        ]
        device, side_um = device_of(self.netlist), (design.gate_area_um2 / len(design.circuit.gates)) ** 0.5
        events = np.rint(response.failure.mean(axis=1) * _USUAL_INJECTIONS)  # expected, so that no chance shapes a fit
        counts = columns_of(
            "device particle effect let_MeV_cm2_mg fluence_per_cm2 events gate_side_um caveats",
            (
                (device, "heavy-ion", "SET", let, _USUAL_INJECTIONS / area_cm2, count, side_um, caveats_cell(caveats))
                for let, count in zip(width_at, events, strict=True)
            ),
        )
        source = f"Computed by sercat for {self.netlist.name} with the {clock.label}, with no beam"
        outputs = {
            "counts": Output("counts", Table.of(counts), source, caveats=caveats),
            "sensitivity": Output("sensitivity", self._rankings(response, list(width_at), design), source),
        }
        return Result(list(self._estimates(response, width_at, design, clock, drawn)), outputs, warnings)
