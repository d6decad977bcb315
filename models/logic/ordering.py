"""Put a netlist's gates in order, and refuse one that has no meaning."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, chain, count, filterfalse, repeat
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Indices
from sercat.models.errors import InputError
from sercat.models.logic.functions import cover_of
from sercat.models.logic.netlist import STATE_ROLES, Gate, Netlist
from sercat.models.logic.numbering import numbered, places_in_spans

_MOST_NAMED = 12
_WAITING, _ON_PATH, _DONE = range(3)


class NetlistError(InputError):
    """`net` is where the fault lies, so that a reader can name its line."""

    def __init__(self, message: str, net: str = "") -> None:
        super().__init__(message)
        self.net = net


def _some(names: list[str], joint: str = ", ") -> str:
    more = [f"and {len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []
    return joint.join([*names[:_MOST_NAMED], *more])


def _described(gate: Gate) -> str:
    return f"{gate.name} ({gate.cell or gate.function.split()[0]})"


def _source_nets(netlist: Netlist) -> list[str]:
    states = (pin.net for pin in netlist.flip_flop_pins if pin.role in STATE_ROLES)
    return [*netlist.inputs, *(constant.net for constant in netlist.constants), *states]


def driven_nets(netlist: Netlist) -> list[str]:
    """A net with two drivers is there twice."""
    return [*_source_nets(netlist), *map(attrgetter("net"), netlist.gates), *netlist.box_nets("output")]


def drivers_of(netlist: Netlist, net: str) -> list[str]:
    return [
        *["the input port"] * netlist.inputs.count(net),
        *(tie.name or f"the constant {tie.value:d}" for tie in netlist.constants if tie.net == net),
        *(f"the flip-flop {p.name}" for p in netlist.flip_flop_pins if p.net == net and p.role in STATE_ROLES),
        *(_described(gate) for gate in netlist.gates if gate.net == net),
        *(f"the black box {pin.name}" for pin in netlist.box_pins if pin.net == net and pin.role == "output"),
    ]


def too_many_drivers(net: str, drivers: list[str]) -> NetlistError:
    return NetlistError(f"the net {net} has {len(drivers)} drivers: {_some(drivers, ' and ')}. Leave it one", net)


def _require_one_driver(netlist: Netlist) -> None:
    for net, drivers in Counter(driven_nets(netlist)).items():
        if drivers > 1:
            raise too_many_drivers(net, drivers_of(netlist, net))


def _loop_error(loop: list[Gate]) -> NetlistError:
    steps = [f"{_described(gate)} drives {gate.net}" for gate in reversed(loop)]
    return NetlistError(
        f"a combinational loop: {_some(steps, ' -> ')} -> back to the first. Break it with a flip-flop, or give"
        f" --black-box {loop[0].name}",
        loop[0].net,
    )


class _Walk:
    """Depth first, so that a cone lies together. A gate is its place in the netlist, and -1 is any other driver."""

    def __init__(self, gates: list[Gate], inputs: Iterable[int], drivers: list[int]) -> None:
        self.gates, self.starts, self.drivers = gates, [0, *accumulate(inputs)], drivers
        self.states = [_WAITING] * len(gates) + [_DONE]
        self.order: list[int] = []

    def visit(self, roots: Iterable[int]) -> None:
        """Add the gates behind these to `order`. On the stack, a gate on the path waits as its number plus `shift`."""
        starts, drivers, states, shift = self.starts, self.drivers, self.states, len(self.gates)
        stack = [root for root in roots if states[root] != _DONE][::-1]
        while stack:
            gate = stack.pop()
            if gate >= shift:
                states[gate - shift] = _DONE
                self.order.append(gate - shift)
            elif states[gate] == _WAITING:
                states[gate] = _ON_PATH
                stack.append(gate + shift)
                stack += drivers[starts[gate] : starts[gate + 1]][::-1]
            elif states[gate] == _ON_PATH:
                path = stack[stack.index(gate + shift) :]
                raise _loop_error([self.gates[each - shift] for each in path if each >= shift])


def _require_driven(netlist: Netlist, gates: list[Gate], driven: set[str]) -> None:
    readers = {net: f"the output {port}" for port, net in netlist.outputs.items() if net not in driven}
    readers |= {pin.net: f"the flip-flop {pin.name}" for pin in netlist.data_pins if pin.net not in driven}
    readers |= {net: _described(gate) for gate in gates for net in gate.inputs if net not in driven}
    if readers:
        named = _some([f"{net}, which {reader} reads" for net, reader in readers.items()], "; ")
        raise NetlistError(f"nothing drives the net {named}. Drive it, or make it an input", next(iter(readers)))


def _require_functions(gates: list[Gate], shapes: list[tuple[str, int]], shape: Indices) -> None:
    for number, (function, inputs) in enumerate(shapes):
        try:
            cover_of(function, inputs)
        except InputError as error:
            gate = gates[np.argmax(shape == number)]
            raise NetlistError(f"the gate {gate.name}: {error}", gate.net) from None


class Wiring(NamedTuple):
    """Private. The gates, each after those that feed it, and their inputs in turn."""

    gates: list[Gate]
    nets: list[str]  # by gate
    shapes: list[tuple[str, int]]  # each function that there is, with its count of inputs
    shape: Indices  # by gate
    driver: Indices  # by input: the place of a gate, or -1
    other_nets: list[str]  # of the inputs that no gate drives
    undriven: list[str]  # which reach no flip-flop or output


def wiring_of(netlist: Netlist) -> Wiring:
    """Private. Each name is looked up once, and the rest is done on numbers."""
    gates = netlist.gates
    functions, inputs, nets = (list(map(attrgetter(name), gates)) for name in ("function", "inputs", "net"))
    counts, read = list(map(len, inputs)), list(chain.from_iterable(inputs))
    shapes, shape = numbered(zip(functions, counts, strict=True))
    _require_functions(gates, shapes, shape)
    place_of, sources = dict(zip(nets, count())), [*_source_nets(netlist), *netlist.box_nets("output")]
    if len(place_of) + len({net for net in sources if net not in place_of}) < len(nets) + len(sources):
        _require_one_driver(netlist)
    walk = _Walk(gates, counts, list(map(place_of.get, read, repeat(-1))))
    ends = [*(pin.net for pin in netlist.data_pins), *netlist.outputs.values()]
    walk.visit(place_of.get(net, -1) for net in (*ends, *netlist.box_nets("input")))
    watched = len(walk.order)
    walk.visit(range(len(gates)))

    order, place_in_order = np.array(walk.order, np.intp), np.full(len(gates) + 1, -1)
    place_in_order[order] = np.arange(order.size)
    starts = np.array(walk.starts)
    edges = places_in_spans(starts[order], np.diff(starts)[order])
    driver = place_in_order[np.array(walk.drivers, np.intp)[edges]]
    ordered, other_nets = [gates[place] for place in walk.order], [read[edge] for edge in edges[driver < 0].tolist()]
    wanted = [*other_nets, *(net for net in ends if net not in place_of)]
    undriven = list(dict.fromkeys(filterfalse(set(sources).__contains__, wanted)))
    if undriven:
        _require_driven(netlist, ordered[:watched], {*nets, *sources})
    return Wiring(ordered, [nets[place] for place in walk.order], shapes, shape[order], driver, other_nets, undriven)


def in_order(netlist: Netlist) -> tuple[list[Gate], list[str]]:
    """The gates, each after those that feed it; and the undriven nets that reach no flip-flop or output."""
    wiring = wiring_of(netlist)
    return wiring.gates, wiring.undriven
