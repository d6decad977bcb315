"""The kind `observations`: rates seen in service or in real-time tests."""

import re
from dataclasses import replace

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, Sign
from sercat.catalog.kinds.measured.exposure import scale_exposure
from sercat.catalog.kinds.mechanisms import mechanism_named
from sercat.catalog.kinds.table import factorise, map_text, rounded, texts
from sercat.models import units
from sercat.models.errors import InputError

_ENDS: dict[str, Sign] = {"lower": "not negative", "upper": "positive"}
_OBSERVABLE = ("heavy-ion", "neutron", "thermal-neutron", "proton", "alpha")  # in the order in which they are stored
_FIELDS = (
    fields.DEVICE,
    Field("environment", "text", "environment|env"),
    fields.PARTICLE,
    Field("mechanisms", "text", "mechanisms|mechanism"),
    *fields.TEST_CONDITIONS,
    fields.EVENTS,
    fields.BITS,
    Field("hours", "number", "hours|days|years|duration|exposure|exposure time|time?", unit.HOURS, None, "positive"),
    Field("rate", "number", "rate|observed rate|upset rate|error rate|ser", unit.RATE, "", "positive", per_effect=True),
    *(
        Field(
            f"rate_{end}", "number", f"rate {end}|{end}|{end} bound|{end} limit", unit.RATE, "", sign, per_effect=True
        )
        for end, sign in _ENDS.items()
    ),
    Field("confidence", "number", "confidence|confidence level", unit.SHARE, sign="positive"),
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
    for name in draft.columns.keys() & {"rate_lower", "rate_upper"} | {"rate"}:
        draft.columns[name] = rounded(draft.numbers(name) * np.array([factor for _, factor in stored])[codes])
    draft.columns["unit"] = np.where(draft.has("rate"), texts(name for name, _ in stored)[codes], "")


def _check_bounds(draft: Draft) -> None:
    """They are in the unit of the rate, and a count has an interval of its own."""
    is_bounded = draft.has("rate_lower") | draft.has("rate_upper")
    for name in ("rate", "rate_lower", "rate_upper"):
        draft.require(name, is_bounded, ": an interval needs its rate and both its ends")
    for name in draft.columns.keys() & {"rate_lower", "rate_upper"}:
        own, of_rate = (draft.header_units.get(column, "") for column in (name, "rate"))
        if own != of_rate and not unit.names_no_unit(own):
            draft.refuse(is_bounded, name, "give the ends of an interval in the unit of the rate, spelled alike")
        if not own and unit.without_scale(of_rate) != of_rate:
            draft.refuse(is_bounded, name, f"the rate's header has the scale of {of_rate}: give this one the same")
    draft.refuse(draft.numbers("rate_lower") > draft.numbers("rate"), "rate_lower", "{value} is above the rate")
    draft.refuse(draft.numbers("rate_upper") < draft.numbers("rate"), "rate_upper", "{value} is below the rate")
    confidence = draft.numbers("confidence")
    problem = "{value} is not from 0.5 to 0.999. If it is in percent, give --unit confidence=percent"
    draft.refuse((confidence < 0.5) | (confidence > 0.999), "confidence", problem)


def _in_stored_form(text: str) -> str:
    """Empty if it names anything else."""
    named = {mechanism_named(word) for word in re.split(r"[+,;/&]|\band\b", text.casefold()) if word.strip()}
    return " + ".join(name for name in _OBSERVABLE if name in named) if named <= set(_OBSERVABLE) else ""


def _settle_mechanisms(draft: Draft) -> None:
    if "mechanisms" not in draft.columns:
        return
    stored, particle = map_text(draft.text("mechanisms"), _in_stored_form), draft.text("particle")
    problem = f"{{value}} is not some of {', '.join(_OBSERVABLE)}, joined by +. To keep it as a note, give --note"
    draft.refuse(draft.has("mechanisms") & (stored == ""), "mechanisms", problem)
    of_particle = map_text(stored, lambda text: text.removeprefix("neutron + ").removeprefix("thermal-"))
    is_at_odds = (stored != "") & (particle != "") & (of_particle != particle)
    draft.refuse(is_at_odds, "mechanisms", "{value} holds more than the row's particle: leave that empty")
    draft.columns["mechanisms"] = stored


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
    _settle_mechanisms(draft)
    _check_bounds(draft)
    _settle_rate(draft)
    backwards = draft.has("end") & (draft.text("end") < draft.text("start"))
    draft.refuse(backwards, "end", "{value} is before the start. Correct it, or give --date-order")
    _settle_hours(draft)
    for name in ("events", "hours"):
        draft.require(name, ~draft.has("rate"), ", or give rate and unit")
    _compare_rate(draft)


OBSERVATIONS = Kind("observations", "observations_rows", _FIELDS, _finish, usual_origin="measured", kept_by_hand=True)
