"""Turn modules into one flat netlist of gates and flip-flops."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from sercat.catalog.common import limits
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.formats.eda import tidying, wires, yosys_cells
from sercat.catalog.formats.eda.modules import ONE, UNKNOWN, ZERO, Instance, Module, Port
from sercat.models.errors import InputError
from sercat.models.logic.library import GATE_ROLES, Cell, Library
from sercat.models.logic.netlist import FLIP_FLOP_ROLES, STATE_ROLES, BoxPin, Constant, FlipFlopPin, Gate, Netlist
from sercat.models.logic.ordering import driven_nets
from sercat.models.logic.signals import supply_level

# Benchmarks define their flip-flop under these names, by behaviour or by switches.
_PLAIN_FLIP_FLOP = re.compile(r"d?ff|fflopd", re.IGNORECASE)
_PLAIN_PINS = {"d": "D", "q": "Q", "ck": "CK", "clk": "CK", "clock": "CK", "c": "CK"}
Namer = Callable[[str], str]


class Flattener:
    """`lines` tells where each net is driven, and `open_outputs` which were left out."""

    def __init__(
        self, modules: list[Module], library: Library | None, file: str, black_boxes: Sequence[str] = ()
    ) -> None:
        self.modules, self.cells, self.file = (
            {module.name: module for module in modules},
            library.cells if library else {},
            file,
        )
        if twice := [name for name, count in Counter(module.name for module in modules).items() if count > 1]:
            raise InputError(f"{file} defines the module {listed(twice)} twice: keep one")
        self.flat, self.lines = Module(""), dict[str, int]()
        self.taken: set[str] = set()
        self.sizes: dict[str, int] = {}
        self.boxes, self.open_outputs = tidying.BoxNames(black_boxes), list[str]()
        self.three_state: list[int] = []  # places among the gates
        self.at_supply_pins: dict[str, str] = {}

    def place_of(self, instance: Instance) -> str:
        return f"{self.file}, line {instance.line}" if instance.line else self.file

    def is_plain_flip_flop(self, name: str) -> bool:
        """One that is built of gates or cells is what it says, whatever its name."""
        module = self.modules.get(name)
        pins = [_PLAIN_PINS.get(port.lower(), "") for port in module.ports] if module else ["D", "Q"]
        is_opaque = module is None or bool(module.fault) or not (module.instances or module.body.gates or module.wires)
        is_named_so = _PLAIN_FLIP_FLOP.fullmatch(name) is not None and name not in self.cells
        return is_named_so and is_opaque and sorted(pins) in (["D", "Q"], ["CK", "D", "Q"])

    def is_module(self, name: str) -> bool:
        is_cell = name in self.cells or yosys_cells.cell_named(name) is not None
        return name in self.modules and not is_cell and not self.is_plain_flip_flop(name)

    def top(self, wanted: str | None) -> Module:
        used = {instance.type for module in self.modules.values() for instance in module.instances}
        tops = [name for name in self.modules if name not in used and self.is_module(name)] or list(self.modules)
        if wanted is not None and wanted not in self.modules:
            raise InputError(f'--top: {self.file} has no module "{wanted}". It has {listed(list(self.modules))}')
        if wanted is None and len(tops) != 1:
            raise InputError(f"{self.file} has {len(tops)} top modules: choose with --top among {listed(tops)}")
        return self.modules[tops[0] if wanted is None else wanted]

    def size(self, module: Module, within: tuple[str, ...] = ()) -> int:
        if module.name in within:
            raise InputError(f"{self.file}: the module {module.name} holds itself. Correct it")
        limits.require_at_most(self.file, len(within), limits.MAX_NESTING, "levels of hierarchy", "flatten it")
        if module.name not in self.sizes:
            names = Counter(
                [
                    *(instance.name for instance in module.instances),
                    *(gate.name for gate in module.body.gates if gate.name != gate.net),
                ]
            )
            if twice := [name for name, count in names.items() if count > 1]:
                raise InputError(f"{self.file}: two cells share the name {listed(twice)}. Rename one")
            kinds = Counter(instance.type for instance in module.instances)
            inner = (
                n * self.size(self.modules[k], (*within, module.name)) for k, n in kinds.items() if self.is_module(k)
            )
            self.sizes[module.name] = sum(inner) + kinds.total() + len(module.body.gates) + len(module.wires)
        return self.sizes[module.name]

    def unique(self, net: str) -> str:
        while net in self.taken:
            net += "~"
        self.taken.add(net)
        return net

    def named(self, instance: Instance, order: list[str], cell: Cell | None = None) -> dict[str, list[str]]:
        """The bits at each connected port. Each bit of a cell's bus is a pin."""
        links, place = instance.connections, f"{self.place_of(instance)}: {instance.name} ({instance.type})"
        if links and not links[0].port:
            if len(links) > len(order):
                remedy = f"has only {len(order)} ports. Correct it" if order else "needs its pins by name, as .A(net)"
                raise InputError(f"{place} {remedy}")
            links = [link._replace(port=port) for link, port in zip(links, order, strict=False)]
        if len({link.port for link in links}) < len(links):
            raise InputError(f"{place} names a port twice. Correct it")
        ports = self.modules[instance.type].ports if self.is_module(instance.type) else {}
        found: dict[str, list[str]] = {}
        for link in (link for link in links if link.bits):
            bus = (
                [pin for pin in cell.pin if pin.startswith(f"{link.port}[")]
                if cell and link.port not in cell.pin
                else []
            )
            width = len(ports[link.port].bits) if link.port in ports else len(bus) or 1
            if (bits := link.fitted(width)) is None:
                raise InputError(
                    f"{place} has {len(link.bits)} bits at {link.port}, which takes {width}. Make them match"
                )
            found |= {pin: [bit] for pin, bit in zip(bus, bits, strict=True)} if bus else {link.port: bits}
        return found

    def require_ports(self, instance: Instance, given: list[str], known: list[str]) -> None:
        if unknown := [port for port in given if port not in known]:
            raise InputError(
                f"{self.place_of(instance)}: {instance.name} is a {instance.type}, which has no pin"
                f" {listed(unknown)}. It has {listed(known, 12)}. Check the library's version"
            )

    def add_cell(self, name: str, cell: Cell, nets: dict[str, str], instance: Instance) -> None:
        body, outputs, is_mapped = self.flat.body, cell.pins_of("output"), cell.name in self.cells
        if cell.role == "unknown" or (cell.role == "three-state" and not all(pin.function for pin in outputs)):
            raise InputError(
                f"{self.place_of(instance)}: {name} on {listed(list(nets.values()))} is a {cell.name}, which has no"
                f" function in these cells: import them with a Liberty file that gives one, or give"
                f" --black-box {cell.name}"
            )
        if not is_mapped:  # Yosys's own cells count as bare gates, and their x as 0
            nets = {pin: ZERO if net == UNKNOWN else net for pin, net in nets.items()}
        logic_pins, cell_name = cell.inputs if cell.role in GATE_ROLES else (), cell.name * is_mapped
        inputs = tuple(nets.get(pin) or self.unique(f"{name}/{pin}") for pin in logic_pins)
        for pin in [pin for pin in outputs if pin.name in nets] or outputs[:1]:
            net = nets.get(pin.name) or self.unique(f"{name}/{pin.name}")
            self.lines[net] = instance.line
            self.three_state += [len(body.gates)] * (cell.role == "three-state")
            if cell.role == "tie":
                body.constants.append(Constant(net, pin.function == "1", name, cell.name))
            else:
                mapping = (cell.name, cell.inputs, pin.name) if is_mapped else ("", (), "")
                body.gates.append(Gate(name, pin.function, inputs, net, *mapping))
        data = [pin.name for pin in cell.pins_of("data")]
        if data and nets.keys().isdisjoint(data):  # scan pins may be open, but not all
            nets = nets | {data[0]: self.unique(f"{name}/{data[0]}")}
        pins = (pin for pin in cell.pins_of(*FLIP_FLOP_ROLES) if pin.name in nets)
        body.flip_flop_pins += [FlipFlopPin(name, pin.role, nets[pin.name], cell_name, pin.name) for pin in pins]
        body.bits |= {name: cell.bits} if cell.bits else {}

    def signal_pins(self, cell: Cell | None, nets: dict[str, str]) -> dict[str, str]:
        """Without the supplies: by the library or by name, and any unknown pin on the net of one."""
        known = cell.pin if cell else {}
        supplies = {
            pin: net
            for pin, net in nets.items()
            if (known[pin].role == "supply" if pin in known else supply_level(pin) is not None)
        }
        self.at_supply_pins |= {net: pin for pin, net in supplies.items() if supply_level(pin) is not None}
        return {
            pin: net
            for pin, net in nets.items()
            if pin not in supplies and (pin in known or not (net in supplies.values() or supply_level(net) is not None))
        }

    def add_box(self, name: str, instance: Instance, cell: Cell | None, net_of: Namer) -> None:
        """Its pins take any width. Those of no known direction get theirs once all drivers are known."""
        module, nets = self.modules.get(instance.type), dict[str, str]()
        way = {port: own.direction for port, own in module.ports.items()} if module else {}
        for pin in cell.pins if cell else ():
            way[pin.name.partition("[")[0]] = "output" if pin.role in ("output", *STATE_ROLES) else "input"
        for number, link in enumerate(instance.connections):
            port = link.port or next(iter(list(module.ports)[number:] if module else ()), f"P{number + 1}")
            for place, net in enumerate(reversed(link.bits)):
                nets[f"{port}[{place}]" if link.bits[1:] else port] = net_of(net)
        for pin_name, net in self.signal_pins(cell, nets).items():
            role = way.get(pin_name.partition("[")[0], "").replace("inout", "")
            self.flat.body.box_pins.append(BoxPin(name, role, net, instance.type, pin_name))
            self.lines.setdefault(net, instance.line)

    def unknown_cell(self, name: str, instance: Instance) -> InputError:
        remedy = "Check the library" if self.cells else "Give its library with --cells"
        if instance.type.startswith("$"):
            remedy = "It is one of Yosys's that is not yet made of gates: run synth first"
        return InputError(
            f"{self.place_of(instance)}: {name} is an unknown cell, {instance.type}."
            f"{suggestion(instance.type, [*self.cells, *self.modules])} {remedy}, or give --black-box {instance.type}"
        )

    def add_instance(self, instance: Instance, prefix: str, net_of: Namer) -> None:
        name, module = prefix + instance.name, self.modules.get(instance.type)
        cell = self.cells.get(instance.type) or yosys_cells.cell_named(instance.type)
        if (self.boxes.patterns and self.boxes.take(name, instance.type)) or (cell and cell.role == "macro"):
            self.add_box(name, instance, cell, net_of)
            return
        is_plain = self.is_plain_flip_flop(instance.type)
        if module is None and cell is None and not is_plain:
            if not self.signal_pins(None, {c.port: net_of(c.bits[0]) for c in instance.connections if c.bits}):
                return  # a tap or fill cell, which libraries often leave out
            raise self.unknown_cell(name, instance)
        if module and module.fault and self.is_module(instance.type):
            hint = "" if "--black-box" in module.fault else f", or give --black-box {module.name}"
            raise InputError(module.fault + hint)
        order = list(module.ports) if module else ["CK", "Q", "D"][len(instance.connections) == 2 :] * is_plain
        bits = {port: list(map(net_of, some)) for port, some in self.named(instance, order, cell).items()}
        if cell:
            nets = {port: some[0] for port, some in bits.items()}
            if any(pin not in cell.pin or cell.pin[pin].role == "supply" for pin in nets):
                nets = self.signal_pins(cell, nets)
            self.require_ports(instance, list(nets) * (cell.role != "unknown"), list(cell.pin))
            is_nameless = cell.name not in self.cells and instance.name.startswith("$")
            self.add_cell(nets.get("Q", nets.get("Y", name)) if is_nameless else name, cell, nets, instance)
        elif module and self.is_module(instance.type):
            self.require_ports(instance, list(bits), order)
            inner = {a: b for port, some in bits.items() for a, b in zip(module.ports[port].bits, some, strict=True)}
            self.add_module(module, f"{name}/", inner)
        else:
            nets = {_PLAIN_PINS.get(port.lower(), port): some[0] for port, some in bits.items()}
            self.require_ports(instance, list(nets), ["CK", "Q", "D"])
            data, state = (nets.get(pin) or self.unique(f"{name}/{pin}") for pin in "DQ")
            self.flat.add_flip_flop(name, data, state, nets.get("CK", ""))

    def add_module(self, module: Module, prefix: str, outer: dict[str, str]) -> None:
        known = outer | {net: net for net in (ZERO, ONE, UNKNOWN)}

        def net_of(net: str) -> str:
            return known.get(net) or known.setdefault(net, self.unique(prefix + net))

        for port in module.ports.values() if not prefix else ():
            known |= {bit: net_of(bit) for bit in port.bits}
        self.flat.body.gates += [
            Gate(prefix + gate.name, gate.function, tuple(map(net_of, gate.inputs)), net_of(gate.net))
            for gate in module.body.gates
        ]
        self.flat.body.flip_flop_pins += [
            p._replace(name=prefix + p.name, net=net_of(p.net)) for p in module.body.flip_flop_pins
        ]
        self.flat.body.bits |= {prefix + name: bits for name, bits in module.body.bits.items()}
        self.flat.wires += [(net_of(target), net_of(source)) for target, source in module.wires]
        self.lines |= {net_of(net): line for net, line in module.lines.items()}
        # Cells first, so that a net of this module keeps its name where one further in is spelled the same.
        for instance in sorted(module.instances, key=lambda instance: self.is_module(instance.type)):
            self.add_instance(instance, prefix, net_of)

    def with_ports(self, ports: list[Port], may_be_cut_short: bool) -> Netlist:
        """A port of both directions is an output if anything drives it."""
        body = self.flat.body
        tidying.join_buses(body, self.three_state)
        tidying.box_gates(body, self.boxes)
        self.boxes.require_all_used(self.file)
        tidying.direct_box_pins(self.flat, [bit for direction, bits in ports if direction == "input" for bit in bits])
        driven = {*driven_nets(body), *(target for target, _ in self.flat.wires)}
        for direction, bits in ports:
            for bit in bits:
                if direction == "output" or (direction == "inout" and bit in driven):
                    body.outputs[bit] = bit
                else:
                    body.inputs.append(bit)
        wires.rewire(body, source_of := wires.sources_of(self.flat, self.file, self.lines))
        self.open_outputs = [] if may_be_cut_short else tidying.drop_open_outputs(body)
        at_supply_pins = {source_of.get(net, net): pin for net, pin in self.at_supply_pins.items()}
        wires.rewire(body, tidying.supply_levels(body, at_supply_pins))
        nets = tidying.read_nets(body) | {*body.outputs.values(), *(gate.net for gate in body.gates)}
        body.constants += [Constant(net, net == ONE) for net in (ZERO, ONE) if net in nets]
        return body

    def netlist(self, top: Module, may_be_cut_short: bool = False) -> Netlist:
        """In a format with no mark at its end, an output that nothing drives is a fault, and no spare pin."""
        if top.fault:
            raise InputError(top.fault)
        limits.require_at_most(self.file, self.size(top), limits.MAX_ROWS, "cells and wires", "take a part with --top")
        self.add_module(top, "", {})
        return self.with_ports(list(top.ports.values()), may_be_cut_short)
