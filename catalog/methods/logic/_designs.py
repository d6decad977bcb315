"""Netlist, cells and placement datasets as the models take them, with all that a user should hear about them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import counted, listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.logic.cell_tables import library_of
from sercat.catalog.kinds.logic.netlist_tables import netlist_of
from sercat.catalog.kinds.logic.placement_tables import placement_of
from sercat.catalog.kinds.rows import text_rows
from sercat.catalog.methods.logic._options import GENERIC_CELLS
from sercat.catalog.methods.logic._use import Use
from sercat.models.errors import InputError
from sercat.models.logic import layout
from sercat.models.logic.binding import Design, bind, require_own_cells
from sercat.models.logic.graph import Circuit, gate_nodes, marks_reached
from sercat.models.logic.library import GATE_ROLES, STORING_ROLES
from sercat.models.logic.netlist import BUS_PIN
from sercat.models.logic.timing import CLOCK_MARGIN, Timing, critical_path_ps

NO_DIRECT_UPSETS = "Direct upsets of flip-flops are not part of these figures: only transients in the logic are."
SIMULATION_NOT_NETWORK = (
    "The default network, the variant, is fed the result of a zero-delay simulation and learns a correction to it."
    " Its accuracy comes from that simulation, not from the network: the predictor zero-delay is the simulation alone."
)
WATCHED = (
    "Inputs and flip-flop states are uniform and independent, unless they are held or a workload gives them. An error"
    " is a change in an output, or in what a flip-flop or latch stores at the clock. A false clock edge is none."
)
_SAME_DESIGN = "Give the netlist that was placed; a DEF with NETS imports as one"


def device_of(netlist: Dataset) -> str:
    """A file that is called like a seed gets its kind added to its name, and is still that circuit."""
    return netlist.record.first_name.removesuffix("-netlist") or netlist.name


def circuit_and_warnings(
    netlist: Dataset, cells: Dataset | None = None, use: Use | None = None, over_cycles: bool = False
) -> tuple[Circuit, list[Finding]]:
    circuit, warnings = (use or Use()).circuit(netlist_of(netlist.table), over_cycles)
    if cells and cells.record.first_name != GENERIC_CELLS:
        require_own_cells(circuit.netlist, library_of(cells.table))
    if over_cycles or (np.diff(circuit.graph.fanout_start) + circuit.graph.ends)[circuit.graph.first_gate :].all():
        return circuit, warnings  # where no path is a dead end, every gate leads to a watched net
    reached = marks_reached(circuit, circuit.graph.ends.astype(bool).tolist())[gate_nodes(circuit.graph)]
    unseen = [gate.name for gate, mark in zip(circuit.gates, reached, strict=True) if not mark]
    warning = Finding(
        Code.UNWATCHED_GATES,
        f"{counted(len(unseen), 'gate')} of {netlist.name} ({listed(unseen, 3)}) can reach only clocks, or nothing."
        " Transients there count as harmless, though one in a clock is not",
    )
    return circuit, [*warnings, warning] if unseen else warnings


def design_and_warnings(
    netlist: Dataset,
    cells: Dataset,
    use: Use | None = None,
    over_cycles: bool = False,
    placed: Mapping[str, str] | None = None,
) -> tuple[Design, list[Finding]]:
    """`placed` has the cell of each instance of a placement."""
    (circuit, warnings), library = circuit_and_warnings(netlist, None, use, over_cycles), library_of(cells.table)
    design = bind(circuit, library, by_function=cells.record.first_name == GENERIC_CELLS, placed=placed)
    design.require_sizes(area_will_do=over_cycles)
    if design.assumed and not cells.record.synthetic:
        names = listed(sorted({cell.name for cell in design.assumed}))
        warnings.append(
            Finding(
                Code.ASSUMED_CELLS,
                f"{cells.name} has no cell for {names}: ASSUMED ones stand in, scaled to its inverter",
            )
        )
    if untimed := sorted(
        {f"{g.cell.name}/{pin}" for g in design.groups for pin in g.cell.untimed_pins if g.cell.role != "clock-gate"}
    ):
        warnings.append(
            Finding(
                Code.ASSUMED_DELAYS,
                f"{cells.name} has no table of delay from {listed(untimed)}: that of another pin stands in",
            )
        )
    return design, warnings


def _require_same_nets(design: Design, placement: Dataset) -> None:
    """Names may differ between the two files, but the same pins must be joined."""
    netlist = design.circuit.netlist
    nets = {
        (gate.name, pin): net
        for gate in netlist.gates
        for pin, net in zip((gate.pin, *gate.pins), (gate.net, *gate.inputs), strict=False)
    }
    nets |= {(pin.name, pin.pin): pin.net for pin in netlist.flip_flop_pins if pin.cell}
    bus_of = {net: g.net for g in netlist.gates if g.pin.startswith(BUS_PIN) and not g.cell for net in g.inputs}
    nets = (
        {pin: bus_of.get(bus_of.get(net, net), bus_of.get(net, net)) for pin, net in nets.items()} if bus_of else nets
    )
    net_for: dict[str, str] = {}
    for name, pins, drawn in text_rows(placement.table, "name pins nets"):
        for pin, own in zip(pins.split(), drawn.split(), strict=True):
            if (net := nets.get((name, pin))) and net_for.setdefault(own, net) != net:
                raise InputError(
                    f"{placement.name} joins {net} at {name}/{pin} with {net_for[own]}, which the netlist keeps apart."
                    f" {_SAME_DESIGN}"
                )


def placed_design(
    netlist: Dataset, cells: Dataset, dataset: Dataset, use: Use
) -> tuple[Design, layout.Placement, list[Finding]]:
    """The placement has a row for each instance of the design, in its order."""
    placement, placed_cells = placement_of(dataset.table), dataset.table.records("instance").text("cell").tolist()
    placed = dict(zip(placement.names, placed_cells, strict=True))
    design, warnings = design_and_warnings(netlist, cells, use, placed=placed)
    names, own_cells = list(design.instances), [cell.name for cell in design.instances.values()]
    if placement.names != names or placed_cells != own_cells or not all(placement.orientations):
        placement = _spelled_as_in(design, placement)
        rows = zip(placement.names, placed_cells, placement.orientations, strict=True)
        placed = {name: cell for name, cell, orientation in rows if orientation}
        _require_same_cells(design, dataset, placed)
        warnings += _extra_cells_warnings(design, cells, dataset, placed)
    placement = layout.in_design_order(design, placement)
    if "nets" in dataset.table.columns:
        _require_same_nets(design, dataset)
    return design, placement, warnings + _outline_warnings(design, placement, dataset)


def _spelled_as_in(design: Design, placement: layout.Placement) -> layout.Placement:
    """DEF and Verilog escape a name differently, so backslashes do not count."""
    spelled = {name.replace("\\", ""): name for name in design.instances if "\\" in name}
    names = [spelled[name] if name in spelled and name not in design.instances else name for name in placement.names]
    return replace(placement, names=names)


def _require_same_cells(design: Design, dataset: Dataset, placed: Mapping[str, str]) -> None:
    if lacking := [name for name in design.instances if name not in placed]:
        raise InputError(
            f"{dataset.name} does not place {counted(len(lacking), 'cell')}: {listed(lacking)}. {_SAME_DESIGN}"
        )
    for name, cell in design.instances.items():
        if placed[name] != cell.name:
            raise InputError(
                f"{name} is a {placed[name]} in {dataset.name}, but a {cell.name} by the netlist and the cells."
                f" {_SAME_DESIGN}; and give its own --cells"
            )


def _extra_cells_warnings(design: Design, cells: Dataset, dataset: Dataset, placed: Mapping[str, str]) -> list[Finding]:
    roles = text_rows(cells.table.records("cell"), "cell role")
    working = {name for name, role in roles if role in (*GATE_ROLES, *STORING_ROLES)}
    others = [name for name, cell in placed.items() if name not in design.instances and cell in working]
    unknown = Finding(
        Code.EXTRA_CELLS_PLACED,
        f"{dataset.name} also places {counted(len(others), 'cell')} that the netlist lacks, and no strike there"
        f" counts: {listed(others, 3)}",
    )
    return [unknown] if others else []


def _outline_warnings(design: Design, placement: layout.Placement, dataset: Dataset) -> list[Finding]:
    outlines, die_um = layout.outlines_of(design, placement), np.reshape(placement.die_um, (2, 2))
    is_outside = ((outlines.centre_um < die_um[0]) | (outlines.centre_um > die_um[1])).any(axis=1)
    if outside := [placement.names[row] for row in np.flatnonzero(is_outside)]:
        raise InputError(f"{listed(outside)} of {dataset.name} would lie off the die. Check its DIEAREA and UNITS")
    overlaps = layout.overlapping(outlines)
    crowded = Finding(
        Code.CELLS_OVERLAP,
        f"at least {counted(overlaps, 'cell')} of {dataset.name} overlap another: it is not legalised, or the cells"
        " are another version. Multiple transients are then too frequent",
    )
    return [crowded] if overlaps else []


@dataclass(frozen=True)
class Clock:
    period_ps: float
    critical_path_ps: float
    is_stated: bool

    @classmethod
    def of(cls, design: Design, timing: Timing, stated_ps: float | None) -> "Clock":
        critical_ps = critical_path_ps(design, timing)
        return cls(stated_ps or float(np.ceil(critical_ps * (1 + CLOCK_MARGIN))), critical_ps, stated_ps is not None)

    @property
    def label(self) -> str:
        return f"clock {self.period_ps:g} ps"

    @property
    def details(self) -> dict[str, float | None]:
        margin = None if self.is_stated else CLOCK_MARGIN
        return {"clock_ps": self.period_ps, "critical_path_ps": self.critical_path_ps, "clock_margin": margin}

    @property
    def warnings(self) -> list[Finding]:
        if not self.is_stated:
            return [
                Finding(
                    Code.ASSUMED_CLOCK,
                    f"the clock, {self.period_ps:g} ps, is this circuit's critical path plus {CLOCK_MARGIN:.0%}. Errors"
                    " fall as the period grows: give --clock-ps to compare circuits",
                )
            ]
        too_fast = Finding(
            Code.CLOCK_TOO_FAST,
            f"the clock is shorter than the critical path, {self.critical_path_ps:.0f} ps: the circuit would fail at"
            " it",
        )
        return [too_fast] if self.period_ps < self.critical_path_ps else []
