"""The Liberty cells that store something: flip-flops, latches, banks of them, and clock gates."""

import re
from collections.abc import Iterator, Mapping

from sercat.catalog.formats.eda.liberty_syntax import Group, names_in, substituted, table_of
from sercat.models.logic import signals
from sercat.models.logic.functions import MOST_TABLE_INPUTS, function_of_table
from sercat.models.logic.netlist import Bit

STATE_GROUPS = ("ff", "latch", "statetable", "ff_bank", "latch_bank")
_ACTS, _STATE = "_clock_acts", "_state"


def pins_of(cell: Group, types: Mapping[str, Group]) -> tuple[dict[str, Group], dict[str, list[str]]]:
    """Each pin, with what it takes from its bundle or bus; and the pins of each of those, in order."""
    pins, members = {name: pin for pin in cell.of_kind("pin") for name in pin.names}, {}
    for group in cell.of_kind("bundle", "bus"):
        whole, own = "".join(group.names), {name: pin for pin in group.of_kind("pin") for name in pin.names}
        members[whole] = re.findall(r'[^\s",]+', group.get("members")) or list(own)
        bus = types.get(group.get("bus_type"), Group("", []))
        if all((ends := [bus.get("bit_from"), bus.get("bit_to")])[end].isdigit() for end in (0, 1)):
            first, last = map(int, ends)
            step = 1 if first <= last else -1
            members[whole] = [f"{whole}[{index}]" for index in range(first, last + step, step)[:4096]]
        for name in members[whole]:
            pin = own.get(name) or next((p for n, p in own.items() if ":" in n), Group("pin", [name]))
            pins[name] = Group("pin", [name], group.attributes | pin.attributes, [*group.groups, *pin.groups])
    return pins, members


def output_function(pin: Group) -> str:
    return pin.get("function") or pin.get("state_function")


def _when_transparent(state: Group, clock: str) -> str:
    """What the latch of a clock gate takes in."""
    if state.kind != "statetable":
        return state.get("data_in")
    terms = ["0"]
    for row in (row.split(":") for row in state.get("table").split(",")):
        levels = dict(zip(state.names, row[0].split(), strict=False))
        if row[-1].strip() == "H":
            literals = (f"{'!' * (v == 'L')}{name}" for name, v in levels.items() if name != clock and v != "-")
            terms.append("&".join(["1", *literals]))
    return "|".join(terms)


def clock_gate_functions(cell: Group, pins: Mapping[str, Group], outputs: list[str]) -> list[str] | None:
    """Within a cycle, a clock gate's latch holds what it read before the edge. So the cell is a gate of its inputs."""
    clocks = [name for name, pin in pins.items() if pin.get("clock_gate_clock_pin") == "true"]
    states = list(cell.of_kind(*STATE_GROUPS))
    if len(clocks) != 1 or len(states) != 1 or not states[0].names:
        return None
    taken, names = _when_transparent(states[0], clocks[0]), states[0].names
    inner = {name: taken for name, pin in pins.items() if pin.get("direction") == "internal"}
    inner |= {names[-1]: taken} if states[0].kind == "statetable" else {names[-1]: f"!({taken})", names[0]: taken}
    return [substituted(output_function(pins[name]), inner) for name in outputs]


def _next_expression(state: Group, pins: Mapping[str, Group], named: Mapping[str, str]) -> tuple[str, str, str]:
    """What is stored next, the clock's pin, and its trigger."""
    is_latch = state.kind.startswith("latch")
    clocked, data, clear, preset = (
        substituted(state.get(attribute), named)
        for attribute in (*(("enable", "data_in") if is_latch else ("clocked_on", "next_state")), "clear", "preset")
    )
    readers = sorted(names_in(clocked))
    clock = max(readers, key=lambda n: (n in pins and pins[n].get("clock") == "true", signals.is_clock(n)), default="")
    high, low = (substituted(clocked or "0", {clock: level}) for level in "10")
    on_rise = bool(table_of(f"({high})&!({low})", readers))
    acts = f"{_ACTS}&(({high})^({low}))"
    stored = f"{acts}&({data or '0'}) | !({acts})&{_STATE}"
    set_, unset = f"({preset or '0'})", f"!({clear or '0'})"
    both_set = state.get("clear_preset_var1") == "H"
    trigger = ("high" if on_rise else "low") if is_latch else "rise" if on_rise else "fall"
    return f"{set_} | {unset}&({stored})" if both_set else f"{unset}&({set_} | {stored})", clock, trigger


def _bit(state: Group, pins: Mapping[str, Group], named: Mapping[str, str], outputs: list[str]) -> Bit | None:
    own = dict(zip(state.names, (_STATE, f"!{_STATE}"), strict=False))
    expression, clock, trigger = _next_expression(state, pins, {**named, **own})
    read = tuple(name for name in pins if name in names_in(expression))
    if len(read) + 2 > MOST_TABLE_INPUTS or (table := table_of(expression, [_ACTS, *read, _STATE])) is None:
        return None
    shown = {table_of(substituted(output_function(pins[name]), own), [_STATE]): name for name in outputs}
    return Bit(function_of_table(table, len(read) + 2), clock, trigger, read, shown.get(0b10, ""), shown.get(0b01, ""))


def _bits(cell: Group, pins: Mapping[str, Group], members: Mapping[str, list[str]]) -> Iterator[Bit | None]:
    outputs = [name for name, pin in pins.items() if pin.get("direction") == "output"]
    for state in cell.of_kind(*STATE_GROUPS):
        if not state.kind.endswith("_bank"):
            yield None if state.kind == "statetable" else _bit(state, pins, {}, outputs)
            continue
        width = min(int(state.names[-1]), 4096) if state.names and state.names[-1].isdigit() else 0
        for place in range(width):
            named = {whole: some[place] for whole, some in members.items() if len(some) == width}
            yield _bit(state, pins, named, [name for name in outputs if name in named.values()])


def bits_of(cell: Group, pins: Mapping[str, Group], members: Mapping[str, list[str]]) -> tuple[Bit, ...]:
    """None at all, unless each is understood and shown at some output."""
    bits = list(_bits(cell, pins, members))
    known = tuple(bit for bit in bits if bit and (bit.state_pin or bit.inverse_pin))
    return known if len(known) == len(bits) else ()


def data_pins(cell: Group, pins: Mapping[str, Group], members: Mapping[str, list[str]]) -> set[str]:
    """A cell that has only a table of states tells them by their setup time."""
    read = {
        n for state in cell.of_kind(*STATE_GROUPS) for n in names_in(state.get("next_state") or state.get("data_in"))
    }
    return {name for whole in read for name in members.get(whole, [whole])} or {
        name
        for name, pin in pins.items()
        if any(t.get("timing_type").startswith("setup") for t in pin.of_kind("timing"))
    }
