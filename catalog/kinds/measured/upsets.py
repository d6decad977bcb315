"""The kind `upsets`: a log from flight or from the field, with one row an event."""

import numpy as np

from sercat.catalog.kinds import dimensions as unit
from sercat.catalog.kinds import fields
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import map_text, rounded

_TIME = (
    "time|timestamp|time stamp|datetime|date time|date and time|utc|time utc|utc time|event time|unix time|unix"
    "|epoch|time ms|time s|timestamp ms|timestamp s|timestamp utc|time of day"
)
_FIELDS = (
    Field("time", "time", _TIME),
    Field("date", "time", "date|day?", stored=False),
    Field("latitude_deg", "number", "latitude|lat|geo lat|geodetic latitude", unit.ANGLE, "deg"),
    Field("longitude_deg", "number", "longitude|lon|long|lng|geo lon|geodetic longitude", unit.ANGLE, "deg"),
    Field("altitude_km", "number", "altitude|alt|height", unit.ALTITUDE, "km"),
    fields.DEVICE,
    Field("count", "count", "count|counts|events|upsets|errors|seu|seus|counter", sign="not negative", stored=False),
)


def _settle_time(draft: Draft) -> None:
    """A time of day comes from the reader as `T12:30:00`, to follow its date."""
    if "time" not in draft.columns and "date" in draft.columns:
        draft.columns["time"], draft.headers["time"] = draft.text("date"), draft.headers["date"]
    draft.require("time")
    lacks_day = np.strings.startswith(draft.text("time"), "T")
    draft.require("date", lacks_day, ": a time of day needs its day")
    if lacks_day.any():
        joined = map_text(draft.text("date"), lambda moment: moment.partition(" ")[0]) + np.strings.replace(
            draft.text("time"), "T", " "
        )
        draft.columns["time"] = np.where(lacks_day, joined, draft.text("time"))
    draft.refuse(np.strings.startswith(draft.text("time"), "T"), "time", "this time of day needs its day. Add a date")


def _finish(draft: Draft) -> None:
    _settle_time(draft)
    problem = (
        "{value} is a count, but a row must be one event. For totals import observations; if it is a running number or"
        " the bits of one event, keep the column with --note"
    )
    draft.refuse(draft.has("count") & (draft.numbers("count") != 1), "count", problem)
    draft.require("longitude_deg", draft.has("latitude_deg"))
    draft.require("latitude_deg", draft.has("longitude_deg"))
    draft.refuse(
        np.abs(draft.numbers("latitude_deg")) > 90, "latitude_deg", "{value} is past the pole. Check the column"
    )
    longitude_deg = draft.numbers("longitude_deg")
    draft.refuse((longitude_deg < -180) | (longitude_deg > 360), "longitude_deg", "{value} is not from -180 to 360")
    draft.columns["longitude_deg"] = rounded(
        np.where(longitude_deg > 180, (longitude_deg - 360).round(11), longitude_deg)
    )
    draft.warn_outside("altitude_km", True, -1, 1e5, "km is beyond the belts. Is it in metres? Give --unit altitude=m")


UPSETS = Kind("upsets", "upsets_rows", _FIELDS, _finish, "measured", usual_order=("time",))
