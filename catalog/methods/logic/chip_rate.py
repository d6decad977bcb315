"""The method `chip-rate`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, InstanceOf, field_validator, model_validator

from sercat.catalog.common import progress
from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.garbage import without_collection
from sercat.catalog.common.wording import counted, listed, whole_number
from sercat.catalog.intake.references import resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.rates import StoredRate, stored_rates
from sercat.catalog.kinds.logic.cell_tables import library_of
from sercat.catalog.kinds.measured.spectra import energy_spectrum, is_fluence, particle_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.logic import _chip
from sercat.catalog.methods.logic._cycles import (
    OVER_CYCLES,
    Alarm,
    Cycles,
    Observe,
    Trials,
    WarmUp,
    latent_warnings,
    simulation_of,
)
from sercat.catalog.methods.logic._designs import Clock, design_and_warnings, device_of
from sercat.catalog.methods.logic._options import Cells, ClockPs, Hold, Netlist, Workload
from sercat.catalog.methods.logic._use import Use, matching, rough_parts
from sercat.catalog.runs.judged import Omission, SystemLimits, Waivers, judged, with_omissions
from sercat.catalog.runs.limits import limits_by_effect
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.options import Confidence, Seed
from sercat.catalog.runs.rates import in_environment, rate_estimate
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.catalog.store.workspace import Workspace
from sercat.models.arrays import Indices
from sercat.models.errors import InputError
from sercat.models.logic.binding import Design
from sercat.models.logic.fates import DETECTED, LATENT
from sercat.models.logic.graph import Circuit
from sercat.models.logic.timing import Timing, timing_of
from sercat.models.statistics.interval import Interval
from sercat.models.units import PER_DAY, SECONDS_PER_DAY, UM2_PER_CM2

if TYPE_CHECKING:
    from sercat.models.logic.derating import Simulation

_USUAL_SPECTRUM, _MOST_BLOCKS = "jesd89", 40
_SLOW_GATE_PS = 60.0  # half the width of the usual pulse, which then begins to shrink
_QUANTITY_OF = {"flip-flop": "flip_flop_rate", "gate": "logic_rate"}
Rates = Annotated[tuple[InstanceOf[Dataset], ...], Input("rates")]


def _spectrum_of_the_rates(workspace: Workspace, options: Mapping[str, Any]) -> Dataset:
    given = [dataset for role in ("flip_flop_rate", "bit_rate") for dataset in options.get(role, ())]
    rates = [rate for dataset in given if isinstance(dataset, Dataset) for rate in stored_rates(dataset)]
    for rate in sorted(rates, key=lambda rate: rate.mechanism not in ("neutron", "proton")):
        versions = workspace.with_content(rate.spectrum_sha256) if rate.spectrum_sha256 else []
        if own := [version for version in versions if version.environment == rate.environment] or versions:
            return workspace.load(own[0])
    return resolve(workspace, _USUAL_SPECTRUM, "spectrum")


class ChipRate(Method):
    """How often a design gives a wrong output, by flip-flops, logic and memories, and what to harden first.

    A raw rate is an estimate's id, a verdict's, or a number with its unit, as "500 FIT/Mbit". Several add up.
    """

    title = "Rate of a chip"
    revisions = (
        "the table of responses rested on nuclear reactions with too many products above 100 MeV, and its tails were"
        " interpolated too low",
    )
    assumptions = (
        *OVER_CYCLES,
        "Every flip-flop has the one raw rate, whatever it holds, and an upset always meets the next clock edge. Every"
        " upset of a memory's bit is a failure. Cells that one particle strikes together count each by itself, so"
        " triplication is only as good as shown if its copies lie apart.",
        "ASSUMED: a gate makes a pulse when a nuclear reaction leaves, in a box under one of its sensitive zones, the"
        " charge that swings its output. That comes from sercat's transport in bulk silicon, with no diffusion of"
        " charge. Every pulse then has the full width, which by default is Paliaroutis et al.'s for 65 nm.",
        "The interval holds the errors of the raw rates and of sampling, and its upper end also the latent errors. It"
        " holds nothing for the model of pulses, which no beam test here has checked.",
        "ASSUMED: hardening a flip-flop adds three times its area, and a gate twice its own. It then never fails.",
    )
    headline = ("device_rate", "flip_flop_rate", "logic_rate", "memory_rate")
    yields = ("hardening",)
    tolerance = 1e-6
    rank = 0

    netlist: Netlist
    cells: Cells
    flip_flop_rate: Rates = Field((), description="The raw rate of a flip-flop. May be repeated.")
    bit_rate: Rates = Field((), description="That of a memory's bit. May be repeated.")
    memory: tuple[str, ...] = Field(
        (), description="NAME=BITS: the unprotected bits in use of a black box, or of one more memory. May be repeated."
    )
    spectrum: Annotated[InstanceOf[Dataset], Input("spectrum", _spectrum_of_the_rates)] = Field(
        description=f"The environment; by default that of the raw rates, or else {_USUAL_SPECTRUM}."
    )
    clock_ps: ClockPs = None
    hold: Hold = ()
    workload: Workload = None
    observe: Observe = ()
    alarm: Alarm = ()
    cycles: Cycles = 16
    warm_up: WarmUp = 64
    trials: Trials = 1024
    pulse_ps: float | None = Field(None, gt=0, le=1e6, description="One width for all pulses, in place of the paper's.")
    vdd_V: float = Field(1.0, ge=0.2, le=6, description="The supply, which sets a gate's critical charge; assumed.")
    depth_um: float = Field(0.5, ge=0.01, le=10, description="From which a zone collects charge; assumed.")
    strike_probability: float | None = Field(
        None, gt=0, le=1, description="That a nucleon above 10 MeV which crosses a gate makes a pulse; else computed."
    )
    limit: SystemLimits = ()
    waive: Waivers = ()
    seed: Seed = 0
    confidence: Confidence = 0.95

    @field_validator("memory")
    @classmethod
    def _take_names_with_bits(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        parts = [(name, str(whole_number(bits))) for name, _, bits in (text.rpartition("=") for text in given)]
        if not all(name and bits.isascii() and bits.isdigit() and len(bits) < 16 for name, bits in parts):
            raise ValueError("give NAME=BITS, as cache=262144")
        return tuple(f"{name}={bits}" for name, bits in parts)

    @model_validator(mode="after")
    def _take_one_limit(self) -> Self:
        if set(limits_by_effect(self.limit)) - {None}:
            raise ValueError("--limit is on the chip's failures: name no effect")
        return self

    @property
    def is_long(self) -> bool:
        return self.netlist.table.size >= 20_000

    def name_stem(self) -> tuple[str, set[str]]:
        return f"{device_of(self.netlist)}-hardening" + (f"-in-{self.workload.name}" if self.workload else ""), set()

    @property
    def _has_nucleons(self) -> bool:
        return particle_of(self.spectrum) in ("neutron", "proton")

    def _memory_bits(self, design: Design) -> dict[str, int]:
        """By instance: as stated for it or its cell, or else as its library has it."""
        boxes = design.circuit.netlist.boxes
        cells = library_of(self.cells.table).cells if boxes else {}
        bits = {name: size for name, cell in boxes.items() if cell in cells and (size := cells[cell].memory_bits)}
        for name, _, stated in (text.rpartition("=") for text in self.memory):
            named = matching(name, boxes) or [box for box, cell in boxes.items() if cell == name]
            bits |= dict.fromkeys(named or [name], int(stated))
        if self.bit_rate and not bits:
            raise InputError(f"--bit-rate: {self.netlist.name} has no memory of a known size. Give --memory NAME=BITS")
        return bits

    def _logic(
        self, design: Design, timing: Timing, clock: Clock, simulation: "Simulation"
    ) -> tuple[_chip.Source, float]:
        """Also the probability that a nucleon above 10 MeV which crosses the gates makes a pulse."""
        from sercat.models.logic import derating, paliaroutis, pulse_rates
        from sercat.models.logic.upsets import Pulses

        spectrum, found = energy_spectrum(self.spectrum), pulse_rates.sensitivity_of(design, self.vdd_V)
        crossing_per_um2_s, area_um2 = spectrum.flux_per_cm2_s(10.0) / UM2_PER_CM2, found.mean_area_um2
        per_um2_s = pulse_rates.pulses_per_um2_s(found, spectrum, self.depth_um)
        if self.strike_probability:
            per_um2_s[:] = self.strike_probability * crossing_per_um2_s * design.gate_area_um2 / area_um2.sum()
        widths_ps = np.full(2, self.pulse_ps) if self.pulse_ps else paliaroutis.pulse_widths_ps(25.0)[::-1].copy()
        pulses = Pulses(per_um2_s * SECONDS_PER_DAY, found.kind, found.area_um2, widths_ps, float(clock.period_ps))
        fates = derating.pulse_fates(simulation, timing, pulses, progress.part(1, 2))
        probability = float(per_um2_s @ area_um2) / (crossing_per_um2_s * design.gate_area_um2 or np.inf)
        return _chip.Source("gate", _chip.gate_items(design), fates, Interval(1.0, 1.0, 1.0)), probability

    def _unrated(self, circuit: Circuit, bits: Mapping[str, int]) -> Iterator[Omission]:
        if circuit.storage.stores and not self.flip_flop_rate:
            yield Omission("the flip-flops", "--flip-flop-rate", is_whole=True)
        if any(bits.values()) and not self.bit_rate:
            yield Omission(f"the memory {listed(list(bits), 4)}", "--bit-rate", is_whole=True)

    def _omissions(self, circuit: Circuit, use: Use, bits: Mapping[str, int]) -> Iterator[Omission]:
        if boxes := [name for name in circuit.netlist.boxes if name not in bits]:
            yield Omission(f"black boxes ({listed(boxes, 4)})", "their netlists, or for a memory --memory NAME=BITS")
        if circuit.gates and not self._has_nucleons:
            yield Omission("transients by ions", "their cross section against LET, from bpnn, and irpp")
        if modes := use.free_modes(circuit):
            yield Omission(f"use without {listed(modes, 4)} at random", "--hold or --workload", is_whole=True)
        if not circuit.storage.control_nets.isdisjoint(gate.net for gate in circuit.gates):
            yield Omission("transients in clocks and resets", "a beam test, or an analysis of those trees")
        for part in rough_parts(circuit):
            yield Omission(f"the timing of {part}", "a check that the design runs so, as a --workload gives")

    def _pulse_warnings(self, design: Design, timing: Timing) -> Iterator[Finding]:
        if self.strike_probability:
            text = f"the logic's rate is in proportion to the stated probability, {self.strike_probability:g}"
            yield Finding(Code.STATED_STRIKE_PROBABILITY, f"{text}, whose error is not in the interval")
        else:
            zones = "" if all(group.cell.has_states for group in design.groups) else "zones, "
            text = f"the logic's rate rests on ASSUMED {zones}critical charges at {self.vdd_V:g} V and a depth of"
            yield Finding(Code.ASSUMED_PULSES, f"{text} {self.depth_um:g} um, whose errors are not in the interval")
        if self.pulse_ps is None and np.percentile(timing.delay_ps, 75) > _SLOW_GATE_PS:
            text = "its gates are slow enough to filter many of the paper's 65 nm pulses. Those of its own process"
            yield Finding(
                Code.PULSES_FILTERED, f"{text} may be wider, and the logic's rate far higher: give --pulse-ps"
            )

    def _parts(self, total: Estimate, sources: list[_chip.Source], memories: dict[str, Interval]) -> Iterator[Estimate]:
        base = Estimate(
            total.subject,
            "",
            total.interval,
            PER_DAY,
            self.confidence,
            total.environment,
            details={"on_ground": total.details["on_ground"]},
        )
        for source in sources:
            label = counted(len(source.items), source.type)
            yield replace(
                base, quantity=_QUANTITY_OF[source.type], interval=source.failures(self.confidence), label=label
            )
        if memories:
            label = listed(list(memories), 3)
            yield replace(base, quantity="memory_rate", interval=_chip.added(list(memories.values())), label=label)
        for fate, quantity in ((LATENT, "latent_rate"), (DETECTED, "detected_rate"))[: 2 if self.alarm else 1]:
            yield replace(
                base, quantity=quantity, interval=_chip.added([s.rate([fate], self.confidence) for s in sources])
            )
        blocks = list(_chip.by_block(sources, {name: rate.value or 0.0 for name, rate in memories.items()}))
        for name, by_type in blocks[:_MOST_BLOCKS] if blocks[1:] else ():
            details = {**base.details, "level": "block", "by_source": by_type}
            yield replace(
                base, quantity="block_rate", interval=Interval(sum(by_type.values())), label=name, details=details
            )

    def _to_harden(self, sources: list[_chip.Source], of_memories: Interval, result: Result) -> Indices | None:
        if not (limit := limits_by_effect(self.limit).get(None)):
            return None
        chosen = _chip.shortest_list(sources, limit.per_day - (of_memories.upper or 0.0), self.confidence)
        if chosen is None:
            text = f"no hardening of flip-flops and gates meets {limit}: protect the memories, or raise --trials"
            result.warnings.append(Finding(Code.HARDENING_FALLS_SHORT, text))
        else:
            total = result.estimates[0]
            count = Estimate(total.subject, "cells_to_harden", Interval(chosen.size), "1", label=f"for {limit}")
            result.estimates.append(count)
        return chosen

    def _total(self, interval: Interval, rates: list[StoredRate], omissions: list[Omission], **fields: Any) -> Estimate:
        particle = particle_of(self.spectrum)
        total = rate_estimate(
            Subject(device_of(self.netlist), particle),
            False,
            interval,
            confidence=min([self.confidence, *filter(None, (rate.confidence for rate in rates))]),
            rows_read=[rate.rows_read for rate in rates],
            **fields,
        )
        in_orbit = particle in ("heavy-ion", "proton") and not self.spectrum.record.atmosphere
        total = in_environment(total, self.spectrum)
        if self.limit:
            return judged(total, omissions, {"all": [rate.estimate for rate in rates if rate.estimate]}, in_orbit)
        return with_omissions(total, omissions, in_orbit)

    @without_collection()
    def compute(self) -> Result:
        from sercat.models.logic.derating import upset_fates  # here, so that --help loads no compiler

        if is_fluence(self.spectrum):
            raise InputError(f"--spectrum {self.spectrum.name} is a fluence: give a flux")
        of_flip_flops = _chip.rates_of_a_bit(self.flip_flop_rate, self.spectrum, "--flip-flop-rate")
        of_bits, use = _chip.rates_of_a_bit(self.bit_rate, self.spectrum, "--bit-rate"), Use(self.hold, self.workload)
        design, warnings = design_and_warnings(self.netlist, self.cells, use=use, over_cycles=True)
        circuit, bits, sources, details = design.circuit, self._memory_bits(design), [], dict[str, object]()
        simulation = simulation_of(circuit, self)
        if of_flip_flops and circuit.storage.stores:
            fates, raw = upset_fates(simulation, progress.part(0, 2)), _chip.flips_per_bit_day(of_flip_flops)
            sources.append(_chip.Source("flip-flop", _chip.flip_flop_items(design), fates, raw))
        if circuit.gates and self._has_nucleons:
            clock = Clock.of(design, timing := timing_of(design), self.clock_ps)
            logic, probability = self._logic(design, timing, clock, simulation)
            sources, details = [*sources, logic], {**clock.details, "strike_probability": probability}
            warnings += [*clock.warnings, *self._pulse_warnings(design, timing)]
        if not sources:
            raise InputError(f"nothing in {self.netlist.name} can be rated in this spectrum: give --flip-flop-rate")
        memories = {name: _chip.flips_per_bit_day(of_bits).scaled(size) for name, size in bits.items() if of_bits}
        of_memories, unrated = _chip.added(list(memories.values())), list(self._unrated(circuit, bits))
        omissions = [*unrated, *self._omissions(circuit, use, bits)]
        rates = [*(of_flip_flops if circuit.storage.stores else ()), *of_bits]
        warnings += latent_warnings(np.concatenate([source.per_day for source in sources]), self.cycles)
        if any(rate.spectrum_sha256 is None for rate in rates):
            text = f"a raw rate that names no spectrum is taken as it is, for {self.spectrum.record.environment}"
            warnings.append(Finding(Code.ASSUMED_ENVIRONMENT, text))
        caveats = dict.fromkeys(caveat for rate in rates for caveat in rate.caveats)
        total = self._total(
            _chip.added([*(source.failures(self.confidence) for source in sources), of_memories]),
            rates,
            omissions,
            label=", ".join(f"without {omission.name}" for omission in unrated) or None,
            details=details | {"area_um2": sum(cell.area_um2 for cell in design.instances.values())},
            warnings=[*(omission.finding for omission in omissions), *caveats, *warnings],
        )
        result = Result([total, *self._parts(total, sources, memories)])
        table = _chip.hardening_table(sources, of_memories.value or 0.0, self._to_harden(sources, of_memories, result))
        result.outputs["hardening"] = Output("hardening", table, f"sercat's errors in {self.netlist.name}")
        return result
