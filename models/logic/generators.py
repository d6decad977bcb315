"""Textbook circuits of any size."""

from sercat.models.logic.netlist import FlipFlopPin, Gate, Netlist


def _gate(netlist: Netlist, function: str, *inputs: str, net: str = "") -> str:
    net = net or f"n{len(netlist.gates) + 1}"
    netlist.gates.append(Gate(net, function, inputs, net))
    return net


def _register(netlist: Netlist, data: str, state: str) -> None:
    netlist.flip_flop_pins += [FlipFlopPin(state, "data", data), FlipFlopPin(state, "state", state)]


def _bus(name: str, bits: int) -> list[str]:
    return [f"{name}{bit}" for bit in range(bits)]


def _add(netlist: Netlist, first: list[str], second: list[str]) -> list[str]:
    """Ripple carry. Bits go from the least significant, and the sum has one more than the longer number."""
    total, carry = [], list[str]()
    for place in range(max(len(first), len(second))):
        a, b, *c = [*first[place : place + 1], *second[place : place + 1], *carry]
        half, not_both = _gate(netlist, "xor", a, b), _gate(netlist, "nand", a, b)
        total.append(_gate(netlist, "xor", half, *c) if c else half)
        carry = [
            _gate(netlist, "nand", not_both, _gate(netlist, "nand", half, *c)) if c else _gate(netlist, "not", not_both)
        ]
    return total + carry


def adder(bits: int) -> Netlist:
    netlist = Netlist(inputs=[*_bus("a", bits), *_bus("b", bits)])
    netlist.outputs = {net: net for net in _add(netlist, _bus("a", bits), _bus("b", bits))}
    return netlist


def multiplier(bits: int) -> Netlist:
    """An array of ripple-carry adders."""
    netlist = Netlist(inputs=[*_bus("a", bits), *_bus("b", bits)])
    product, *rows = ([_gate(netlist, "and", a, b) for a in _bus("a", bits)] for b in _bus("b", bits))
    for shift, row in enumerate(rows, 1):
        product[shift:] = _add(netlist, product[shift:], row)
    netlist.outputs = {net: net for net in product}
    return netlist


def counter(bits: int) -> Netlist:
    """It counts up while `enable` is 1, and takes the value of `d` while `load` is 1."""
    netlist = Netlist(inputs=["enable", "load", *_bus("d", bits)])
    carry, keep = "enable", _gate(netlist, "not", "load")
    for data, state in zip(_bus("d", bits), _bus("q", bits), strict=True):
        counted = _gate(netlist, "nand", keep, _gate(netlist, "xor", state, carry))
        _register(netlist, _gate(netlist, "nand", counted, _gate(netlist, "nand", "load", data)), state)
        carry = _gate(netlist, "and", state, carry)
    netlist.outputs = {net: net for net in (*_bus("q", bits), carry)}
    return netlist


def alu(bits: int) -> Netlist:
    """A register takes the sum, AND, OR or XOR of itself and `a`, as s1 s0 count from 0. One output tells of zero."""
    netlist, states = Netlist(inputs=["s0", "s1", *_bus("a", bits)]), _bus("q", bits)
    low, high = ([_gate(netlist, "not", select), select] for select in ("s0", "s1"))
    total, zero = _add(netlist, _bus("a", bits), states), []
    for a, state, added in zip(_bus("a", bits), states, total, strict=False):
        choices = [added, *(_gate(netlist, function, a, state) for function in ("and", "or", "xor"))]
        chosen = [_gate(netlist, "nand", net, low[i % 2], high[i // 2]) for i, net in enumerate(choices)]
        zero.append(_gate(netlist, "nand", *chosen))
        _register(netlist, zero[-1], state)
    parts = [_gate(netlist, "nor", *zero[start : start + 4]) for start in range(0, bits, 4)]
    netlist.outputs = {net: net for net in (*states, total[-1], _gate(netlist, "and", *parts, net="zero"))}
    return netlist
