"""The kind `placement`: a die, and the instances on it."""

import numpy as np

from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind, choice_field, name_field, own_field, record_field
from sercat.catalog.kinds.table import factorise
from sercat.models.errors import InputError
from sercat.models.logic.orientations import ORIENTATIONS

_NEEDED = {"die": ("x_um", "y_um", "right_um", "top_um"), "instance": ("name", "cell")}
_FIELDS = (
    record_field(*_NEEDED),
    *map(name_field, ("name", "cell")),
    *(own_field(name, "number") for name in _NEEDED["die"]),
    choice_field("orientation", *ORIENTATIONS),
    *map(name_field, ("pins", "nets")),
)


def _finish(draft: Draft) -> None:
    is_a = draft.require_records(_NEEDED)
    left, bottom, right, top = (draft.numbers(name)[is_a["die"]] for name in _NEEDED["die"])
    if left.size != 1 or right <= left or top <= bottom:
        raise InputError(f"{draft.file} needs one die, with a width and a height above zero. Correct its DIEAREA")
    for name in ("x_um", "y_um"):
        draft.require(name, draft.has("orientation"))
    codes = factorise(draft.text("name"))[1]
    draft.refuse(np.bincount(codes)[codes] > 1, "name", "{value} is placed twice. Keep one")
    pins, nets = ([len(words.split()) for words in draft.text(name).tolist()] for name in ("pins", "nets"))
    draft.refuse(np.not_equal(pins, nets), "nets", "{value} must hold one net for each pin")


PLACEMENT = Kind("placement", "placement_rows", _FIELDS, _finish, usual_origin="published", keeps_notes=False)
