"""The kind `strikes`: SEMM's collection history. `record` tells which of four things a row is."""

import numpy as np

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, own_field
from sercat.models.collection.history import TIME_EDGES_NS

INTERVALS = (*(f"until_{round(edge_ns * 1000)}_ps_fC" for edge_ns in TIME_EDGES_NS), "later_fC")
BALANCE = ("made_fC", "collected_fC", "recombined_fC", "lost_fC")

_NEEDED = {
    "source": ("source", "particle", "trials", "cell_area_um2", "packet_fC", "least_charge_fC"),
    "terminal": ("terminal", "weight"),
    "event": ("event", "weight", *BALANCE),
    "charge": ("event", "cell_x", "cell_y", "terminal", *INTERVALS),
}
_FIELDS = (
    fields.record_field(*_NEEDED),
    own_field("source", "text"),
    fields.PARTICLE,
    Field("energy_MeV", "number", "energy", unit.ENERGY, None, "positive"),
    fields.SIDE,
    *(own_field(name, "count", "positive") for name in ("trials", "bits")),
    *(own_field(name, "number", "positive") for name in ("trials_per_cm2_h", "emission_per_cm2_h", "cell_area_um2")),
    *(own_field(name, "number", "not negative") for name in ("packet_fC", "least_charge_fC")),
    *(own_field(name, "text") for name in ("structure_sha256", "has_package", "has_boron", "funnels")),
    own_field("all_sources", "json"),
    fields.CAVEATS,
    own_field("event", "count", "positive"),
    own_field("weight", "number"),
    *(own_field(name, "number", "not negative") for name in BALANCE),
    own_field("cell_x", "count"),
    own_field("cell_y", "count"),
    own_field("terminal", "text"),
    *(own_field(name, "number", "not negative") for name in INTERVALS),
)


def _finish(draft: Draft) -> None:
    is_a = draft.require_records(_NEEDED, optional=("event", "charge"))
    event, energy_MeV = draft.numbers("event"), np.nan_to_num(draft.numbers("energy_MeV"))
    draft.refuse(is_a["event"] & (event != np.cumsum(is_a["event"])), "event", "{value} is out of turn: count from 1")
    draft.refuse(is_a["event"] & (draft.numbers("weight") <= 0), "weight", "{value} must be above zero")
    draft.refuse(is_a["event"] & ~np.isin(energy_MeV, energy_MeV[is_a["source"]]), "event", "{value} has no source row")
    draft.refuse(is_a["charge"] & (event > is_a["event"].sum()), "event", "{value} has no event row")
    known = np.isin(draft.text("terminal"), draft.text("terminal")[is_a["terminal"]])
    draft.refuse(is_a["charge"] & ~known, "terminal", "{value} has no terminal row")


STRIKES = Kind("strikes", "strikes_rows", _FIELDS, _finish, usual_origin="computed", keeps_notes=False)
