"""Moments in their usual spellings, as UTC. One that names no zone is taken to be in it."""

import re
from datetime import datetime, timedelta

from sercat.catalog.formats.tables.dates import parse_dates
from sercat.catalog.formats.tables.numbers import MISSING, CellError
from sercat.catalog.kinds.table import Column, factorise, texts

_CLOCK = re.compile(
    r"(?:^|(?<=\d)[t_]|,?\s+)(\d{1,2}):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+))?)?\s*([ap]m)?"
    r"\s*(?:z|(?:utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?)$",
    re.IGNORECASE,
)
_COUNTED = re.compile(r"[0-9]+(?:[.,][0-9]+)?(?:e\+?[0-9]+)?", re.IGNORECASE)
_UNIX_EPOCH, _SPREADSHEET_EPOCH = datetime(1970, 1, 1), datetime(1899, 12, 30)
_LEAST_DIGITS = 9  # of a Unix time that a spreadsheet has written with an exponent


def _counted_moment(text: str) -> datetime | None:
    """Which count it is follows from its size: no two of them overlap between 1973 and 2036."""
    if not _COUNTED.fullmatch(text) or re.fullmatch("(19|20)[0-9]{6}", text):
        return None
    count = float(text.replace(",", "."))
    if "e" in text.casefold() and len(re.sub(r"[.,]|e.*", "", text.casefold())) < _LEAST_DIGITS:
        raise CellError(text, "has lost its last digits, as a spreadsheet shows it. Save the column as whole numbers")
    if 2e4 <= count < 5e4:
        return _SPREADSHEET_EPOCH + timedelta(milliseconds=round(count * 86_400_000))
    for per_second in (1, 1e3):
        if 1e8 <= count / per_second < 4e9:
            return _UNIX_EPOCH + timedelta(seconds=count / per_second)
    raise CellError(
        text, "is no Unix time in seconds or milliseconds, nor a spreadsheet's day. Write it as 2024-03-31 12:30:00"
    )


def _since_midnight(text: str, clock: re.Match[str]) -> timedelta:
    hour, minute, second, fraction, half, sign, zone_hours, zone_minutes = clock.groups()
    if int(hour) > (12 if half else 23):
        raise CellError(text, "has no such hour. Correct the cell")
    hours = int(hour) % 12 + 12 * (half.casefold() == "pm") if half else int(hour)
    offset = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0))
    local = timedelta(hours=hours, minutes=int(minute), seconds=float(f"{second or 0}.{fraction or 0}"))
    return local + offset if sign == "-" else local - offset


def moment_text(moment: datetime) -> str:
    """As DuckDB writes a TIMESTAMP."""
    text = moment.isoformat(" ")
    return text.rstrip("0") if moment.microsecond else text


def parse_times(column: Column, date_order: str | None) -> Column:
    """A time of day with no date comes back as `T12:30:00`."""
    distinct, codes = factorise(column)
    moments, days, clocks = dict[str, str](), dict[str, str](), dict[str, timedelta]()
    for text in distinct:
        if text.casefold() in MISSING:
            moments[text] = ""
        elif moment := _counted_moment(text):
            moments[text] = moment_text(moment)
        else:
            clock = _CLOCK.search(text[:80])
            days[text] = text[: clock.start()] if clock else text
            clocks[text] = _since_midnight(text, clock) if clock else timedelta()
    try:
        dates = parse_dates(texts(days.values()), date_order).tolist() if days else []
    except CellError as error:
        cell = next(text for text, day in days.items() if day == error.text)
        raise CellError(cell, error.problem) from None
    for text, day in zip(days, dates, strict=True):
        if day:
            moments[text] = moment_text(datetime.fromisoformat(day) + clocks[text])
        elif timedelta() <= clocks[text] < timedelta(days=1):
            moments[text] = "T" + moment_text(_UNIX_EPOCH + clocks[text]).partition(" ")[2]
        else:
            raise CellError(text, "falls on another day in UTC. Join the date and the time into one column")
    return texts(moments[text] for text in distinct)[codes]
