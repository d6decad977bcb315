"""The kind `cells`: a library's cells, pins, sensitive zones and tables of delay."""

import numpy as np

from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind, choice_field, name_field, own_field, record_field
from sercat.catalog.kinds.logic.bits import BIT_FIELDS, require_bits
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError
from sercat.models.logic.functions import MOST_STATE_INPUTS, cover_of
from sercat.models.logic.library import CELL_ROLES, EDGES, PIN_ROLES, STORING_ROLES, Cell, Window

_BOX = ("x0_um", "y0_um", "x1_um", "y1_um")
_NEEDED = {
    "cell": ("cell", "role"),
    "pin": ("cell", "pin", "role", "capacitance_fF"),
    "zone": ("cell", "type", "net", "area_um2", *_BOX),
    "delay": ("cell", "from_pin", "pin", "edge", "slew_ps", "load_fF", "delay_ps", "transition_ps"),
    "bit": ("cell", "function", "trigger"),
}
_FIELDS = (
    record_field(*_NEEDED),
    name_field("cell"),
    choice_field("role", *CELL_ROLES, *PIN_ROLES),
    *(own_field(name, "number", "positive") for name in ("width_um", "height_um")),
    *(own_field(name, "number") for name in Window._fields),
    *map(name_field, ("pin", "function")),
    own_field("capacitance_fF", "number", "not negative"),
    choice_field("type", "n", "p"),
    name_field("net"),
    *(own_field(name, "number") for name in ("area_um2", *_BOX)),
    *map(name_field, ("sensitive_in", "floating_in", "from_pin")),
    choice_field("edge", *EDGES),
    *(own_field(name, "number") for name in ("slew_ps", "load_fF", "delay_ps", "transition_ps")),
    name_field("pins"),
    *BIT_FIELDS,
    own_field("memory_bits", "count", "positive"),
)


def _check(cell: Cell) -> None:
    digits = len(cell.inputs) if len(cell.inputs) <= MOST_STATE_INPUTS else 1
    if any(len(state) != digits or state.strip("01") for zone in cell.zones for state in zone.sensitive_in):
        raise InputError(f"each state of a zone needs {digits} of 0 and 1")
    if cell.role in STORING_ROLES and not cell.pins_of("data"):
        raise InputError("a flip-flop needs a data pin")
    for pin in cell.pins_of("output") if cell.role in ("logic", "clock-gate") else ():
        cover_of(pin.function, len(cell.inputs))


def _finish(draft: Draft) -> None:
    from sercat.catalog.kinds.logic.cell_tables import library_of  # here, since that imports the kinds

    is_a, names = draft.require_records(_NEEDED, optional=("pin", "zone", "delay", "bit")), draft.text("cell").tolist()
    require_bits(draft, is_a["bit"])
    known = set(draft.text("cell")[is_a["cell"]].tolist())
    draft.refuse(np.array([name not in known for name in names]), "cell", "{value} has no cell row. Add one")
    for cell in library_of(Table(draft.columns, draft.lines.size)).cells.values():
        try:
            _check(cell)
        except InputError as error:
            raise InputError(f"{draft.file}, cell {cell.name}: {error}. Correct it") from None


CELLS = Kind("cells", "cells_rows", _FIELDS, _finish, usual_origin="published", keeps_notes=False)
