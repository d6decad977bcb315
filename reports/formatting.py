"""Numbers and rates as people read them, in reports and at the terminal."""

from collections.abc import Sequence

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.draft import ColumnReading
from sercat.catalog.kinds.mechanisms import MECHANISM_NAMES
from sercat.catalog.kinds.table import NOTE_PREFIX
from sercat.catalog.store.views import FLIP_QUANTITIES, RATE_QUANTITIES, EstimateView, Figure
from sercat.models import units
from sercat.models.statistics.interval import Interval
from sercat.models.units import RateUnit


def number(value: object, digits: int = 3) -> str:
    """Whole counts in full, everyday sizes plainly, and the rest with an exponent. Anything else as text."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}" if abs(value) >= 10_000 else str(value)
    if not isinstance(value, float):
        return ", ".join(map(number, value)) if isinstance(value, list) else str(value)
    short = float(f"{value:.{digits}g}")
    if short == 0 or 0.01 <= abs(short) < 1e5:
        return f"{short:.{max(digits, 5)}g}"
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    return f"{mantissa.rstrip('0').rstrip('.') if digits > 3 else mantissa}e{int(exponent)}" if exponent else mantissa


def margin(value: float) -> str:
    """Never rounded up to 1, which would read as a pass."""
    return number(value) if value >= 1 or number(value) != "1" else "0.999"


_OF_A_SYSTEM = [f"{part}_rate" for part in ("failure", "flip_flop", "logic", "memory", "latent", "detected", "block")]


def rate_unit(per_bit: bool, in_orbit: bool) -> RateUnit:
    if in_orbit:
        return units.UPSETS_PER_BIT_DAY if per_bit else units.EVENTS_PER_DEVICE_DAY
    return units.FIT_PER_MBIT if per_bit else units.FIT_PER_DEVICE


def failure_unit(in_orbit: bool) -> RateUnit:
    return units.rate_unit("failures/day" if in_orbit else "FIT")


def unit_of(counted: str, unit: RateUnit) -> str:
    """The name of a unit, saying what is counted, where events and flipped bits stand together."""
    _, slash, per = unit.name.partition("/")
    return f"{unit.name} of {counted}" if unit.name.startswith("FIT") else f"{counted}{slash}{per}"


def unit_of_rate(estimate: Figure) -> RateUnit:
    return rate_unit(not estimate.quantity.startswith("device_"), estimate.particle in ("heavy-ion", "proton"))


def shown(estimate: Figure) -> tuple[Interval, str]:
    """An estimate in the unit that its field reads."""
    interval = estimate.interval
    if estimate.quantity in _OF_A_SYSTEM and isinstance(estimate, EstimateView):
        unit = failure_unit(not estimate.facts.on_ground)
        return interval.scaled(1 / unit.per_day), unit.name
    if estimate.quantity == "availability":  # three digits would show it as 1
        lost = (end if end is None else 1 - end for end in (interval.value, interval.upper, interval.lower))
        return Interval(*lost), "short of 1"
    if estimate.quantity not in (*RATE_QUANTITIES, *FLIP_QUANTITIES, "source_rate", "rate_spread"):
        return interval, "" if estimate.unit == "1" else estimate.unit
    unit = unit_of_rate(estimate)
    name = unit_of("flipped bits", unit) if estimate.quantity in FLIP_QUANTITIES else unit.name
    if isinstance(estimate, EstimateView) and estimate.facts.flips_per_event:
        name = unit_of("events", unit)
    return interval.scaled(1 / unit.per_day), name


def immunity_text(clean_to_let: float | None, first_event_let: float | None) -> str:
    shown_clean = f"clean to LET {number(clean_to_let)}" if clean_to_let else "no LET shown clean"
    return shown_clean + (f", events from LET {number(first_event_let)}" if first_event_let else "")


def duration(days: float) -> str:
    for name, length_days in (("years", 365.25), ("days", 1.0), ("hours", 1 / 24), ("minutes", 1 / 1440)):
        if days >= 2 * length_days:
            return f"{number(days / length_days)} {name}"
    return f"{number(days * units.SECONDS_PER_DAY)} s"


def value_text(interval: Interval) -> str:
    if interval.value is None:
        return "none" if interval.upper is None else f"< {number(interval.upper)}"
    return number(interval.value)


def bounds_text(interval: Interval) -> str:
    if interval.upper is None:
        return ""
    return "upper limit" if interval.value is None else f"{number(interval.lower)} to {number(interval.upper)}"


def percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:g}%"


def sentence(text: str) -> str:
    """A warning as a sentence. Names such as sigma_sat keep their spelling."""
    first = text.split(" ", 1)[0]
    return (text[:1].upper() + text[1:] if first.isalpha() else text).rstrip(".") + "."


def mechanism_names(mechanisms: Sequence[str]) -> str:
    return listed([MECHANISM_NAMES.get(mechanism, mechanism) for mechanism in mechanisms]) if mechanisms else ""


def reading_text(reading: ColumnReading) -> str:
    if reading.field.startswith(NOTE_PREFIX):
        return "as a note"
    has_unit = reading.unit and reading.field not in ("events", reading.unit)
    return f"as {reading.field}" + (f", in {reading.unit}" if has_unit else "")


def answer_text(answer: str, at_column: bool = False) -> str:
    """An option for reading a sheet, in words. In the menu of a column, that column goes without saying."""
    option, _, value = answer.removeprefix("--").partition(" ")
    name, _, rest = value.partition("=")
    about_columns = {
        "column": (rest, f"as {name.replace('effect:', 'counts of ')}"),
        "unit": (name, f"in {rest}"),
        "note": (value, "as a note"),
        "condition": (value, "as a test condition"),
        "pool": (value, "pooled"),
    }
    if option in about_columns:
        column, words = about_columns[option]
        return words if at_column else f'"{column}" {words}'
    if option.endswith("-lines"):
        return f"{'leave out' if option == 'skip-lines' else 'use'} line{'' if value.isdigit() else 's'} {value}"
    return f"{name}: {rest}" if option == "set" else f"{option.replace('-', ' ')}: {value}"
