"""The kind `observations`: rates seen in service or in real-time tests."""

from dataclasses import replace

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.measured.exposure import scale_exposure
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
    Field("hours", "number", "hours|days|years|duration|exposure|exposure time|time?", unit.HOURS, None, "positive"),
    Field("rate", "number", "rate|observed rate|upset rate|error rate|ser", unit.RATE, "", "positive", per_effect=True),
    replace(fields.UNIT, stored=True),
    Field("start", "date", "start|start date|from"),
    Field("end", "date", "end|end date|stop|to"),
    Field("orbit", "text", "orbit"),
    Field("site", "text", "site|location"),
    Field("shield_mil", "number", "shield|shielding", unit.SHIELD, None, "not negative"),
    Field("solar", "text", "solar|solar activity"),
    fields.DEVICES,
    fields.LIVE_SHARE,
    fields.DEAD_SHARE,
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


def _settle_hours(draft: Draft) -> None:
    """Dates give the hours that are lacking, and check the others. Those stored are of all devices together."""
    start, end = (np.array(draft.text(name).tolist(), "datetime64[D]") for name in ("start", "end"))
    span_h = (end - start) / np.timedelta64(1, "h")
    if "note:devices" not in draft.columns or "devices" in draft.twins:  # else exported, with all devices' hours
        ratio = draft.numbers("hours") / np.clip(draft.numbers("hours"), span_h, span_h + units.HOURS_PER_DAY)
        remedy = "The hours are used. If they are in another unit, give --unit hours=days or the like"
        draft.compare(draft.headers.get("hours", ""), ratio, 1.5, "the dates", remedy)
    lacking = ~draft.has("hours") & ~draft.has("rate") & (span_h > 0)
    if lacking.any():
        draft.fill("hours", np.where(lacking, span_h, np.nan), "end")
        problem = "there are no hours, so all the time from the start to the morning of this day is taken as exposure"
        draft.warn(Code.FIELD_ASSUMED, lacking, "end", f"{problem}. If the device was off for some, add the hours")
    scale_exposure(draft, "hours")


def _compare_rate(draft: Draft) -> None:
    spelled, codes = factorise(np.where(draft.has("rate"), draft.text("unit"), units.PER_DAY))
    given = [units.rate_unit(text) for text in spelled]
    size = np.where(np.array([unit.per_bit for unit in given])[codes], draft.numbers("bits"), 1.0)
    expected = draft.numbers("rate") * np.array([unit.per_day for unit in given])[codes] * size
    ratio = (
        expected
        * draft.numbers("hours")
        / units.HOURS_PER_DAY
        / np.where(draft.numbers("events") > 0, draft.numbers("events"), np.nan)
    )
    remedy = "The rate is used. To use the counts, give --note with its header"
    draft.compare(draft.headers.get("rate", ""), ratio, 1.3, "the events and the hours", remedy)


def _finish(draft: Draft) -> None:
    draft.require("device")
    draft.require("environment")
    draft.settle_conditions()
    _settle_rate(draft)
    backwards = draft.has("end") & (draft.text("end") < draft.text("start"))
    draft.refuse(backwards, "end", "{value} is before the start. Correct it, or give --date-order")
    _settle_hours(draft)
    for name in ("events", "hours"):
        draft.require(name, ~draft.has("rate"), ", or give rate and unit")
    _compare_rate(draft)


OBSERVATIONS = Kind("observations", "observations_rows", _FIELDS, _finish, usual_origin="measured", kept_by_hand=True)
