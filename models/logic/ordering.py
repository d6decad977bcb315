"""Put a netlist's gates in order, and refuse one that has no meaning."""

from collections import Counter
from collections.abc import Iterable

from sercat.models.errors import InputError
from sercat.models.logic.functions import cover_of
from sercat.models.logic.netlist import STATE_ROLES, Gate, Netlist

_MOST_NAMED = 12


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


def driven_nets(netlist: Netlist) -> list[str]:
    """A net with two drivers is there twice."""
    states = (pin for pin in netlist.flip_flop_pins if pin.role in STATE_ROLES)
    return [
        *netlist.inputs,
        *(c.net for c in netlist.constants),
        *(p.net for p in states),
        *(g.net for g in netlist.gates),
        *netlist.box_nets("output"),
    ]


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


def _driven_once(netlist: Netlist) -> set[str]:
    counts = Counter(driven_nets(netlist))
    for net in (net for net, count in counts.items() if count > 1):
        raise too_many_drivers(net, drivers_of(netlist, net))
    return set(counts)


def _loop_error(loop: list[Gate]) -> NetlistError:
    steps = [f"{_described(gate)} drives {gate.net}" for gate in reversed(loop)]
    return NetlistError(
        f"a combinational loop: {_some(steps, ' -> ')} -> back to the first. Break it with a flip-flop, or give"
        f" --black-box {loop[0].name}",
        loop[0].net,
    )


def _visit(roots: Iterable[str], waiting: dict[str, Gate], order: list[Gate]) -> None:
    """Move the gates behind these nets from `waiting` to `order`, depth first, so that a cone lies together."""
    for root in roots:
        path = {root: iter(waiting[root].inputs)} if root in waiting else {}
        stack = list(path)
        while stack:
            for net in path[stack[-1]]:
                if net in path:
                    raise _loop_error([waiting[member] for member in stack[stack.index(net) :]])
                if net in waiting:
                    path[net] = iter(waiting[net].inputs)
                    stack.append(net)
                    break
            else:
                del path[stack[-1]]
                order.append(waiting.pop(stack.pop()))


def _require_driven(netlist: Netlist, gates: list[Gate], driven: set[str]) -> None:
    readers = {net: f"the output {port}" for port, net in netlist.outputs.items() if net not in driven}
    readers |= {pin.net: f"the flip-flop {pin.name}" for pin in netlist.data_pins if pin.net not in driven}
    readers |= {net: _described(gate) for gate in gates for net in gate.inputs if net not in driven}
    if readers:
        named = _some([f"{net}, which {reader} reads" for net, reader in readers.items()], "; ")
        raise NetlistError(f"nothing drives the net {named}. Drive it, or make it an input", next(iter(readers)))


def in_order(netlist: Netlist) -> tuple[list[Gate], list[str]]:
    """The gates, each after those that feed it; and the undriven nets that reach no flip-flop or output."""
    for gate in netlist.gates:
        try:
            cover_of(gate.function, len(gate.inputs))
        except InputError as error:
            raise NetlistError(f"the gate {gate.name}: {error}", gate.net) from None
    driven, waiting = _driven_once(netlist), {gate.net: gate for gate in netlist.gates}
    order: list[Gate] = []
    _visit([*(pin.net for pin in netlist.data_pins), *netlist.outputs.values()], waiting, order)
    _visit(netlist.box_nets("input"), waiting, order)
    watched = len(order)
    _visit(list(waiting), waiting, order)
    _require_driven(netlist, order[:watched], driven)
    return order, list(dict.fromkeys(net for gate in order[watched:] for net in gate.inputs if net not in driven))
