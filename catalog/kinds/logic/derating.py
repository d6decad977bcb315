"""The kinds `derating`, what becomes of an upset in each flip-flop, and `hardening`, what to harden first."""

from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind, choice_field, name_field, own_field

_OF_FLIP_FLOPS = (
    own_field("rank", "count", "positive"),
    *map(name_field, ("flip_flop", "net", "cell", "block")),
    own_field("trials", "count", "positive"),
    *(own_field(f"{fate}_probability", "number", "not negative") for fate in ("failure", "latent", "detected")),
)
_OF_ITEMS = (
    own_field("rank", "count", "positive"),
    choice_field("type", "flip-flop", "gate"),
    *map(name_field, ("name", "net", "cell", "block")),
    *(
        own_field(name, "number", "not negative")
        for name in ("rate_per_day", "latent_per_day", "added_um2", "spent_um2", "remaining_per_day")
    ),
    own_field("shortest_list_rank", "count", "positive"),
)


def _finish_derating(draft: Draft) -> None:
    for name in ("rank", "flip_flop", "failure_probability", "latent_probability"):
        draft.require(name)


def _finish_hardening(draft: Draft) -> None:
    for name in ("rank", "type", "name", "rate_per_day", "spent_um2", "remaining_per_day"):
        draft.require(name)


DERATING = Kind("derating", "derating_rows", _OF_FLIP_FLOPS, _finish_derating, "computed", keeps_notes=False)
HARDENING = Kind("hardening", "hardening_rows", _OF_ITEMS, _finish_hardening, "computed", keeps_notes=False)
