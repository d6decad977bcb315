"""A netlist as its file has it: modules, with instances of cells and of each other."""

from dataclasses import dataclass, field
from typing import NamedTuple

from sercat.models.logic.netlist import FlipFlopPin, Netlist

ZERO, ONE, UNKNOWN = "1'b0", "1'b1", "1'bx"  # nets that every module shares


class Connection(NamedTuple):
    """`port` is empty in a list by position. Bits go from the most significant; a `number` fits any width."""

    port: str
    bits: list[str]
    is_number: bool = False

    def fitted(self, width: int) -> list[str] | None:
        """The bits for a target of this width, if they fit."""
        if len(self.bits) != width and not (self.is_number and ONE not in self.bits[:-width]):
            return None
        return [UNKNOWN if self.bits[0] == UNKNOWN else ZERO] * (width - len(self.bits)) + self.bits[-width:]


class Instance(NamedTuple):
    name: str
    type: str
    connections: list[Connection]
    line: int


class Port(NamedTuple):
    direction: str
    bits: list[str]


@dataclass
class Module:
    """`body` holds its gates and flip-flops. `wires` are a target and its source. `lines` tell where a net is driven.

    A `fault` refuses the module, but only if it is used.
    """

    name: str
    ports: dict[str, Port] = field(default_factory=dict)
    body: Netlist = field(default_factory=Netlist)
    wires: list[tuple[str, str]] = field(default_factory=list)
    instances: list[Instance] = field(default_factory=list)
    lines: dict[str, int] = field(default_factory=dict)
    fault: str = ""

    def add_port(self, direction: str, net: str) -> None:
        """For formats with no buses, where one name may be an input and an output."""
        is_taken = net in self.ports and self.ports[net].direction != direction
        self.ports[f"{net} {direction}" if is_taken else net] = Port(direction, [net])

    def add_flip_flop(self, name: str, data: str, state: str, clock: str = "") -> None:
        pins = [FlipFlopPin(name, "data", data, pin="D"), FlipFlopPin(name, "state", state, pin="Q")]
        if clock:
            pins.append(FlipFlopPin(name, "control", clock, pin="CK"))
        self.body.flip_flop_pins += pins
