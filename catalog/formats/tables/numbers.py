"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sercat.catalog.kinds.dimensions import Conversion, conversion, names_no_unit, plain
from sercat.catalog.kinds.fields import Field
from sercat.catalog.kinds.table import Column, factorise
from sercat.models.arrays import Floats

MISSING = {"", "-", "--", "—", "–", "n/a", "n.a.", "na", "nan", "null", "none"}
SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|NV|#+$)|Err:\d+")

_DIGITS = r"[0-9][0-9.,]*(?:[ '’][0-9]{3}(?![0-9])[0-9.,]*)*|[.,][0-9]+"
_EXPONENT = r"\s*(?:[ed]\s*|[x×*·⋅]\s*10\s*\^\s*\(?)([+-]?[0-9]{1,4})\)?"
_NUMBER = re.compile(rf"([+-]?)\s*({_DIGITS})(?:{_EXPONENT})?\s*([^\d\s.,].*)?")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}


class CellError(Exception):
    """One cell cannot be read. The table reader adds the place."""

    def __init__(self, text: str, problem: str) -> None:
        self.text, self.problem = text, problem


def _split(text: str) -> re.Match[str] | None:
    if len(text) > 100:
        return None
    return _NUMBER.fullmatch(re.sub(r"^(?=10\^)", "1x", plain(text).strip()))


def is_number(text: str) -> bool:
    parts = _split(text)
    return parts is not None and not parts[4]


def _decimal_mark(digits: str, has_exponent: bool) -> tuple[str, bool] | None:
    """The decimal mark that these digits imply, and whether they also group thousands. None if they do not say."""
    if "." in digits and "," in digits:
        return max(".,", key=digits.rfind), True
    for mark in ".,":
        if digits.count(mark) > 1:
            return _OTHER_MARK[mark], True
        if mark in digits and (has_exponent or not _GROUPED[mark].fullmatch(digits)):
            return mark, False
    return None


@dataclass
class NumberStyle:
    """Whether `1,234` and `1.234` hold a decimal mark, judged by the other numbers of the same file."""

    columns: Iterable[Column]
    stated: str | None
    delimiter: str | None  # None in a workbook, whose true numbers say nothing about those typed as text

    def _shown(self, mark: str) -> set[tuple[str, bool]]:
        shown = set()
        for column in self.columns:
            for text in set(column[np.strings.find(column, mark) >= 0][:20_000].tolist()):
                if (parts := _split(text)) and (found := _decimal_mark(parts[2], bool(parts[3]))):
                    shown.add(found)
        return shown

    @cached_property
    def _with_commas(self) -> set[tuple[str, bool]]:
        return self._shown(",")

    @cached_property
    def _evidence(self) -> set[tuple[str, bool]]:
        return self._with_commas | (self._shown(".") if self.delimiter else set())

    @property
    def points_are_decimal(self) -> bool:
        if self.stated or not self.delimiter:
            return self.stated != "comma" or not self.delimiter
        if any(mark == "," for mark, _ in self._with_commas):
            return False
        return self.delimiter not in (";", "\t") or {mark for mark, _ in self._evidence} == {"."}

    def is_decimal(self, mark: str, whole: bool) -> bool | None:
        """For a lone mark before three digits. None where it could be either."""
        if mark == "." and not self.delimiter:
            return True
        if self.stated:
            return mark == {"point": ".", "comma": ","}[self.stated]
        marks = {shown for shown, _ in self._evidence}
        if marks == {_OTHER_MARK[mark]} and (_OTHER_MARK[mark], True) in self._evidence:
            return False
        if marks == {mark} or (mark == "." and not whole and self.points_are_decimal):
            return True
        return None


def _magnitude(text: str, digits: str, exponent: str | None, style: NumberStyle, whole: bool) -> float:
    mark, _ = _decimal_mark(digits, bool(exponent)) or (None, False)
    lone = next((lone for lone in ".," if lone in digits), None)
    if mark is None and lone:
        decimal = style.is_decimal(lone, whole)
        if decimal is None:
            as_decimal, as_thousands = digits.replace(lone, "."), digits.replace(lone, "")
            raise CellError(text, f"could be {as_decimal} or {as_thousands}. Say which with --decimal point|comma")
        mark = lone if decimal else _OTHER_MARK[lone]
    elif mark and style.stated and style.delimiter and mark != {"point": ".", "comma": ","}[style.stated]:
        raise CellError(text, f"does not go with --decimal {style.stated}. Correct the cell")
    integer, _, fraction = digits.partition(mark or ".")
    grouping = re.sub(r"[ '’.,]", ",", integer)
    if not re.fullmatch("[0-9]*", fraction) or ("," in grouping and not _GROUPED[","].fullmatch(grouping)):
        raise CellError(text, "is not a number. Correct the cell")
    return float(f"{grouping.replace(',', '') or 0}.{fraction or 0}e{exponent or 0}")


def _parse_cell(text: str, field: Field, unit: Conversion | None, style: NumberStyle) -> float:
    if text.casefold() in MISSING:
        return np.nan
    if SPREADSHEET_ERROR.match(text):
        cause = "a formula with no saved result" if text == "#FORMULA!" else "a spreadsheet's error"
        raise CellError(text, f"is {cause}. Mend the formula, calculate and save again, or use --skip-lines")
    if text.startswith(("<", ">", "≤", "≥")):
        raise CellError(text, "is a limit, not a value. For a run without events, give 0 events and its fluence")
    parts = _split(text)
    if parts and parts[4]:  # the cell names its own unit
        unit = None if names_no_unit(parts[4]) else conversion(parts[4], field.dimension)
    if not parts or (parts[4] and not unit):
        raise CellError(text, "is not a number. Correct the cell, or leave the line out with --skip-lines")
    if unit is None:
        raise CellError(text, f"has no unit, nor has its header. Give --unit {field.short_name}=UNIT")
    value = _magnitude(text, parts[2], parts[3], style, field.type == "count")
    return (-value if parts[1] == "-" else value) * unit.factor + unit.offset


def _plain_floats(column: Column) -> Floats | None:
    present = column != ""
    values = np.full(column.size, np.nan)
    try:
        with np.errstate(over="ignore"):
            values[present] = column[present].astype(float)
    except ValueError:
        return None
    return values if np.isfinite(values[present]).all() and np.strings.find(column, "_").max() < 0 else None


def parse_numbers(column: Column, field: Field, unit: Conversion | None, style: NumberStyle) -> Floats:
    """The column in the field's own unit. `unit` is the header's, if it has one."""
    doubtful = (field.type == "count" or not style.points_are_decimal) and np.strings.find(column, ".").max() >= 0
    if unit and not doubtful and (values := _plain_floats(column)) is not None:
        with np.errstate(over="ignore"):
            values = values * unit.factor + unit.offset
    else:
        distinct, codes = factorise(column)
        values = np.array([_parse_cell(text, field, unit, style) for text in distinct])[codes]
    # A temperature's offset leaves more noise than a factor does.
    return values.round(9) if field.name == "temperature_C" else values


def numbers_in(cells: list[str]) -> int:
    return sum(is_number(cell.strip()) for cell in cells)
