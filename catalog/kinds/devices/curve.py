"""The kind `curve`: the probability of failure against critical charge."""

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, own_field

_NUMBERS = ("qcrit_fC", "probability", "lower", "upper")
_FIELDS = (
    own_field("source", "text"),
    Field("energy_MeV", "number", "energy", unit.ENERGY, None, "positive"),
    own_field("failures", "count", "positive"),
    *(own_field(name, "number", "not negative") for name in (*_NUMBERS, "over_nominal")),
)


def _finish(draft: Draft) -> None:
    for name in ("source", "failures", *_NUMBERS):
        draft.require(name)


CURVE = Kind("curve", "curve_rows", _FIELDS, _finish, usual_origin="computed", keeps_notes=False)
