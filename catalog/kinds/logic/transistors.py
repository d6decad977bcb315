"""The kinds `transistors`, one row a parameter of a MOS model, and `spice`, what a run of ngspice found."""

import re

import numpy as np

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, choice_field, name_field, own_field, record_field

_PARAMETERS = (
    name_field("model"),
    choice_field("type", "n", "p"),
    name_field("parameter"),
    own_field("value", "number"),
)


def _finish_transistors(draft: Draft) -> None:
    for field in _PARAMETERS:
        draft.require(field.name)
    is_odd = [not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name) for name in draft.text("parameter").tolist()]
    draft.refuse(np.array(is_odd), "parameter", "{value} is no parameter's name. Use small letters and digits")


_NEEDED = {
    "strike": ("gate", "type", "charge_fC", "in_spice", "fate"),
    "pulse": ("gate", "type", "charge_fC"),
    "deck": ("text",),
}
_FINDINGS = (
    record_field(*_NEEDED),
    *map(name_field, ("gate", "net")),
    choice_field("type", "n", "p"),
    *(own_field(name, "number", "not negative") for name in ("charge_fC", "load_fF", "width_ps", "lead_ps")),
    Field("temperature_C", "number", "temperature", unit.TEMPERATURE, "C"),
    *map(name_field, ("in_spice", "fate", "text")),
)


def _finish_spice(draft: Draft) -> None:
    draft.require_records(_NEEDED, optional=list(_NEEDED))


TRANSISTORS = Kind("transistors", "transistors_rows", _PARAMETERS, _finish_transistors, "published", keeps_notes=False)
SPICE = Kind("spice", "spice_rows", _FINDINGS, _finish_spice, "computed", keeps_notes=False)
