"""What is settled once a netlist is flat: buses with three-state drivers, black boxes, supplies and open outputs."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from sercat.catalog.common.wording import listed, wildcard
from sercat.catalog.formats.eda.modules import ONE, UNKNOWN, ZERO, Module
from sercat.models.errors import InputError
from sercat.models.logic import signals
from sercat.models.logic.functions import MOST_INPUTS
from sercat.models.logic.netlist import BUS_PIN, BoxPin, Gate, Netlist
from sercat.models.logic.ordering import driven_nets


class BoxNames:
    """What --black-box names: cells, modules, instances or nets, where * stands for any text."""

    def __init__(self, patterns: Sequence[str]) -> None:
        self.patterns = {text: re.compile(wildcard(text)) for text in patterns}
        self.used: set[str] = set()

    def take(self, *names: str) -> bool:
        found = {text for text, pattern in self.patterns.items() if any(map(pattern.fullmatch, filter(None, names)))}
        self.used |= found
        return bool(found)

    def require_all_used(self, file: str) -> None:
        if unused := [text for text in self.patterns if text not in self.used]:
            raise InputError(f"--black-box: {file} has no cell, module, instance or gate called {listed(unused)}")


def join_buses(body: Netlist, three_state: Collection[int]) -> None:
    """Each of these gates gives 0 while it floats, so a bus is the OR of its drivers. It is named after the last."""
    drivers = defaultdict(list)
    for place in three_state:
        drivers[body.gates[place].net].append(place)
    for bus, places in ((bus, places) for bus, places in drivers.items() if places[1:]):
        for place in places:
            body.gates[place] = body.gates[place]._replace(net=f"{bus}~{body.gates[place].name}")
        nets, name = [body.gates[place].net for place in places], body.gates[places[-1]].name
        while nets:
            some, nets = nets[:MOST_INPUTS], nets[MOST_INPUTS:]
            net = f"{bus}~{len(nets)}" if nets else bus
            body.gates.append(Gate(name, "or", tuple(some), net, pin=f"{BUS_PIN}{len(nets) or ''}"))
            nets += [net] * bool(nets)


def box_gates(body: Netlist, names: BoxNames) -> None:
    boxed = {gate.name for gate in body.gates if names.take(gate.name, gate.net)} if names.patterns else set()
    for gate in (gate for gate in body.gates if gate.name in boxed):
        pins = gate.pins or [f"I{number}" for number in range(1, len(gate.inputs) + 1)]
        body.box_pins += [BoxPin(gate.name, "input", n, gate.cell, p) for n, p in zip(gate.inputs, pins, strict=True)]
        body.box_pins.append(BoxPin(gate.name, "output", gate.net, gate.cell, gate.pin or "O"))
    body.gates = [gate for gate in body.gates if gate.name not in boxed]


def direct_box_pins(flat: Module, inputs: Collection[str]) -> None:
    """A pin of no known direction is an output if nothing else drives its net."""
    body = flat.body
    if any(not pin.role for pin in body.box_pins):
        driven = {*driven_nets(body), *inputs, *(target for target, _ in flat.wires), ZERO, ONE, UNKNOWN}
        for place, pin in ((place, pin) for place, pin in enumerate(body.box_pins) if not pin.role):
            body.box_pins[place] = pin._replace(role="input" if pin.net in driven else "output")
            driven.add(pin.net)


def read_nets(body: Netlist) -> set[str]:
    read = {net for gate in body.gates for net in gate.inputs} | {pin.net for pin in body.flip_flop_pins}
    return read | set(body.box_nets("input"))


def supply_levels(body: Netlist, at_supply_pins: Mapping[str, str]) -> dict[str, str]:
    """The constant for each supply that logic reads and no cell drives. `at_supply_pins` has a pin of each net."""
    levels, read = {}, read_nets(body) | set(body.outputs.values())
    for net in read - (set(driven_nets(body)) - set(body.inputs)):
        level = signals.supply_level(net)
        if (level := signals.supply_level(at_supply_pins.get(net, "")) if level is None else level) is not None:
            levels[net] = ONE if level else ZERO
    return levels


def drop_open_outputs(body: Netlist) -> list[str]:
    """Those that are x, or that nothing drives or reads. Returns their names."""
    used = read_nets(body) - {UNKNOWN} | set(driven_nets(body)) | {ZERO, ONE}
    dropped = [port for port, net in body.outputs.items() if net not in used]
    if len(dropped) == len(body.outputs) and not body.flip_flop_pins:
        return []  # then the fault lies elsewhere, and is named later
    body.outputs = {port: net for port, net in body.outputs.items() if net in used}
    return dropped
