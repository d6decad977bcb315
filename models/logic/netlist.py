"""A flat netlist, by names."""

from dataclasses import dataclass, field
from typing import NamedTuple

STATE_ROLES = ("state", "inverse")
FLIP_FLOP_ROLES = ("data", "control", *STATE_ROLES)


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
    """A pin of a flip-flop or latch. Errors are watched for at `data`; clocks, sets and resets are `control`."""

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
    """`outputs` maps each port to its net."""

    inputs: list[str] = field(default_factory=list)
    outputs: dict[str, str] = field(default_factory=dict)
    gates: list[Gate] = field(default_factory=list)
    flip_flop_pins: list[FlipFlopPin] = field(default_factory=list)
    constants: list[Constant] = field(default_factory=list)

    @property
    def flip_flops(self) -> dict[str, str]:
        """The cell of each."""
        return {pin.name: pin.cell for pin in self.flip_flop_pins}

    @property
    def data_pins(self) -> list[FlipFlopPin]:
        return [pin for pin in self.flip_flop_pins if pin.role == "data"]
