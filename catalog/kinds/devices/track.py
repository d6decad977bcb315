"""The kind `track`: a part's rate at each step along an orbit, and over a map of the world."""

from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, own_field, record_field

_OF_EVERY_ROW = ("device", "effect", "unit", "latitude_deg", "longitude_deg", "altitude_km")
_RATES = ("trapped_rate", "cosmic_rate")
_FIELDS = (
    record_field("step", "map"),
    *(own_field(name, "text") for name in ("device", "effect")),
    Field("unit", "text", "unit", verbatim=True),
    *(own_field(name, "number") for name in ("latitude_deg", "longitude_deg", "altitude_km")),
    *(own_field(name, "number", "not negative") for name in ("duration_s", *_RATES)),
)


def _finish(draft: Draft) -> None:
    draft.require_records({"step": (*_OF_EVERY_ROW, *_RATES, "duration_s"), "map": (*_OF_EVERY_ROW, *_RATES)})


TRACK = Kind("track", "track_rows", _FIELDS, _finish, usual_origin="computed", keeps_notes=False)
