"""Give each gate and flip-flop of a circuit its cell."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError
from sercat.models.logic.generic import generic_cell, generic_flip_flop, process_like
from sercat.models.logic.graph import Circuit
from sercat.models.logic.library import STORING_ROLES, Cell, Library
from sercat.models.logic.netlist import Netlist
from sercat.models.logic.numbering import numbered


class Group(NamedTuple):
    """The nodes that are the output `pin` of one cell. Those that are not `mapped` were matched by their function."""

    cell: Cell
    pin: str
    mapped: bool
    nodes: Indices


@dataclass(frozen=True)
class Design:
    """`register` stands behind each output. `assumed` are the cells that the library lacks."""

    circuit: Circuit
    groups: list[Group]
    flip_flops: dict[str, Cell]
    register: Cell
    inverter: Cell
    assumed: list[Cell]

    @cached_property
    def _numbered_gates(self) -> tuple[list[str], Indices]:
        return numbered(map(attrgetter("name"), self.circuit.gates))

    @property
    def instance_of_gates(self) -> Indices:
        """The place of each gate among `instances`."""
        return self._numbered_gates[1]

    @cached_property
    def instances(self) -> dict[str, Cell]:
        """Gates, then flip-flops. A cell with two outputs is one, and so is a driver with the bus named after it."""
        (names, instance), cells = self._numbered_gates, np.empty(self.circuit.nodes, object)
        for group in self.groups:
            cells[group.nodes] = group.cell
        first_nodes = np.unique(instance, return_index=True)[1] + self.circuit.graph.first_gate
        found = dict(zip(names, cells[first_nodes].tolist(), strict=True))
        found.update(self.flip_flops)
        return found

    @cached_property
    def _numbered_cells(self) -> tuple[list[Cell], Indices]:
        return numbered(self.instances.values())

    @cached_property
    def sizes_um(self) -> Floats:
        """The width and height of each instance."""
        self.require_sizes()
        cells, cell_of_instance = self._numbered_cells
        return np.array([cell.size_um for cell in cells])[cell_of_instance]

    @property
    def gate_area_um2(self) -> float:
        return sum(cell.area_um2 for name, cell in self.instances.items() if name not in self.flip_flops)

    def require_sizes(self, area_will_do: bool = False) -> None:
        for cell in self._numbered_cells[0]:
            if cell.size_um is None and not (area_will_do and cell.stated_area_um2):
                name = next(name for name, own in self.instances.items() if own is cell)
                raise InputError(f"the cell {cell.name} of {name} has no size: import the cells with their LEF file")


def require_own_cells(netlist: Netlist, library: Library) -> None:
    """A netlist holds its gates' functions, which must still be those of the cells."""
    for gate in {(gate.cell, gate.pin): gate for gate in netlist.gates if gate.cell}.values():
        cell = _named_cell(library, gate.name, gate.cell)
        if cell.inputs != gate.pins or gate.pin not in cell.pin or cell.pin[gate.pin].function != gate.function:
            raise _other_cell(cell)
    for pin in {(pin.cell, pin.pin): pin for pin in netlist.flip_flop_pins if pin.cell}.values():
        cell = _named_cell(library, pin.name, pin.cell)
        if pin.pin not in cell.pin or cell.pin[pin.pin].role != pin.role:
            raise _other_cell(cell)


def _other_cell(cell: Cell) -> InputError:
    return InputError(f"{cell.name} has other pins or another function in these cells: import the netlist with them")


def _named_cell(library: Library, instance: str, name: str) -> Cell:
    if name not in library.cells:
        raise InputError(f"{instance} is a {name}, which these cells lack: give the --cells that it was mapped to")
    return library.cells[name]


def _timed(cell: Cell) -> Cell:
    if not (cell.window if cell.role in STORING_ROLES else cell.arcs):
        raise InputError(f"the cell {cell.name} has no delays, or no setup and hold: import a Liberty file with them")
    return cell


def _alike(
    circuit: Circuit, by_function: bool, placed: Mapping[str, str]
) -> Iterator[tuple[tuple[str, int, str, str, str], Indices]]:
    """The nodes that share a function, a count of inputs, a cell, its pin, and the cell that they are placed as."""
    kinds, kind = numbered(
        (function, len(inputs), "" if by_function else cell, "" if by_function else pin, placed.get(name, ""))
        for name, function, inputs, _, cell, _, pin in circuit.gates
    )
    nodes = np.argsort(kind, kind="stable") + circuit.graph.first_gate
    return zip(kinds, np.split(nodes, np.cumsum(np.bincount(kind)))[:-1], strict=True)


def bind(
    circuit: Circuit, library: Library, by_function: bool = False, placed: Mapping[str, str] | None = None
) -> Design:
    """A gate that names no cell, or any gate if `by_function`, takes the smallest cell that computes the same; or
    that which it is `placed` as, if that does too."""
    process, assumed, placed = process_like(library), [], placed or {}
    if not by_function:
        require_own_cells(circuit.netlist, library)
    groups = []
    for (function, inputs, name, pin, placed_as), nodes in _alike(circuit, by_function, placed):
        cell = _timed(library.cells[name]) if name else library.cells.get(placed_as)
        if not (name or (cell and cell.computes(function, inputs))):
            cell = library.smallest_gate(function, inputs)
        if cell is None:
            assumed.append(cell := generic_cell(function, inputs, process))
        groups.append(Group(cell, pin or cell.pins_of("output")[0].name, bool(name), nodes))
    register = library.flip_flop or generic_flip_flop(process)
    storing = {name: cell for name, cell in library.cells.items() if cell.role in STORING_ROLES}
    flip_flops = {
        name: _timed(storing.get(("" if by_function else cell) or placed.get(name, ""), register))
        for name, cell in circuit.netlist.flip_flops.items()
    }
    assumed += [] if library.flip_flop else [register]
    return Design(circuit, groups, flip_flops, register, library.inverter, assumed)
