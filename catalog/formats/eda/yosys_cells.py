"""The gates and flip-flops that Yosys's `synth` leaves, which need no library. Their names spell their pins' levels."""

import re
from functools import cache

from sercat.catalog.formats.eda.liberty_syntax import names_in, table_of
from sercat.models.logic.functions import function_of_table
from sercat.models.logic.library import Cell, Pin
from sercat.models.logic.netlist import Bit

_GATES = {
    "BUF": "A",
    "NOT": "!A",
    "AND": "A&B",
    "NAND": "!(A&B)",
    "OR": "A|B",
    "NOR": "!(A|B)",
    "XOR": "A^B",
    "XNOR": "!(A^B)",
    "ANDNOT": "A&!B",
    "ORNOT": "A|!B",
    "MUX": "A&!S | B&S",
    "NMUX": "!(A&!S | B&S)",
    "MUX4": "A&!S&!T | B&S&!T | C&!S&T | D&S&T",
    "AOI3": "!(A&B | C)",
    "OAI3": "!((A|B)&C)",
    "AOI4": "!(A&B | C&D)",
    "OAI4": "!((A|B)&(C|D))",
    "TBUF": "A&E",
}
# The pins that the letters of each name stand for, with the clock or a latch's enable first. V is a reset's value.
_STORING = {
    "DFF": ("C", "CRV"),
    "DFFE": ("CE", "CRVE"),
    "SDFF": ("CRV",),
    "SDFFE": ("CRVE",),
    "SDFFCE": ("CRVE",),
    "DFFSR": ("CSR",),
    "DFFSRE": ("CSRE",),
    "ALDFF": ("CL",),
    "ALDFFE": ("CLE",),
    "DLATCH": ("E", "ERV"),
    "DLATCHSR": ("ESR",),
}


def _function(expression: str, inputs: list[str]) -> str:
    return function_of_table(table_of(expression, inputs) or 0, len(inputs))


def _storing_cell(name: str, family: str, letters: dict[str, str]) -> Cell:
    (clock, clock_level), *others = letters.items()
    when = {pin: pin if level == "P" else f"!{pin}" for pin, level in others if pin != "V"} | {"acts": "acts"}
    taken = {"R": letters.get("V", "0"), "S": "1", "L": "AD"}
    from_the_data = {"SDFF": "R acts", "SDFFE": "E R acts", "SDFFCE": "R E acts"}.get(family, "E acts S R L").split()
    expression = "D"
    for pin in (pin for pin in from_the_data if pin in when):
        chosen, otherwise = (taken[pin], expression) if pin in taken else (expression, "state")
        expression = f"({when[pin]})&({chosen}) | !({when[pin]})&({otherwise})"
    read = sorted(names_in(expression) - {"acts", "state"})
    is_data = {pin: pin in ("D", "E") or family.startswith("SDFF") for pin in read}
    triggers = ("high", "low") if clock == "E" else ("rise", "fall")
    bit = Bit(_function(expression, ["acts", *read, "state"]), clock, triggers[clock_level == "N"], tuple(read))
    pins = [Pin(pin, "data" if is_data[pin] else "control") for pin in read]
    return Cell(
        name,
        "latch" if clock == "E" else "flip-flop",
        (*pins, Pin(clock, "control"), Pin("Q", "state")),
        bits=() if bit.is_plain else (bit,),
    )


@cache
def cell_named(name: str) -> Cell | None:
    if (parts := re.fullmatch(r"\$_([A-Z0-9]+)_(?:([NP01]+)_)?", name)) is None:
        return None
    family, levels = parts[1], parts[2] or ""
    if family in _GATES and not levels:
        inputs = sorted(names_in(_GATES[family]))
        pins = (*(Pin(pin, "input") for pin in inputs), Pin("Y", "output", function=_function(_GATES[family], inputs)))
        return Cell(name, "three-state" if family == "TBUF" else "logic", pins)
    for letters in _STORING.get(family, ()):
        if re.fullmatch("".join("[01]" if pin == "V" else "[NP]" for pin in letters), levels):
            return _storing_cell(name, family, dict(zip(letters, levels, strict=True)))
    return None
