"""The method `spice-check`."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from sercat.catalog.common import ngspice, progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.intake.references import resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.rows import columns_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.catalog.methods.logic._designs import circuit_and_warnings, device_of
from sercat.catalog.methods.logic._options import Hold, OwnCells, Workload
from sercat.catalog.methods.logic._spice_results import models_of, of_comparison
from sercat.catalog.methods.logic._use import Use
from sercat.catalog.runs.method import Input, Method, option_name
from sercat.catalog.runs.options import Confidence, Seed
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.catalog.store.workspace import Workspace
from sercat.models.batches import stream
from sercat.models.errors import InputError
from sercat.models.logic.binding import Design, bind
from sercat.models.logic.functions import MOST_TABLE_INPUTS, PRIMITIVES, cover_of
from sercat.models.logic.timing import Timing, timing_of
from sercat.models.spice import characterising
from sercat.models.spice.decks import Bench
from sercat.models.statistics.interval import Interval

_LABEL_BITS = 6


def _plain_models(workspace: Workspace, options: Mapping[str, Any]) -> Dataset:
    return resolve(workspace, "plain-45nm", "transistors")


class SpiceCheck(Method):
    """Strikes at transistor level in ngspice, beside the same strikes in the gate-level simulator.

    With --gate in place of --netlist, it characterises one gate: pulse width against charge, load and temperature,
    and the critical charge. With --network, it also scores that against labels from SPICE.
    """

    title = "Check against SPICE"
    assumptions = (
        "Each gate is static CMOS built for its function, whatever cell it is mapped to, and wires are capacitances."
        " A flip-flop's enable or reset is such a gate before a plain one.",
        "A strike is a double-exponential current at a gate's output, which does not depend on the node's voltage.",
        "The gate-level simulator's delays, pulse widths and latching window are measured on single gates and on one"
        " flip-flop with the same transistors, and never on the circuit.",
        "On a circuit, strikes are aimed so that many latch. The share that does is no error rate.",
    )
    revisions = ("an error is a change in what a flip-flop stores, and supplies are constants",)
    headline = ("agreement", "mean_precision", "critical_charge")
    scope = "These are simulations, and no measurement."
    yields = ("spice",)
    tolerance = 1e-3

    netlist: Annotated[InstanceOf[Dataset] | None, Input("netlist")] = Field(None, description="The circuit.")
    gate: str | None = Field(None, description="Or one gate, such as inv, nand2 or xor2.")
    cells: OwnCells = None
    models: Annotated[tuple[InstanceOf[Dataset], ...], Input("transistors", _plain_models)] = Field(
        min_length=1, description="One nmos and one pmos .model, in one file or two; by default the assumed plain-45nm."
    )
    network: Annotated[InstanceOf[Dataset] | None, Input("network")] = Field(None, description="From bpnn-train.")
    strikes: int = Field(100, ge=1, le=10**5, description="On the circuit.")
    charge_fC: tuple[Annotated[float, Field(gt=0, le=1e4)], ...] = Field(
        (60.0, 120.0, 240.0), min_length=1, max_length=100, description="Of a strike. May be repeated."
    )
    load_fF: tuple[Annotated[float, Field(gt=0, le=1000)], ...] = Field(
        (2.0, 8.0), min_length=1, max_length=100, description="On --gate. May be repeated."
    )
    temperature_C: tuple[Annotated[float, Field(ge=-100, le=250)], ...] = Field(
        (25.0,), min_length=1, max_length=100, description="May be repeated for --gate."
    )
    vdd_V: float = Field(1.1, ge=0.2, le=6, description="The supply.")
    length_nm: float = Field(50.0, ge=5, le=5000, description="Of the channels. An inverter is 8 and 16 times as wide.")
    rise_ps: float = Field(5.0, ge=0.1, le=1000, description="Time constant of a strike's current.")
    fall_ps: float = Field(50.0, ge=1, le=5000, description="The other.")
    label_gates: int = Field(10, ge=1, le=10**4, description="Struck in 64 vectors each, for --network.")
    hold: Hold = ()
    workload: Workload = None
    seed: Seed = 0
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _take_one_subject(self) -> Self:
        if (self.netlist is None) == (self.gate is None):
            raise ValueError("spice-check needs either --netlist or --gate")
        if self.fall_ps <= self.rise_ps:
            raise ValueError("--fall-ps must be longer than --rise-ps")
        if len(self.temperature_C) > 1 if self.netlist else self.network:
            raise ValueError("several --temperature-c are for --gate, and --network is for --netlist")
        unused = ["load_fF"] if self.netlist else ["strikes", "label_gates"]
        for name in (name for name in unused if getattr(self, name) != type(self).model_fields[name].default):
            raise ValueError(f"{option_name(name)} does not apply to {'--netlist' if self.netlist else '--gate'}")
        return self

    @property
    def is_long(self) -> bool:
        return self.netlist is not None and self.strikes >= 50

    def name_stem(self) -> tuple[str, set[str]]:
        subject = device_of(self.netlist) if self.netlist else re.sub(r"\W", "", str(self.gate))
        return f"{subject}-in-{self.models[0].record.first_name}", {"gate"}

    def extras_used(self) -> dict[str, str | None]:
        return {"ngspice": ngspice.version()}

    def _bench(self, temperature_C: float) -> Bench:
        return Bench(models_of(self.models), self.vdd_V, self.length_nm, temperature_C, self.rise_ps, self.fall_ps)

    def _shape(self) -> tuple[str, int]:
        named = re.fullmatch(r"([a-z]+)([1-9]?)", str(self.gate).lower().replace("inv", "not"))
        if named is None or named[1] not in PRIMITIVES or (named[1] in ("not", "buf") and named[2] not in ("", "1")):
            raise InputError(
                f'--gate takes inv, buf, or a primitive and its inputs, such as nand2 or xor3; not "{self.gate}"'
            )
        return named[1], int(named[2] or (1 if named[1] in ("not", "buf") else 2))

    def _one_gate(self) -> Result:
        """Each output level is struck in the state that holds it most weakly."""
        (function, inputs), estimates, rows = self._shape(), [], []
        for temperature_C, load_fF, type in itertools.product(self.temperature_C, self.load_fF, "np"):
            bench, cover = self._bench(temperature_C), cover_of(function, inputs)
            states = {s.bit_count(): s for s in range(1 << inputs) if cover.value(s) == (type == "n")}
            hits = [characterising.Hit(function, inputs, state, load_fF, 0.0) for state in states.values()]
            critical_fC, weakest = min(
                (characterising.critical_charge_fC(bench, ngspice.simulate, hit), hit) for hit in hits
            )
            pulses_ps = characterising.pulses_ps(
                bench, ngspice.simulate, [weakest._replace(charge_fC=q) for q in self.charge_fC]
            )
            subject, label = (
                Subject(self.gate, vdd_V=self.vdd_V, temperature_C=temperature_C),
                f"{type.upper()}MOS, {load_fF:g} fF, {temperature_C:g} C",
            )
            details = {"type": type, "load_fF": load_fF}
            estimates.append(
                Estimate(subject, "critical_charge", Interval(critical_fC), "fC", label=label, details=details)
            )
            for charge_fC, width_ps in zip(self.charge_fC, pulses_ps[:, 1].round(3).tolist(), strict=True):
                own = details | {"charge_fC": charge_fC}
                estimates.append(
                    Estimate(
                        subject,
                        "pulse_width",
                        Interval(width_ps),
                        "ps",
                        label=f"{label}, {charge_fC:g} fC",
                        details=own,
                    )
                )
                rows.append((str(self.gate), type, charge_fC, load_fF, temperature_C, width_ps))
        table = Table.of_records({"pulse": columns_of("gate type charge_fC load_fF temperature_C width_ps", rows)})
        return Result(estimates, {"spice": Output("spice", table, f"{self.gate} in ngspice")})

    def _network_scores(
        self, network: Dataset, design: Design, timing: Timing, subject: Subject, result: Result
    ) -> Iterator[Estimate]:
        from sercat.catalog.methods.logic._networks import by_class, in_sample_marks, mean_precision, predictor_of
        from sercat.models.bpnn.judging import Score
        from sercat.models.bpnn.network import class_of
        from sercat.models.spice.labels import label_in_spice

        circuit, rng, predictor = design.circuit, stream(self.seed, 1), predictor_of(network)
        gates = np.sort(rng.permutation(np.arange(circuit.graph.first_gate, circuit.nodes))[: self.label_gates])
        bench, charge_fC = self._bench(self.temperature_C[0]), float(np.median(self.charge_fC))
        report, real_signals = progress.part(1, 2), predictor.reads_real_signals
        found = label_in_spice(
            design, timing, bench, ngspice.simulate, gates, charge_fC, _LABEL_BITS, rng, report, real_signals
        )
        if not found.share.size:
            raise InputError("none of the labelled gates reaches a flip-flop or an output: raise --label-gates")
        score = Score.of(class_of(found.share), predictor.classes(found.pairs, found.width_ps))
        marks = in_sample_marks(network, self.netlist) if self.netlist else []
        for estimate in (
            mean_precision(predictor.kind, "SPICE", score, subject),
            *by_class(predictor.kind, "SPICE", score, subject),
        ):
            yield replace(estimate, warnings=marks)
        if circuit.variables > _LABEL_BITS:
            result.warnings.append(
                Finding(
                    Code.NOISY_LABELS,
                    f"each label from SPICE rests on {2**_LABEL_BITS} vectors, and their noise lowers the precision",
                )
            )

    def _circuit(self, netlist: Dataset) -> Result:
        from sercat.models.spice import checking  # here, so that --help loads no compiler

        circuit, warnings = circuit_and_warnings(netlist, self.cells, Use(self.hold, self.workload))
        circuit, bench = circuit.with_inner_gates_built(), self._bench(self.temperature_C[0])
        for gate in (gate for gate in circuit.gates if len(gate.inputs) > MOST_TABLE_INPUTS):
            raise InputError(f"{gate.name} has over {MOST_TABLE_INPUTS} inputs, too many to characterise: split it")
        library = characterising.measured_library(
            bench, ngspice.simulate, {(g.function, len(g.inputs)) for g in circuit.gates}
        )
        timing = timing_of(design := bind(circuit, library, by_function=True), buffered=False)
        report = progress.part(0, 2 if self.network else 1)
        found = checking.compare(
            design, timing, bench, ngspice.simulate, self.charge_fC, self.strikes, stream(self.seed), report
        )
        subject = Subject(device_of(netlist), vdd_V=self.vdd_V, temperature_C=bench.temperature_C)
        result = of_comparison(circuit, bench, found, subject, self.confidence)
        result.warnings += [warning for warning in warnings if warning.code != Code.UNWATCHED_GATES]
        if self.network:
            result.estimates += self._network_scores(self.network, design, timing, subject, result)
        return result

    def compute(self) -> Result:
        return self._circuit(self.netlist) if self.netlist else self._one_gate()
