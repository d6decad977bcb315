"""A reader's message as a question to the user: where it points, and the answers that it offers.

Every such message names its place and the options that settle it. Nothing is decided from its words here: an answer is
one of those options, which the user picks and the reader then checks.
"""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sercat.catalog.common.wording import line_list
from sercat.catalog.formats.tables import headers
from sercat.catalog.kinds.effects import OF_DEVICE
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError

_PAIRS, _USES, _LINES = ("set", "column", "unit"), ("note", "condition", "pool"), ("skip-lines", "keep-lines")
_CHOICES = {
    "decimal": ("point", "comma"),
    "date-order": ("dmy", "mdy"),
    "encoding": ("cp1252", "cp1250", "cp1251", "shift_jis", "gbk"),
    "sheet": ("all",),
}
_OPTIONS = (*_PAIRS, *_USES, *_LINES, *_CHOICES)
_OFFER = re.compile(rf"""(?<!differs from )--({"|".join(_OPTIONS)})\b(?: ((?:"[^"]*"|'[^']*'|[^\s"'])+))?""")
_SPAN = r"[1-9]\d{0,5}(?:-\d{1,6})?\b(?! more)"
_PLACE = re.compile(rf"(?<![\w-])(?<!from )lines? ({_SPAN}(?:(?:, | and ){_SPAN})*)")
_PLACEHOLDER = re.compile(r"VALUE|NAME|N|UNIT")
_USUAL_UNITS = (
    *("MeV cm2/mg", "MeV cm2/g", "pC/um", "eV", "keV", "MeV", "GeV", "/cm2", "/m2", "/cm2/s", "/cm2/h", "/m2/s"),
    *("cm2/bit", "cm2/Mbit", "cm2/device", "um2/bit", "s", "min", "h", "deg", "rad", "V", "mV", "C", "K"),
    *("percent", "fraction", "bits", "kbit", "Mbit", "Kibit", "Mibit"),
)


@dataclass(frozen=True)
class Question:
    """An answer is an option with its value, as "--unit energy=eV". One of the `blanks` still lacks its end."""

    text: str
    is_refusal: bool
    lines: list[int]
    column: int | None
    answers: list[str]
    blanks: list[str]


def units_of(kind: Kind, name: str) -> list[str]:
    """The usual ones that a column of this field may have."""
    fields = [field for field, _, _ in headers.candidates(kind, name) if field.numeric]
    return [unit for unit in _USUAL_UNITS if any(headers.convert(field, unit) for field in fields)]


def _pair_values(option: str, name: str, value: str, kind: Kind, header: Sequence[str]) -> Iterable[str]:
    if option == "column":
        effects = [f"effect:{effect}" for effect in ("SEU", *sorted(OF_DEVICE))]
        names, values = effects if name == "effect:NAME" else [name], header if value == "HEADER" else [value]
        return (f"{each}={column}" for each in names for column in values if column and each != "FIELD")
    found = headers.match(kind, name)
    if option == "set" and found and found.field.choices:
        return (f"{name}={choice}" for choice in dict.fromkeys(found.field.choices.values()))
    if _PLACEHOLDER.fullmatch(value):
        return (f"{name}={unit}" for unit in (units_of(kind, name) if option == "unit" else ()))
    return (f"{name}={each}" for each in value.split("|"))


def _offers(text: str) -> Iterator[tuple[str, str]]:
    for option, value in _OFFER.findall(text):
        yield option, "".join(shlex.split(value.rstrip(".,;:?").replace("\\", "\\\\")))


def _lines_named(text: str) -> list[int]:
    named = " ".join(_PLACE.findall(re.sub(r'"[^"]*"', "", text)))
    spans = [(int(first), int(last or first)) for first, last in re.findall(r"(\d+)(?:-(\d+))?", named)]
    return sorted({line for first, last in spans for line in range(first, last + 1)})


def question_of(text: str, is_refusal: bool, kind: Kind, header: Sequence[str]) -> Question:
    quoted, lines = re.findall(r'"([^"]*)"', text.partition("Headers not understood")[0]), _lines_named(text)
    column = None if " has no column " in text else next((header.index(n) for n in quoted if n in header), None)
    answers, blanks = list[str](), list[str]()
    for option, value in _offers(text):
        name, is_pair, rest = value.partition("=")
        values: Iterable[str] = ()
        if option in _PAIRS and is_pair:
            values = list(_pair_values(option, name, rest, kind, header))
            if option == "set" and not values:
                blanks.append(f"--set {name}=")
        elif option in _LINES:
            values = [value] if value[:1].isdigit() else [line_list(lines)] if lines else []
        elif option in _USES:
            values = [value] if value in header else [header[column]] if column is not None else []
        elif option in _CHOICES:
            values = [*(quoted if option == "sheet" else ()), *_CHOICES[option]]
        answers += (f"--{option} {each}" for each in values)
    return Question(text, is_refusal, lines, column, list(dict.fromkeys(answers)), blanks)


def _subjects(answer: str) -> set[tuple[str, str]]:
    """What an answer settles. A later one that settles the same takes its place."""
    option, _, value = answer.removeprefix("--").partition(" ")
    name, _, rest = value.partition("=")
    if option not in _OPTIONS or not answer.startswith("--"):
        raise InputError(f'"{answer}" is no option for reading a sheet')
    if option == "column":
        return {("field", name), ("column", rest)}
    return {("column", value)} if option in _USES else {(option, name if option in (*_PAIRS, *_LINES) else "")}


def without_overruled(answers: Sequence[str]) -> list[str]:
    kept: list[str] = []
    for answer in answers:
        settled = _subjects(answer)
        kept = [*(earlier for earlier in kept if settled.isdisjoint(_subjects(earlier))), answer]
    return kept


def reading_options(answers: Sequence[str]) -> dict[str, Any]:
    """As `Catalog.import_` takes them."""
    options: dict[str, Any] = {}
    for option, _, value in (answer.removeprefix("--").partition(" ") for answer in without_overruled(answers)):
        name = option.replace("-", "_")
        if option in _PAIRS:
            options.setdefault(name, {}).update([value.partition("=")[::2]])
        elif option in _USES:
            options.setdefault(name, []).append(value)
        else:
            options[name] = f"{options[name]},{value}" if name in options else value
    return options
