"""Liberty: what each cell computes, and how long it takes."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from sercat.catalog.formats.eda import liberty_states
from sercat.catalog.formats.eda.liberty_syntax import Group, parsed, table_of
from sercat.catalog.formats.eda.sources import finite
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.logic.functions import MOST_TABLE_INPUTS, function_of_table
from sercat.models.logic.library import EDGES, GATE_ROLES, STORING_ROLES, Arc, Cell, Pin, Window
from sercat.models.logic.netlist import Bit

_DELAY_ARCS = ("combinational", "combinational_rise", "combinational_fall", "rising_edge", "falling_edge")
_ENABLE_ARCS = ("three_state_enable", "three_state_enable_rise", "three_state_enable_fall")


class _Scales(NamedTuple):
    ps: float
    fF: float
    input_fF: float
    templates: dict[str, Group]
    bus_types: dict[str, Group]


def recognises(content: str) -> bool:
    return re.search(r"\blibrary\s*\([^)]*\)\s*\{", content) is not None


def _scale(library: Group, attribute: str, factors: dict[str, float], usual: str, file: str) -> float:
    unit = re.fullmatch(rf"([\d.]+(?:e[-+]?\d+)?)\W*({'|'.join(factors)})", library.get(attribute, usual).lower())
    if unit is None:
        raise InputError(f"{file} states no usable {attribute}, so its numbers have no size. Add it")
    return finite(unit[1], file) * factors[unit[2]]


def _numbers(text: str, place: str) -> Floats:
    return np.array([finite(word, place) for word in re.findall(r"[^\s,]+", text)])


def _table(group: Group, scales: _Scales, place: str) -> tuple[Floats, Floats, Floats]:
    """The slews, the loads and the times, whichever way round the file has them."""
    template = scales.templates.get("".join(group.names), group)
    names = [template.get(f"variable_{n}") for n in (1, 2, 3)]
    axes = [_numbers(group.get(f"index_{n}") or template.get(f"index_{n}", "0"), place) for n in (1, 2, 3)]
    values, shape = _numbers(group.get("values"), place) * scales.ps, [axis.size for axis in axes]
    if values.size != np.prod(shape) or not values.size or any((np.diff(a) <= 0).any() for a in axes):
        raise InputError(f"{place}: the table {group.kind} does not fit its indices. Get a fresh copy")
    other = next((n for n, name in enumerate(names) if name.startswith("related_out")), 2)  # the load of another output
    values = np.moveaxis(values.reshape(shape), other, 0)[0]
    del names[other], axes[other]
    if "capacitance" in names[0]:
        axes, values = axes[::-1], values.T
    return axes[0] * scales.ps, axes[1] * scales.fF, values


def _on_grid(table: tuple[Floats, Floats, Floats], slews_ps: Floats, loads_fF: Floats) -> Floats:
    return Arc(*table, table[2]).at(slews_ps[:, None], loads_fF[None, :])[0]


def _arcs(pins: dict[str, Group], scales: _Scales, place: str) -> dict[tuple[str, str, str], Arc]:
    """Where an arc has a table for each state of the other inputs, their mean."""
    tables, kinds = defaultdict(list), _DELAY_ARCS + _ENABLE_ARCS
    for name, pin in pins.items():
        for timing in (t for t in pin.of_kind("timing") if t.get("timing_type", "combinational") in kinds):
            for edge in EDGES:
                found = [
                    _table(group, scales, place)
                    for kind in (f"cell_{edge}", f"{edge}_transition")
                    for group in timing.of_kind(kind)
                ]
                for related in timing.get("related_pin").split() if len(found) == 2 else ():
                    tables[related, name, edge].append(found)
    arcs = {}
    for key, pairs in tables.items():
        slews_ps, loads_fF, _ = pairs[0][0]
        delay_ps, transition_ps = np.mean([[_on_grid(t, slews_ps, loads_fF) for t in pair] for pair in pairs], axis=0)
        arcs[key] = Arc(slews_ps, loads_fF, delay_ps, transition_ps)
    return arcs


def _window(pins: dict[str, Group], data: list[str], scales: _Scales, place: str) -> Window | None:
    """The longest times of any data pin, at the sharpest edges that the tables list."""
    times_ps = defaultdict(list)
    for timing in (timing for name in data for timing in pins[name].of_kind("timing")):
        for table in timing.of_kind("rise_constraint", "fall_constraint"):
            key = f"{timing.get('timing_type').partition('_')[0]}_{table.kind[:4]}_ps"
            times_ps[key].append(_numbers(table.get("values") or "?", place)[0] * scales.ps)
    return (
        Window(*(float(max(times_ps[key])) for key in Window._fields))
        if all(map(times_ps.get, Window._fields))
        else None
    )


def _bus_types(group: Group) -> dict[str, Group]:
    return {"".join(bus.names): bus for bus in group.of_kind("type")}


def _stored_roles(cell: Group, pins: dict[str, Group], bits: tuple[Bit, ...], data: set[str]) -> dict[str, str]:
    """With one output, its polarity cannot matter to a cell whose bits are not understood."""
    inputs, outputs = ([n for n, pin in pins.items() if pin.get("direction") == way] for way in ("input", "output"))
    roles = {name: "data" if name in data else "control" for name in inputs}
    if not bits and len(outputs) == 1 == len(list(cell.of_kind(*liberty_states.STATE_GROUPS))):
        return roles | {outputs[0]: "state"}
    shown = {bit.state_pin: "state" for bit in bits} | {bit.inverse_pin: "inverse" for bit in bits}
    return roles | {name: shown.get(name, "output") for name in outputs}


def _functions(expressions: list[str], inputs: list[str]) -> list[str] | None:
    tables = [table_of(text, inputs) if len(inputs) <= MOST_TABLE_INPUTS else None for text in expressions]
    known = [table for table in tables if table is not None]
    return [function_of_table(t, len(inputs)) if inputs else str(t) for t in known] if known == tables else None


def _as_a_gate(cell: Group, pins: dict[str, Group], inputs: list[str], outputs: list[str]) -> tuple[str, list[str]]:
    """The role of a cell that stores nothing from cycle to cycle, and its outputs' functions."""
    floating = {name: pin.get("three_state") for name, pin in pins.items() if pin.get("three_state")}
    role = "three-state" if floating else "physical" if not outputs else "logic" if inputs else "tie"
    expressions = [f"({pins[name].get('function')})&!({floating.get(name, '0')})" for name in outputs]
    if any(cell.of_kind(*liberty_states.STATE_GROUPS)):
        role, expressions = "clock-gate", liberty_states.clock_gate_functions(cell, pins, outputs) or [""]
    functions = _functions(expressions, inputs) if floating.keys() <= set(outputs) else None
    return ("three-state" if floating else "unknown", []) if functions is None else (role, functions)


def _memory_bits(cell: Group) -> int | None:
    for memory in cell.of_kind("memory"):
        if all((widths := [memory.get("address_width"), memory.get("word_width")])[n].isdigit() for n in (0, 1)):
            return int(widths[1]) << min(int(widths[0]), 40)
    return None


def _cell(group: Group, scales: _Scales, file: str) -> Cell:
    name = "".join(group.names)
    (pins, members), place = liberty_states.pins_of(group, scales.bus_types | _bus_types(group)), f"{file}, cell {name}"
    inputs, outputs = ([n for n, pin in pins.items() if pin.get("direction") == way] for way in ("input", "output"))
    roles = dict.fromkeys((name for pin in group.of_kind("pg_pin") for name in pin.names), "supply")
    roles |= {name: "input" for name, pin in pins.items() if pin.get("direction") == "inout"}
    roles |= dict.fromkeys(inputs, "input") | dict.fromkeys(outputs, "output")
    (role, functions), window, bits = _as_a_gate(group, pins, inputs, outputs), None, tuple[Bit, ...]()
    states = [state.kind for state in group.of_kind(*liberty_states.STATE_GROUPS)]
    if role == "unknown" and states:
        bits, data = liberty_states.bits_of(group, pins, members), liberty_states.data_pins(group, pins, members)
        roles |= _stored_roles(group, pins, bits, data)
        window = _window(pins, [name for name in inputs if name in data], scales, place)
        if "data" in roles.values() and "output" not in roles.values():
            role = "flip-flop" if states[0].startswith("ff") else "latch"
    is_macro = any(group.of_kind("memory", "bus")) or group.get("is_macro_cell") == "true"
    if is_macro and role in ("unknown", "three-state") and not functions:
        role = "macro"
    function_of = dict(zip(outputs, functions, strict=False))

    def capacitance_fF(pin: str) -> float:
        stated = [pins[pin].get(f"{edge}capacitance") for edge in ("", "rise_", "fall_")] if pin in inputs else ["0"]
        return next((finite(text, place) * scales.fF for text in stated if text), scales.input_fF)

    return Cell(
        name,
        role,
        tuple(Pin(pin, use, capacitance_fF(pin), function_of.get(pin, "")) for pin, use in roles.items()),
        arcs=_arcs(pins, scales, place) if role in (*GATE_ROLES, *STORING_ROLES) else {},
        window=window,
        bits=bits if role in STORING_ROLES and not (len(bits) == 1 and bits[0].is_plain) else (),
        stated_area_um2=max(finite(group.get("area", "0"), place), 0) or None,
        memory_bits=_memory_bits(group),
    )


def read(content: str, file: str) -> list[Cell]:
    cells = []
    for library in parsed(content, file).of_kind("library"):
        templates = {"".join(group.names): group for group in library.of_kind("lu_table_template")}
        is_timed = bool(templates) or "capacitance" in content
        ps = _scale(library, "time_unit", {"ps": 1, "ns": 1e3, "us": 1e6}, "1ns", file)
        fF = _scale(library, "capacitive_load_unit", {"ff": 1, "pf": 1e3}, "" if is_timed else "1ff", file)
        scales = _Scales(
            ps, fF, finite(library.get("default_input_pin_cap", "0"), file) * fF, templates, _bus_types(library)
        )
        cells += [_cell(group, scales, file) for group in library.of_kind("cell")]
    return cells
