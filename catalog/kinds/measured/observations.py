"""The kind `observations`: rates seen in service or in real-time tests."""

from dataclasses import replace

import numpy as np

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import factorise, rounded, texts
from sercat.models import units
from sercat.models.errors import InputError

_FIELDS = (
    fields.DEVICE,
    Field("environment", "text", "environment|env"),
    fields.PARTICLE,
    *fields.TEST_CONDITIONS,
    fields.EVENTS,
    fields.BITS,
    Field("hours", "number", "hours|days|duration|exposure|exposure time|time?", unit.HOURS, None, "positive"),
    Field("rate", "number", "rate|observed rate|upset rate|error rate|ser", unit.RATE, "", "positive"),
    replace(fields.UNIT, stored=True),
    Field("start", "date", "start|start date|from"),
    Field("end", "date", "end|end date|stop|to"),
    Field("orbit", "text", "orbit"),
    Field("site", "text", "site|location"),
    Field("shield_mil", "number", "shield|shielding", unit.SHIELD, None, "not negative"),
    Field("solar", "text", "solar|solar activity"),
)


def _stored_unit(text: str) -> tuple[str, float]:
    """One of four units, and the factor to it. A figure in FIT stays in FIT, as its source printed it."""
    given = units.rate_unit(text)
    names = ("FIT", "FIT/Mbit") if "fit" in text.casefold() else (units.PER_DAY, units.PER_BIT_DAY)
    return names[given.per_bit], given.per_day / units.rate_unit(names[given.per_bit]).per_day


def _settle_rate(draft: Draft) -> None:
    in_header = unit.without_scale(draft.header_units.get("rate", ""))
    if not unit.names_no_unit(in_header):
        draft.columns["unit"] = np.where(draft.has("unit"), draft.text("unit"), in_header)
    draft.require("unit", draft.has("rate"), " (FIT/Mbit, FIT, 1/bit/day or 1/day)")
    spelled, codes = factorise(np.where(draft.has("rate"), draft.text("unit"), units.PER_DAY))
    stored = []
    for code, text in enumerate(spelled):
        try:
            stored.append(_stored_unit(text))
        except InputError as error:
            draft.refuse(codes == code, "unit", str(error))
        if not unit.names_no_unit(in_header) and stored[-1] != _stored_unit(in_header):
            draft.refuse((codes == code) & draft.has("rate"), "unit", "{value} is not the unit in the rate's header")
    draft.columns["rate"] = rounded(draft.numbers("rate") * np.array([factor for _, factor in stored])[codes])
    draft.columns["unit"] = np.where(draft.has("rate"), texts(name for name, _ in stored)[codes], "")


def _finish(draft: Draft) -> None:
    draft.require("device")
    draft.require("environment")
    draft.settle_conditions()
    _settle_rate(draft)
    for name in ("events", "hours"):
        draft.require(name, ~draft.has("rate"), ", or give rate and unit")
    backwards = draft.has("end") & (draft.text("end") < draft.text("start"))
    draft.refuse(backwards, "end", "{value} is before the start. Correct it, or give --date-order")


OBSERVATIONS = Kind("observations", "observations_rows", _FIELDS, _finish, usual_origin="measured")
