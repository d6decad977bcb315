"""A flat netlist, by names."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sercat.models.logic.functions import truth_table

STATE_ROLES = ("state", "inverse")
FLIP_FLOP_ROLES = ("data", "control", *STATE_ROLES)
BUS_PIN = "bus"  # begins the `pin` of a gate that joins three-state outputs
TRIGGERS = ("rise", "fall", "high", "low")  # of a flip-flop's clock, or a latch's enable
PLAIN_FUNCTION = "any 11- 0-1"  # of a `Bit`: the data at a clock, and else what it holds


class Gate(NamedTuple):
    """One output of a cell. A gate that is not mapped to a library has no `cell` and no pin names."""

    name: str
    function: str
    inputs: tuple[str, ...]
    net: str
    cell: str = ""
    pins: tuple[str, ...] = ()
    pin: str = ""


class FlipFlopPin(NamedTuple):
    """A pin of a flip-flop or latch. Clocks, sets and resets are `control`, and its other inputs `data`."""

    name: str
    role: str
    net: str
    cell: str = ""
    pin: str = ""


class Bit(NamedTuple):
    """What a flip-flop stores next. `function` reads whether its clock acts, its `pins`, and the bit itself."""

    function: str
    clock: str
    trigger: str
    pins: tuple[str, ...]
    state_pin: str = "Q"
    inverse_pin: str = ""

    @property
    def is_plain(self) -> bool:
        plain = truth_table(PLAIN_FUNCTION, 3)
        return self.trigger == "rise" and len(self.pins) == 1 and truth_table(self.function, 3) == plain


class BoxPin(NamedTuple):
    """A pin of a black box, whose `role` is input or output."""

    name: str
    role: str
    net: str
    cell: str = ""
    pin: str = ""


class Constant(NamedTuple):
    """`name` and `cell` are those of a tie cell."""

    net: str
    value: bool
    name: str = ""
    cell: str = ""


@dataclass
class Netlist:
    """`outputs` maps each port to its net. `bits` are those of the flip-flops that are no plain D ones."""

    inputs: list[str] = field(default_factory=list)
    outputs: dict[str, str] = field(default_factory=dict)
    gates: list[Gate] = field(default_factory=list)
    flip_flop_pins: list[FlipFlopPin] = field(default_factory=list)
    constants: list[Constant] = field(default_factory=list)
    bits: dict[str, tuple[Bit, ...]] = field(default_factory=dict)
    box_pins: list[BoxPin] = field(default_factory=list)

    @property
    def flip_flops(self) -> dict[str, str]:
        """The cell of each."""
        return {pin.name: pin.cell for pin in self.flip_flop_pins}

    @property
    def boxes(self) -> dict[str, str]:
        """The cell of each."""
        return {pin.name: pin.cell for pin in self.box_pins}

    def box_nets(self, role: str) -> list[str]:
        return [pin.net for pin in self.box_pins if pin.role == role]

    @property
    def data_pins(self) -> list[FlipFlopPin]:
        return [pin for pin in self.flip_flop_pins if pin.role == "data"]
