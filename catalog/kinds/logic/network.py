"""The kind `network`: a trained network's inputs and weights, the circuits that trained it, and its scores."""

from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind, choice_field, name_field, own_field, record_field

# What a score was tested on: all pairs of a gate and a watched net, or those that one path joins.
HELD_OUT, UNSEEN = "held-out samples", "unseen circuits"
SINGLE_HELD_OUT, SINGLE_UNSEEN = "single paths held out", "single paths of unseen circuits"
_NEEDED = {
    "network": ("design", "labels"),
    "circuit": ("name", "netlist_sha256"),
    "input": ("name", "mean", "scale", "highest"),
    "weight": ("layer", "from_unit", "to_unit", "weight"),
    "score": ("design", "tested_on", "class", "samples", "predicted", "correct"),
}
_FIELDS = (
    record_field(*_NEEDED),
    *map(name_field, ("design", "labels")),
    fields.CAVEATS,
    *map(name_field, ("name", "netlist_sha256")),
    own_field("mean", "number"),
    own_field("scale", "number", "positive"),
    own_field("highest", "number"),
    choice_field("layer", "hidden", "output"),
    *(own_field(name, "count", "not negative") for name in ("from_unit", "to_unit")),
    own_field("weight", "number"),
    name_field("tested_on"),
    *(own_field(name, "count", "not negative") for name in ("class", "samples", "predicted", "correct")),
)


def _finish(draft: Draft) -> None:
    draft.require_records(_NEEDED, optional=("score",))


NETWORK = Kind("network", "network_rows", _FIELDS, _finish, usual_origin="computed", keeps_notes=False)
