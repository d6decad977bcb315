"""Account for the columns that give no field. Each is warned of, unless it is known not to bear on a rate."""

import re

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.common.wording import listed
from sercat.catalog.formats.tables import headers
from sercat.catalog.formats.tables.numbers import MISSING, is_number
from sercat.catalog.formats.tables.sources import Source, is_running_number
from sercat.catalog.kinds.conditions import is_condition
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.effects import split_effect
from sercat.catalog.kinds.fields import EVENTS, Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, factorise, texts
from sercat.models.errors import InputError


def _words(spellings: str) -> re.Pattern[str]:
    return re.compile(rf"(?:^|_)(?:{spellings})(?:$|_)")


_COUNTED = _words(
    "errors|upsets?|events?|fails|failures|counts?|resets?|reboots?|crash(?:es)?|hangs?|timeouts?|stuck|hits|faults?"
    "|corrected|uncorrectable|seus?|sels?|sefis?|sebs?|segrs?|latch_?ups?|m[bc]us?"
)
_OF_ANOTHER_FIGURE = _words(
    "sigma|section|xs|rate|fit|ser|uncertainty|unc|err|error|lower|upper|low|high|ci|percent|share"
)
_NO_COUNT = _words("rate|fit|ser|percent|share|ci|lower|upper")
_FACTOR = _words("factor|correction|derating|attenuation|scale|scaling|multiplier|efficiency")
_SERIAL = _words("serial|sn|s_n|dut|sample|unit|board|chip|part|device")
_HARMLESS = _words(
    "date|time|timestamp|start|stop|end|operator|comments?|remarks?|notes?|file|filename|log|id|run|index|row|dose|tid"
    "|range|energy|mev|uniformity|roll|azimuth|current|icc|idd|source|reference|doi|page|table|technology|node|vendor"
    "|manufacturer|maker|family|description|pooled"
)
_MAY_CHANGE_A_RATE = ("bits", "angle_deg", "vdd_V", "temperature_C", "fluence_error_percent")


def _field_nearly_named(source: Source, kind: Kind, read: set[str]) -> str | None:
    """A column such as `DUT tilt`, kept as a note, would leave the runs uncorrected."""
    words = f"_{headers.key(source.header)}_"
    for field in kind.stored_fields:
        in_its_unit = field.name != "fluence_error_percent" and headers.ends_in_unit(source.header, field)
        names = [alias.replace(" ", "_") for alias in field.aliases.split("|") if len(alias) > 2]
        is_near = (in_its_unit and not re.search("_(roll|azimuth)_", words)) or any(f"_{n}_" in words for n in names)
        if is_near and field.name in _MAY_CHANGE_A_RATE and field.name not in read:
            return field.name
    return None


def _may_hold_counts(header: str, values: list[str]) -> bool:
    """By its header. Whole numbers from zero up outweigh a word such as `high`, `error` or `current`."""
    key = headers.key(header)
    are_whole = len(values) > 1 and all(map(str.isdecimal, values))
    if _COUNTED.search(key) or split_effect(header)[0]:
        return not _OF_ANOTHER_FIGURE.search(key) or (are_whole and not _NO_COUNT.search(key))
    return are_whole and "0" in values and "current" in key and not key.endswith(("_ma", "_ua", "_a"))


def _doubt(source: Source, kind: Kind, read: set[str]) -> tuple[Code, str] | None:
    header, key = source.header, headers.key(source.header)
    values = [text for text in factorise(source.cells[:5000])[0] if text.casefold() not in MISSING]
    is_numeric, has_counts = bool(values) and all(map(is_number, values)), EVENTS in kind.fields
    as_counts = f'If it counts an effect, give --column "effect:NAME={header}"'
    if has_counts and _may_hold_counts(header, values):
        return (
            Code.COLUMN_NOT_READ,
            f'is kept as a note, and its events are in no rate. {as_counts}; if not, --note "{header}"',
        )
    if name := _field_nearly_named(source, kind, read):
        return Code.COLUMN_NOT_READ, f'is kept as a note. If it gives {name}, say so with --column "{name}={header}"'
    if kind.name == "counts" and is_numeric and _FACTOR.search(key) and set(values) - {"1", "1.0", "1.00"}:
        raise InputError(
            f'column "{header}" may scale the fluence. If it multiplies it, give --column "fluence_factor={header}"; if'
            f' the fluence holds it already, --note "{header}"'
        )
    if kind.name == "counts" and _SERIAL.fullmatch(re.sub(r"_(no|nr|id|number)$", "", key)) and len(values) > 1:
        return (
            Code.POOLED,
            f"is taken as serial numbers, and {listed(values, 4)} are pooled. To part them, give --condition "
            f'"{header}"',
        )
    is_harmless = _HARMLESS.search(key) or _SERIAL.search(key) or _OF_ANOTHER_FIGURE.search(key)
    if (is_harmless and kind.keeps_notes) or is_running_number(source.cells) or not values:
        return None
    if not kind.keeps_notes:
        return (
            (Code.COLUMN_NOT_READ, f'is not read. Give --column FIELD=HEADER to use it, or --note "{header}"')
            if is_numeric
            else None
        )
    if len(values) == 1 and not is_numeric:
        return None
    uses = [f'If it is a condition, give --condition "{header}"']
    if has_counts and np.strings.isdecimal(texts(values)).all():
        uses.append(as_counts)
    return Code.COLUMN_NOT_READ, f'is kept as a note, and changes no rate. {". ".join(uses)}; if not, --pool "{header}"'


def account_for_columns(sources: list[Source], kind: Kind, draft: Draft) -> None:
    """Warn of each guess that supplies a number, and of each note that could change a rate."""
    read = {source.match.field.name for source in sources if source.match}
    for source in sources:
        header, match = source.header, source.match
        if source.chosen or source.use or header.startswith(NOTE_PREFIX) or not header:
            continue
        if match and match.weak and match.field.numeric:
            name = match.field.name
            text = (
                f'column "{header}" is taken as {name}. Confirm it with --column "{name}={header}", or give --note '
                f'"{header}"'
            )
            draft.note(Code.FIELD_ASSUMED, text)
        elif match and match.field.name.endswith("bit") and headers.is_open_ended(header):
            draft.note(
                Code.FIELD_ASSUMED, f'"{header}" is taken at its least size, so the flipped bits are a lower limit'
            )
        elif not (
            match or (source.twin and source.twin.field.name in draft.twins) or is_condition(headers.key(header))
        ):
            try:
                doubt = None if source.twin and not source.twin.field.is_note else _doubt(source, kind, read)
            except InputError as error:
                raise InputError(f"{draft.file}: {error}") from None
            if doubt:
                draft.note(doubt[0], f'column "{header}" {doubt[1]}')
