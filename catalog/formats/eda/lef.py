"""The Library Exchange Format: the size of each cell, and its pins."""

import re
from typing import NamedTuple

from sercat.catalog.formats.eda.sources import finite, line_at
from sercat.models.errors import InputError
from sercat.models.logic.library import Cell, Pin


class Macro(NamedTuple):
    """`origin_um` is added to the layout's coordinates to put the cell's corner at zero."""

    cell: Cell
    origin_um: tuple[float, float]


def recognises(content: str) -> bool:
    return (
        re.search(
            r"^\s*(MACRO\s+\S+\s*$|MACRO\s+\S+\s+[A-Z]|MANUFACTURINGGRID|END\s+LIBRARY|SITE\s+\S+\s*$)",
            content,
            re.MULTILINE,
        )
        is not None
    )


def _pin(name: str, body: str) -> Pin:
    if re.search(r"\bUSE\s+(POWER|GROUND)", body, re.IGNORECASE):
        return Pin(name, "supply")
    return Pin(name, "output" if re.search(r"\bDIRECTION\s+OUTPUT", body, re.IGNORECASE) else "input")


def _macro(name: str, body: str, place: str) -> Macro:
    size, origin = (
        re.search(r"\bSIZE\s+(\S+)\s+BY\s+([^\s;]+)", body),
        re.search(r"\bORIGIN[\s(]+(\S+)\s+([^\s;)]+)", body),
    )
    if size is None or min(finite(word, place) for word in size.groups()) <= 0:
        raise InputError(f"{place}: the macro {name} has no SIZE above zero. Add it")
    pins = tuple(_pin(*found) for found in re.findall(r"\bPIN\s+(\S+)\s(.*?)\bEND\s+\1(?!\S)", body, re.DOTALL))
    role = "unknown" if any(pin.role == "output" for pin in pins) else "physical"
    x_um, y_um = (finite(word, place) for word in (origin.groups() if origin else "00"))
    foreign = re.search(r"\bFOREIGN\s+\S+[\s(]+([-+.\d]\S*)\s+([^\s;)]+)", body)  # the corner, in the layout
    if foreign and any(corner_um := [finite(word, place) for word in foreign.groups()]):
        x_um, y_um = -corner_um[0], -corner_um[1]
    return Macro(Cell(name, role, pins, (float(size[1]), float(size[2]))), (x_um, y_um))


def read(content: str, file: str) -> list[Macro]:
    text = re.sub(r'"[^"\n]*"|#.*', "", content)
    text = re.sub(
        r"\bPROPERTYDEFINITIONS.*?END\s+PROPERTYDEFINITIONS", lambda m: "\n" * m[0].count("\n"), text, flags=re.DOTALL
    )
    openings, macros = list(re.finditer(r"^[ \t]*MACRO\s+(\S+)", text, re.MULTILINE)), []
    for opening, after in zip(openings, [*openings[1:], None], strict=False):
        body, place = text[opening.end() : after and after.start()], f"{file}, line {line_at(text, opening.start())}"
        if not re.search(rf"\bEND\s+{re.escape(opening[1])}(?!\S)", body):
            raise InputError(
                f"{place}: the macro {opening[1]} has no END, and the file may be cut short. Copy it again"
            )
        macros.append(_macro(opening[1], body, place))
    return macros
