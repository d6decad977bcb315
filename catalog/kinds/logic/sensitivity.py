"""The kind `sensitivity`: where a circuit's errors come from, by gate and by tile of the die."""

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, name_field, own_field, record_field

_NEEDED = {"gate": ("gate", "net", "rank"), "tile": ("tile", "x_um", "y_um", "trials", "hits", "gates", "flip_flops")}
_FIELDS = (
    record_field(*_NEEDED),
    *map(name_field, ("gate", "net", "cell")),
    *(own_field(name, "count", "positive") for name in ("rank", "tile")),
    *(own_field(name, "number") for name in ("x_um", "y_um")),
    Field("let_MeV_cm2_mg", "number", "let", unit.LET, None, "positive"),
    *(own_field(name, "count", "not negative") for name in ("trials", "gates", "flip_flops", "feeding_own")),
    *(own_field(name, "number", "not negative") for name in ("hits", "probability", "share")),
    *(own_field(name, "number", "not negative") for name in ("signal_probability", "propagation_probability")),
)


def _finish(draft: Draft) -> None:
    draft.require_records(_NEEDED, optional=("tile",))


SENSITIVITY = Kind("sensitivity", "sensitivity_rows", _FIELDS, _finish, usual_origin="computed", keeps_notes=False)
