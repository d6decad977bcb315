"""Which field a header names, and in which unit."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dimensions import Conversion, conversion, names_no_unit, plain
from sercat.catalog.kinds.effects import UPSET, split_effect
from sercat.catalog.kinds.fields import EVENTS, Field, Kind
from sercat.catalog.kinds.table import NOTE_PREFIX

_LONGEST_HEADER = 200
_COUNTING_PREFIX = re.compile(
    r"^\W*(?:(?:number|num|no|nb|nr|n|total|cumulative|cumul|cum|accumulated)[\W_]+)?(?:of[\W_]+)?"
)
_LABEL_SUFFIX = re.compile(r"[\W_]*(?:(?:name|id|no|nr|num|number)\W*|[(\[].*)?")
_ERROR_OF = re.compile(r"\(?(?:in[ _])?(?:errors?|upsets?)(?![a-z])(?![ _]*(?:/|per))")
_PER_NUCLEON = re.compile(r"[kmg]ev[\W_]*(?:per[\W_]*)?(?:u|n|amu|nuc|nucleon)\b|\bamev")


_OPEN_ENDED = re.compile(r"(?:(?P<over>>|more than|over)|≥|>=)\s*(?P<size>\d+)|(?P<least>\d+)\s*(?:\+|or more)")
_ENERGY_BOUND = re.compile(r"(?:\bE\s*)?(?:>=?|≥|above)\s*([0-9.]+\s*[kMG]?eV)\s*[,;]?", re.IGNORECASE)


@dataclass(frozen=True)
class Match:
    """`conversion` is None where a numeric field's unit is missing or not understood. Upsets have no `effect`."""

    field: Field
    unit: str
    conversion: Conversion | None
    weak: bool = False
    effect: str | None = None


def key(header: str) -> str:
    """A header without its case and punctuation. Notes are stored under it."""
    text = plain(header).strip().removeprefix(NOTE_PREFIX).replace("^", "")
    return "_".join(re.findall(r"[^\W_]+", text))


@cache
def _aliases(kind_name: str) -> list[tuple[re.Pattern[str], Field, bool]]:
    spelled = [(alias, field) for field in kind_named(kind_name).fields for alias in field.aliases.split("|")]
    spelled.sort(key=lambda entry: -len(entry[0]))
    return [
        (re.compile(r"[\W_]*".join(alias.rstrip("?").split()) + r"(?![^\W_])"), field, alias.endswith("?"))
        for alias, field in spelled
    ]


def convert(field: Field, unit: str) -> Conversion | None:
    if not field.numeric:
        return Conversion()
    if not names_no_unit(unit):
        return conversion(unit, field.dimension)
    if field.usual_unit is None:
        return None
    usual = field.usual_unit and conversion(f"{unit} {field.usual_unit}", field.dimension)
    return usual or conversion(unit, lambda _: Conversion())


def is_open_ended(header: str) -> bool:
    """Such as `>3 bits`."""
    return _OPEN_ENDED.search(header) is not None and not _ENERGY_BOUND.search(header)


def _least_size(bound: re.Match[str]) -> str:
    return bound["least"] or str(int(bound["size"]) + bool(bound["over"]))


def energy_bound(header: str) -> str | None:
    """`10 MeV` from `Fluence >10 MeV`."""
    bound = _ENERGY_BOUND.search(header)
    return bound[1] if bound else None


def candidates(kind: Kind, header: str) -> list[tuple[Field, str, bool]]:
    """Each field whose name opens the header, with the rest of the header, and whether that name is weak."""
    return list(_candidates(kind.name, header))


@lru_cache(maxsize=1024)  # the search for the delimiter and for the header asks about each cell many times
def _candidates(kind_name: str, header: str) -> list[tuple[Field, str, bool]]:
    text = plain(_ENERGY_BOUND.sub("", header) if kind_name == "counts" else header).strip()
    text = _OPEN_ENDED.sub(_least_size, text[: _LONGEST_HEADER + 1]) if re.search("bit|cell|m[bc]u", text) else text
    if text.startswith(NOTE_PREFIX) or len(text) > _LONGEST_HEADER or _PER_NUCLEON.search(text):
        return []
    found, starts = [], [_COUNTING_PREFIX.sub("", text), text.lstrip("#%/ ")]
    if kind_name == "shield":  # where a cumulative column is another quantity
        starts.reverse()
    for start in dict.fromkeys(starts):
        for pattern, field, weak in _aliases(kind_name):
            if opening := pattern.match(start):
                rest = start[opening.end() :].strip(" _:,")
                if _ERROR_OF.match(rest) and not (field.type == "count" and field.sign == "not negative"):
                    continue  # `fluence error` is no fluence, though `errors` may stand in a unit
                is_own_unit = field.numeric and not rest and conversion(opening[0], field.dimension)  # as `hours` is
                found.append((field, opening[0] if is_own_unit else rest, weak))
    return found


def _match_of_effect(kind: Kind, header: str, unit: str | None) -> Match | None:
    effect, rest = split_effect(header)
    if effect is None or header.startswith(NOTE_PREFIX) or EVENTS not in kind.fields:
        return None
    is_bare = names_no_unit(re.sub(r"(?i)\b(nb|nr|num|observed|detected)\b", "", rest))
    found = _match_of_field(kind, "events" if is_bare else rest, unit)
    if not found or not (found.field.per_effect or found.field.name in ("fluence_per_cm2", "fluence_eff_per_cm2")):
        return None
    return replace(found, weak=False, effect=None if effect == UPSET else effect)


def match(kind: Kind, header: str, unit: str | None = None) -> Match | None:
    """The field that a header names. `unit` takes the place of the unit in the header."""
    found, of_effect = _match_of_field(kind, header, unit), _match_of_effect(kind, header, unit)
    return of_effect if of_effect and (of_effect.effect or not (found and found.conversion)) else found


def _match_of_field(kind: Kind, header: str, unit: str | None) -> Match | None:
    unclear = None
    for field, rest, weak in candidates(kind, header):
        if not field.numeric:
            if _LABEL_SUFFIX.fullmatch(rest):
                return Match(field, "", Conversion(), weak)
            continue
        in_header = convert(field, rest)
        looks_like_unit = names_no_unit(rest) or rest.startswith(("(", "[", "/", "per"))
        if unit is not None and not (in_header or looks_like_unit):
            continue
        if found := (in_header if unit is None else convert(field, unit)):
            return Match(field, rest if unit is None else unit, found, weak)
        if unclear is None and looks_like_unit and not weak:
            unclear = Match(field, rest if unit is None else unit, None)
    return unclear


def unit_within(header: str, fields: list[Field]) -> str | None:
    """The unit that ends a header of the user's own wording: what is in brackets, or its last words."""
    for start in (word.start() for word in re.finditer(r"(?<![^\W_])\S", header)):
        ending = header[start:]
        if not names_no_unit(ending) and any(conversion(ending, field.dimension) for field in fields):
            return ending
    bracketed = re.search(r"[(\[].*", header)
    return bracketed[0] if bracketed and not names_no_unit(bracketed[0]) else None


def ends_in_unit(header: str, field: Field) -> bool:
    bracketed = re.search(r"[(\[].*", header)
    return bool(bracketed and not names_no_unit(bracketed[0]) and conversion(bracketed[0], field.dimension))
