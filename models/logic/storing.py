"""What each flip-flop stores at the next clock, as inner gates: they take no time, and no particle strikes them.

A cycle is one edge of every clock. A gate in a clock's path lets the edge through when its output follows the clock.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

from sercat.models.logic import signals
from sercat.models.logic.functions import MOST_TABLE_INPUTS, cover_of, function_of_table, restricted
from sercat.models.logic.netlist import PLAIN_FUNCTION, Bit, FlipFlopPin, Gate, Netlist
from sercat.models.logic.ordering import driven_nets

LOW, HIGH = "level 0", "level 1"  # no net of a netlist has a space in its name
_LEVEL_OF = {LOW: False, HIGH: True}


class Store(NamedTuple):
    """One stored bit, by its nets. `watched` is that of its next value; or its data pins', if that is unknown."""

    name: str
    instance: str
    state: str
    inverse: str
    watched: tuple[str, ...]

    @property
    def net(self) -> str:
        """That by which a user knows it."""
        return self.inverse if " " in self.state else self.state


@dataclass
class Storage:
    """`clocks` has each input that is one, with whether the edge that acts rises. `resets` and `scan_enables` are the
    inputs that drive such pins, and `control_nets` the nets at clocks, sets and resets. The rest name flip-flops."""

    stores: list[Store] = field(default_factory=list)
    gates: list[Gate] = field(default_factory=list)
    clocks: set[tuple[str, bool]] = field(default_factory=set)
    resets: set[str] = field(default_factory=set)
    scan_enables: set[str] = field(default_factory=set)
    control_nets: set[str] = field(default_factory=set)
    latches: list[str] = field(default_factory=list)
    on_derived_clocks: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)


@cache
def _passing_edges(function: str, is_clock: tuple[bool, ...]) -> str:
    """Whether a gate passes an edge. At a clock's pin, it reads whether one arrives there."""
    inputs, cover = len(is_clock), cover_of(function, len(is_clock))
    clocks = [1 << pin for pin in range(inputs) if is_clock[pin]]
    levels = [sum(some) for some in product(*((0, clock) for clock in clocks))]
    table = 0
    for state in range(1 << inputs):
        steady = [state & ~sum(clocks) | level for level in levels]
        passes = any(cover.value(s) != cover.value(s ^ clock) for clock in clocks if state & clock for s in steady)
        table |= passes << state
    return function_of_table(table, inputs)


@cache
def _with_open_pins_idle(
    function: str, levels: tuple[bool | None, ...], open_pins: tuple[int, ...]
) -> tuple[bool, ...]:
    """The levels at the open pins that leave the flip-flop reading the most of its others."""

    def still_read(chosen: tuple[bool, ...]) -> int:
        level_at = dict(zip(open_pins, chosen, strict=True))
        return len(restricted(function, tuple(level_at.get(pin, level) for pin, level in enumerate(levels)))[1])

    return max(product((False, True), repeat=len(open_pins)), key=still_read)


class _Builder:
    def __init__(self, netlist: Netlist, gates: Sequence[Gate]) -> None:
        self.netlist, self.gates, self.storage = netlist, gates, Storage()
        self.inputs, self.tied = set(netlist.inputs), {constant.net for constant in netlist.constants}
        self.origins: dict[str, tuple[str, bool]] = {}
        self.edge_at: dict[str, str] = {}  # for each net of a clock, the net that tells whether its edge comes

    @cached_property
    def driver(self) -> dict[str, Gate]:
        return {gate.net: gate for gate in self.gates}

    @cached_property
    def driven(self) -> set[str]:
        return set(driven_nets(self.netlist))

    def origin(self, start: str) -> tuple[str, bool]:
        """The net behind buffers and clock gates, and whether they invert it."""
        if start not in self.origins:
            net, inverted = start, False
            while gate := self.driver.get(net):
                clocks = [place for place, pin in enumerate(gate.pins) if signals.is_clock(pin)]
                if len(gate.inputs) > 1 and len(clocks) != 1:
                    break
                net, inverted = gate.inputs[clocks[0] if clocks else 0], inverted != (gate.function == "not")
            self.origins[start] = net, inverted
        return self.origins[start]

    def net_of(self, name: str, function: str, nets: Sequence[str]) -> str:
        """A new inner gate's, unless the function is a constant or one of these nets."""
        function, kept = restricted(function, tuple(_LEVEL_OF.get(net) for net in nets))
        if not kept:
            return HIGH if function == "1" else LOW
        if function == "buf":
            return nets[kept[0]]
        self.storage.gates.append(Gate(name, function, tuple(nets[place] for place in kept), name))
        return name

    def trace_clocks(self, edge_nets: set[str], level_nets: set[str]) -> None:
        direct = {self.origin(net)[0] for net in edge_nets} & self.inputs
        roots = direct | set(filter(signals.is_clock, self.inputs))
        wanted, self.edge_at = edge_nets | level_nets, dict.fromkeys(roots, HIGH)
        for gate in reversed(self.gates):
            if gate.net in wanted:
                wanted.update(gate.inputs)
        for gate in (gate for gate in self.gates if gate.net in wanted and len(gate.inputs) <= MOST_TABLE_INPUTS):
            if any(is_clock := tuple(net in self.edge_at for net in gate.inputs)):
                nets = [self.edge_at.get(net, net) for net in gate.inputs]
                self.edge_at[gate.net] = self.net_of(f"{gate.net} edge", _passing_edges(gate.function, is_clock), nets)
        self.storage.clocks |= {(root, True) for root in roots & wanted - direct}

    def when_active(self, name: str, clock: str, trigger: str) -> str:
        """The net that is 1 in the cycles in which this clock or enable lets new data in."""
        if clock not in self.driven:
            return HIGH
        if trigger in ("high", "low"):
            self.storage.latches.append(name)
            if clock not in self.edge_at:
                return clock if trigger == "high" else self.net_of(f"{name} open", "not", [clock])
        self.storage.control_nets.add(clock)
        root, inverted = self.origin(clock)
        if root in self.inputs and trigger in ("rise", "fall"):
            self.storage.clocks.add((root, inverted != (trigger == "rise")))
        if clock not in self.edge_at and root not in self.tied:
            self.storage.on_derived_clocks.append(name)
        return self.edge_at.get(clock, LOW if root in self.tied else HIGH)

    def store_of(self, name: str, instance: str, bit: Bit, net_at: dict[str, str]) -> Store:
        state = net_at.get(bit.state_pin, f"{name} state")
        nets = [self.when_active(name, net_at.get(bit.clock, ""), bit.trigger)]
        nets += [*(net_at.get(pin, "") for pin in bit.pins), state]
        if open_pins := tuple(place for place in range(1, len(nets) - 1) if nets[place] not in self.driven):
            idle = _with_open_pins_idle(bit.function, tuple(_LEVEL_OF.get(net) for net in nets), open_pins)
            for place, level in zip(open_pins, idle, strict=True):
                nets[place] = HIGH if level else LOW
        following = self.net_of(f"{name} next", bit.function, nets)
        return Store(name, instance, state, net_at.get(bit.inverse_pin, ""), (following,))

    def stores_of(self, name: str, pins: list[FlipFlopPin]) -> Iterator[Store]:
        if bits := self.netlist.bits.get(name):
            net_at, clocks = {pin.pin: pin.net for pin in pins}, {bit.clock for bit in bits}
            for pin in pins:
                if pin.role == "control" and pin.pin not in clocks:
                    self.storage.resets |= {self.origin(pin.net)[0]} & self.inputs
                    self.storage.control_nets.add(pin.net)
                elif signals.is_test_mode(pin.pin):
                    self.storage.scan_enables |= {self.origin(pin.net)[0]} & self.inputs
            for bit in bits:
                own = f"{name}/{bit.state_pin or bit.inverse_pin}" if bits[1:] else name
                yield self.store_of(own, name, bit, net_at)
            return
        data, control, state, inverse = (
            [pin.net for pin in pins if pin.role == role] for role in ("data", "control", "state", "inverse")
        )
        store = Store(name, name, state[0] if state else f"{name} state", "".join(inverse[:1]), (*dict.fromkeys(data),))
        if len(data) != 1 or control[1:]:
            self.storage.unknown.append(name)
        elif control:
            nets = [self.when_active(name, control[0], "rise"), data[0], store.state]
            store = store._replace(watched=(self.net_of(f"{name} next", PLAIN_FUNCTION, nets),))
        yield store

    def built(self) -> Storage:
        pins_of, edge_nets, level_nets = defaultdict(list), set[str](), set[str]()
        for pin in self.netlist.flip_flop_pins:
            pins_of[pin.name].append(pin)
        for name, pins in pins_of.items():
            controls = {pin.pin: pin.net for pin in pins if pin.role == "control"}
            for bit in (bit for bit in self.netlist.bits.get(name, ()) if bit.clock in controls):
                (edge_nets if bit.trigger in ("rise", "fall") else level_nets).add(controls[bit.clock])
            if name not in self.netlist.bits and len(controls) == 1:
                edge_nets.update(controls.values())
        if edge_nets or level_nets:
            self.trace_clocks(edge_nets, level_nets)
        self.storage.stores = [store for name, pins in pins_of.items() for store in self.stores_of(name, pins)]
        return self.storage


def storage_of(netlist: Netlist, gates: Sequence[Gate]) -> Storage:
    """`gates` are the netlist's, in order."""
    return _Builder(netlist, gates).built()
