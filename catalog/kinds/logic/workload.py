"""The kind `workload`: the signals of a simulation. Several names may share one wave."""

import re

import numpy as np

from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Kind, name_field, own_field, record_field

_NEEDED = {"signal": ("name", "wave"), "wave": ("wave", "times", "levels")}
_FIELDS = (
    record_field(*_NEEDED),
    *map(name_field, ("scope", "name")),
    own_field("wave", "count", "positive"),
    *(own_field(name, "number") for name in ("first_bit", "last_bit")),
    *map(name_field, ("times", "levels")),
)


def _finish(draft: Draft) -> None:
    is_a, wave = draft.require_records(_NEEDED), draft.numbers("wave")
    draft.refuse(~np.isin(wave, wave[is_a["wave"]]), "wave", "{value} has no row of changes. Import the VCD itself")
    changes = zip(draft.text("times").tolist(), draft.text("levels").tolist(), strict=True)
    is_odd = [not re.fullmatch(r"[0-9 ]*", times) or times.count(" ") != levels.count(" ") for times, levels in changes]
    draft.refuse(np.array(is_odd), "times", "needs a whole number for each level. Import the VCD itself")


WORKLOAD = Kind("workload", "workload_rows", _FIELDS, _finish, usual_origin="published", keeps_notes=False)
