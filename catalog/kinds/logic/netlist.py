"""The kind `netlist`: ports, constants, gates, flip-flops and black boxes. `record` tells which a row is."""

from collections import Counter

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind, choice_field, name_field, record_field
from sercat.catalog.kinds.logic.bits import BIT_FIELDS, require_bits
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError
from sercat.models.logic.netlist import FLIP_FLOP_ROLES, Netlist
from sercat.models.logic.ordering import NetlistError, in_order

_NEEDED = {
    "library": ("name",),
    "input": ("name", "net"),
    "output": ("name", "net"),
    "constant": ("net", "function"),
    "flip-flop": ("name", "role", "net"),
    "gate": ("name", "function", "net"),
    "bit": ("name", "function", "trigger"),
    "black-box": ("name", "role", "net"),
}
_FIELDS = (
    record_field(*_NEEDED),
    *map(name_field, ("name", "cell", "function", "pins", "inputs", "pin", "net")),
    choice_field("role", *FLIP_FLOP_ROLES, "input", "output"),
    *BIT_FIELDS,
)


def _require_distinct_names(netlist: Netlist) -> None:
    counts = Counter([*((g.name, g.pin) for g in netlist.gates), *((p.name, p.pin) for p in netlist.flip_flop_pins)])
    twice = {name for (name, _), count in counts.items() if count > 1}
    if twice := twice | (netlist.flip_flops.keys() & {gate.name for gate in netlist.gates}):
        raise NetlistError(f"two cells share the name {listed(sorted(twice))}. Rename one")


def _finish(draft: Draft) -> None:
    from sercat.catalog.kinds.logic.netlist_tables import netlist_of  # here, since that imports the kinds

    if not draft.has("net").any():
        raise InputError(f"{draft.file} holds no gate and no port. Check that it is the netlist")
    is_a = draft.require_records(_NEEDED, optional=list(_NEEDED))
    draft.refuse(is_a["constant"] & ~np.isin(draft.text("function"), ["0", "1"]), "function", "{value} must be 0 or 1")
    require_bits(draft, is_a["bit"])
    netlist = netlist_of(Table(draft.columns, draft.lines.size))
    try:
        undriven = in_order(netlist)[1]
        _require_distinct_names(netlist)
        if not (netlist.outputs or netlist.data_pins or netlist.box_pins):
            raise NetlistError("there is no output and no flip-flop, so no error could be seen. Declare the outputs")
    except NetlistError as error:
        readers = (error.net in inputs.split() for inputs in draft.text("inputs").tolist())
        line = draft.lines[draft.text("net") == error.net].max(initial=0) or next(iter(draft.lines[list(readers)]), 0)
        raise InputError(f"{draft.file}{f', line {line}' if line else ''}: {error}") from None
    if undriven:
        draft.warnings.append(
            Finding(
                Code.UNDRIVEN_NETS,
                f"{draft.file}: nothing drives {listed(undriven)}, which reaches no flip-flop or output",
            )
        )


NETLIST = Kind("netlist", "netlist_rows", _FIELDS, _finish, usual_origin="published", keeps_notes=False)
