"""A library of standard cells."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError
from sercat.models.logic.netlist import FLIP_FLOP_ROLES, Bit

STORING_ROLES = ("flip-flop", "latch")
GATE_ROLES = ("logic", "clock-gate", "three-state")  # a three-state output counts as 0 while it floats
CELL_ROLES = (*GATE_ROLES, "tie", *STORING_ROLES, "physical", "macro", "unknown")
PIN_ROLES = ("input", "output", "supply", *FLIP_FLOP_ROLES)
EDGES = ("fall", "rise")  # by the value that a net takes
INTERNAL = "internal"


class Pin(NamedTuple):
    """An output's `function` is of the cell's inputs, in their order; that of a tie cell is 0 or 1."""

    name: str
    role: str
    capacitance_fF: float = 0.0
    function: str = ""


class Window(NamedTuple):
    """By the edge of the data. Either time may be negative."""

    setup_fall_ps: float
    setup_rise_ps: float
    hold_fall_ps: float
    hold_rise_ps: float


class Zone(NamedTuple):
    """A diffusion area, of type n or p, with its bounding box.

    It is sensitive in those input states in which it is driven and reverse biased. In a cell of more than
    MOST_STATE_INPUTS inputs, the states are those of the output.
    """

    type: str
    net: str
    area_um2: float
    box_um: tuple[float, float, float, float]
    sensitive_in: tuple[str, ...] = ()
    floating_in: tuple[str, ...] = ()


def _between(axis: Floats, at: Floats) -> tuple[Indices, Floats]:
    """The step of the axis that holds each value, or else the nearest; and the share of that step that lies below."""
    low = np.searchsorted(axis[1:-1], at)
    return low, (at - axis.take(low)) / (np.diff(axis).take(low) if axis.size > 1 else np.inf)


class Arc(NamedTuple):
    """Tables with a row for each slew of the input, and a column for each load."""

    slews_ps: Floats
    loads_fF: Floats
    delay_ps: Floats
    transition_ps: Floats

    def at(self, slew_ps: Floats, load_fF: Floats) -> tuple[Floats, Floats]:
        """The delay and the output's slew: bilinear, and continued in straight lines past the table."""
        (row, s), (column, t) = _between(self.slews_ps, slew_ps), _between(self.loads_fF, load_fF)
        rows, columns = self.delay_ps.shape
        low, right = row * columns + column, min(columns - 1, 1)  # places in a flattened table
        high = low + columns * min(rows - 1, 1)
        low_right, high_right, not_s, not_t = low + right, high + right, 1 - s, 1 - t
        delay_ps, transition_ps = (
            not_s * (not_t * table.take(low) + t * table.take(low_right))
            + s * (not_t * table.take(high) + t * table.take(high_right))
            for table in (self.delay_ps, self.transition_ps)
        )
        return delay_ps, transition_ps


@dataclass(frozen=True, eq=False)
class Cell:
    """`arcs` are keyed by the input pin, the output pin and the output's edge. A plain D flip-flop needs no `bits`.

    `stated_area_um2` serves a cell that has no size, and `memory_bits` are those of a macro.
    """

    name: str
    role: str
    pins: tuple[Pin, ...] = ()
    size_um: tuple[float, float] | None = None
    arcs: dict[tuple[str, str, str], Arc] = field(default_factory=dict)
    zones: tuple[Zone, ...] = ()
    window: Window | None = None
    bits: tuple[Bit, ...] = ()
    stated_area_um2: float | None = None
    memory_bits: int | None = None

    def pins_of(self, *roles: str) -> list[Pin]:
        return [pin for pin in self.pins if pin.role in roles]

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return tuple(pin.name for pin in self.pins_of("input"))

    @cached_property
    def pin(self) -> dict[str, Pin]:
        return {pin.name: pin for pin in self.pins}

    def computes(self, function: str, inputs: int) -> bool:
        """That and nothing else, in a known time."""
        functions = [pin.function for pin in self.pins_of("output")]
        return self.role == "logic" and functions == [function] and len(self.inputs) == inputs and bool(self.arcs)

    @property
    def untimed_pins(self) -> list[str]:
        """The inputs of a gate that have no delay to any output."""
        timed = {pin for pin, _, _ in self.arcs}
        return [pin for pin in self.inputs if pin not in timed]

    @property
    def has_states(self) -> bool:
        """Whether it is known when its zones are sensitive."""
        return any(zone.sensitive_in for zone in self.zones)

    @property
    def area_um2(self) -> float:
        return self.size_um[0] * self.size_um[1] if self.size_um else self.stated_area_um2 or np.inf


@dataclass(frozen=True)
class Library:
    cells: dict[str, Cell]

    @cached_property
    def _smallest_first(self) -> list[Cell]:
        return sorted(self.cells.values(), key=lambda c: (c.area_um2, sum(p.capacitance_fF for p in c.pins), c.name))

    def smallest_gate(self, function: str, inputs: int) -> Cell | None:
        return next((cell for cell in self._smallest_first if cell.computes(function, inputs)), None)

    @cached_property
    def inverter(self) -> Cell:
        if cell := self.smallest_gate("not", 1):
            return cell
        raise InputError("the cells hold no inverter with timing: import them with their Liberty file")

    @cached_property
    def flip_flop(self) -> Cell | None:
        """The plainest: it stands for those of a bare netlist, and registers the outputs."""
        timed = [cell for cell in self._smallest_first if cell.role == "flip-flop" and cell.window]
        return min(timed, key=lambda cell: len(cell.pins_of("data")), default=None)
