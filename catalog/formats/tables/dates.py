"""Dates in their usual spellings. A time of day is dropped."""

import datetime
import re

from sercat.catalog.formats.tables.numbers import MISSING, CellError
from sercat.catalog.kinds.table import Column, factorise, texts

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: number for number, name in enumerate(_MONTHS.split(), 1) for spelling in (name, name[:3], name[:4])
}
_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt|[+-]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


def _date(year: str, month: str | int, day: str) -> str | None:
    if len(year) not in (2, 4) or not f"{year}{month}{day}".isdigit():
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return datetime.date(century + int(year), int(month), int(day)).isoformat()
    except (ValueError, OverflowError):
        return None


def _readings(text: str) -> dict[str, str | None]:
    """The date that the text means when the day comes first, and when the month does."""
    bare = _WEEKDAY.sub("", _TIME.sub("", text[:60].casefold()))
    parts = re.findall(r"[0-9]+|[a-z]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", bare))
    months = [_MONTH_NUMBERS[part] for part in parts if part in _MONTH_NUMBERS]
    found = None
    if re.fullmatch(r"[2-6][0-9]{4}(?:[.,][0-9]+)?", bare):  # a spreadsheet's count of days
        found = (_SPREADSHEET_EPOCH + datetime.timedelta(int(parts[0]))).isoformat()
    elif re.fullmatch("[0-9]{8}", bare):
        found = _date(bare[:4], bare[4:6], bare[6:])
    elif len(parts) == 3 and len(months) == 1:
        first, second = (part for part in parts if part not in _MONTH_NUMBERS)
        found = _date(first, months[0], second) if len(first) == 4 else _date(second, months[0], first)
    elif len(parts) == 3 and len(parts[0]) == 4:
        found = _date(*parts)
    elif len(parts) == 3:
        day_first, month_first = _date(parts[2], parts[1], parts[0]), _date(parts[2], parts[0], parts[1])
        return {"dmy": day_first, "mdy": None if "." in bare and day_first else month_first}
    return {"dmy": found, "mdy": found}


def parse_dates(column: Column, stated_order: str | None) -> Column:
    """ISO dates. Whether day or month comes first must follow from the column, or be stated."""
    distinct, codes = factorise(column)
    readings = {text: _readings(text) for text in distinct if text.casefold() not in MISSING}
    orders = [stated_order] if stated_order else ["dmy", "mdy"]
    for text, reading in readings.items():
        orders = [order for order in orders if reading[order]]
        if not orders:
            cause = "has day and month the other way round" if any(reading.values()) else "is not a date"
            raise CellError(text, f"{cause}. Write it as 2024-03-31, or keep the column as a note with --note")
    for text, reading in readings.items():
        if reading[orders[0]] != reading[orders[-1]]:
            raise CellError(text, f"could be {reading['dmy']} or {reading['mdy']}. Give --date-order dmy|mdy")
    return texts(readings.get(text, {}).get(orders[0]) or "" for text in distinct)[codes]
