"""Liberty: what each cell computes, and how long it takes."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from sercat.catalog.formats.eda.liberty_syntax import Group, names_in, parsed, table_of
from sercat.catalog.formats.eda.sources import finite
from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.logic.functions import MOST_TABLE_INPUTS, function_of_table
from sercat.models.logic.library import EDGES, STORING_ROLES, Arc, Cell, Pin, Window

_DELAY_ARCS = ("combinational", "combinational_rise", "combinational_fall", "rising_edge", "falling_edge")


class _Scales(NamedTuple):
    ps: float
    fF: float
    input_fF: float
    templates: dict[str, Group]


def recognises(content: str) -> bool:
    return re.search(r"\blibrary\s*\([^)]*\)\s*\{", content) is not None


def _scale(library: Group, attribute: str, factors: dict[str, float], usual: str, file: str) -> float:
    unit = re.fullmatch(rf"([\d.]+)\W*({'|'.join(factors)})", library.get(attribute, usual).lower())
    if unit is None:
        raise InputError(f"{file} states no usable {attribute}, so its numbers have no size. Add it")
    return finite(unit[1], file) * factors[unit[2]]


def _numbers(text: str, place: str) -> Floats:
    return np.array([finite(word, place) for word in re.findall(r"[^\s,]+", text)])


def _table(group: Group, scales: _Scales, place: str) -> tuple[Floats, Floats, Floats]:
    """The slews, the loads and the times, whichever way round the file has them."""
    template = scales.templates.get("".join(group.names), group)
    names = [template.get(f"variable_{n}") for n in (1, 2)]
    axes = [_numbers(group.get(f"index_{n}") or template.get(f"index_{n}", "0"), place) for n in (1, 2)]
    values = _numbers(group.get("values"), place) * scales.ps
    if values.size != axes[0].size * axes[1].size or not values.size or any((np.diff(a) <= 0).any() for a in axes):
        raise InputError(f"{place}: the table {group.kind} does not fit its indices. Get a fresh copy")
    values = values.reshape(axes[0].size, axes[1].size)
    if "capacitance" in names[0]:
        axes, values = axes[::-1], values.T
    return axes[0] * scales.ps, axes[1] * scales.fF, values


def _on_grid(table: tuple[Floats, Floats, Floats], slews_ps: Floats, loads_fF: Floats) -> Floats:
    return Arc(*table, table[2]).at(slews_ps[:, None], loads_fF[None, :])[0]


def _arcs(pins: dict[str, Group], scales: _Scales, place: str) -> dict[tuple[str, str, str], Arc]:
    """Where an arc has a table for each state of the other inputs, their mean."""
    tables = defaultdict(list)
    for name, pin in pins.items():
        for timing in (t for t in pin.of_kind("timing") if t.get("timing_type", "combinational") in _DELAY_ARCS):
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


def _stored_roles(state: Group, pins: dict[str, Group], inputs: list[str], outputs: list[str]) -> dict[str, str]:
    """A clock gate has only a table of states, and its data pins are those with a setup time."""
    data = names_in(state.get("next_state") or state.get("data_in")) or {
        name for name in inputs if any(t.get("timing_type").startswith("setup") for t in pins[name].of_kind("timing"))
    }
    roles = {name: "data" if name in data else "control" for name in inputs}
    stored = state.names[:2] if state.kind != "statetable" else state.names[-1:]
    for name in outputs:
        table = table_of(pins[name].get("function") or pins[name].get("state_function"), stored)
        # With one output, its polarity cannot matter.
        unknown = "state" if len(outputs) == 1 else "output"
        roles[name] = unknown if table is None else "state" if table >> 1 & 1 else "inverse"
    return roles


def _functions(pins: dict[str, Group], inputs: list[str], outputs: list[str]) -> list[str] | None:
    tables = [
        table_of(pins[name].get("function"), inputs) if len(inputs) <= MOST_TABLE_INPUTS else None for name in outputs
    ]
    known = [table for table in tables if table is not None]
    return [function_of_table(t, len(inputs)) if inputs else str(t) for t in known] if known == tables else None


def _cell(group: Group, scales: _Scales, file: str) -> Cell:
    name = "".join(group.names)
    pins, place = {name: pin for pin in group.of_kind("pin") for name in pin.names}, f"{file}, cell {name}"
    inputs, outputs = ([n for n, pin in pins.items() if pin.get("direction") == way] for way in ("input", "output"))
    roles = dict.fromkeys((name for pin in group.of_kind("pg_pin") for name in pin.names), "supply")
    roles |= {name: "input" for name, pin in pins.items() if pin.get("direction") == "inout"}
    roles |= dict.fromkeys(inputs, "input") | dict.fromkeys(outputs, "output")
    states, functions, window = list(group.of_kind("ff", "latch", "statetable")), None, None
    if any(group.of_kind("bus", "bundle", "ff_bank", "latch_bank")) or len(states) > 1:
        role = "unknown"
    elif any(pins[name].get("three_state") for name in roles.keys() & pins.keys()):
        role = "three-state"
    elif states:
        roles |= _stored_roles(states[0], pins, inputs, outputs)
        data = [name for name in inputs if roles[name] == "data"]
        role = (
            "unknown" if not data or "output" in roles.values() else "flip-flop" if states[0].kind == "ff" else "latch"
        )
        window = _window(pins, data, scales, place)
    else:
        functions = _functions(pins, inputs, outputs)
        role = "physical" if not outputs else "unknown" if functions is None else "logic" if inputs else "tie"
    function_of = dict(zip(outputs, functions or [], strict=False))

    def capacitance_fF(pin: str) -> float:
        stated = [pins[pin].get(f"{edge}capacitance") for edge in ("", "rise_", "fall_")] if pin in inputs else ["0"]
        return next((finite(text, place) * scales.fF for text in stated if text), scales.input_fF)

    listed = tuple(Pin(pin, use, capacitance_fF(pin), function_of.get(pin, "")) for pin, use in roles.items())
    return Cell(
        name, role, listed, arcs=_arcs(pins, scales, place) if role in ("logic", *STORING_ROLES) else {}, window=window
    )


def read(content: str, file: str) -> list[Cell]:
    cells = []
    for library in parsed(content, file).of_kind("library"):
        templates = {"".join(group.names): group for group in library.of_kind("lu_table_template")}
        is_timed = bool(templates) or "capacitance" in content
        ps = _scale(library, "time_unit", {"ps": 1, "ns": 1e3, "us": 1e6}, "1ns", file)
        fF = _scale(library, "capacitive_load_unit", {"ff": 1, "pf": 1e3}, "" if is_timed else "1ff", file)
        scales = _Scales(ps, fF, finite(library.get("default_input_pin_cap", "0"), file) * fF, templates)
        cells += [_cell(group, scales, file) for group in library.of_kind("cell")]
    return cells
