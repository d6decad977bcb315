"""The glossary of units. Rates are stored per day, and converted only to be shown."""

import math
import re
from dataclasses import dataclass

from sercat.models.errors import InputError

SECONDS_PER_HOUR = 3600.0
HOURS_PER_DAY = 24.0
SECONDS_PER_DAY = SECONDS_PER_HOUR * HOURS_PER_DAY
DAYS_PER_YEAR = 365.25
HOURS_PER_FIT = 1e9
BITS_PER_MBIT = 1e6
UM_PER_CM = 1e4
UM2_PER_CM2 = 1e8
CM2_PER_BARN = 1e-24
CM2_PER_M2 = 1e4
MG_PER_G = 1e3
SPHERE_SR = 4 * math.pi
SILICON_G_PER_CM3 = 2.33
SILICON_FC_PER_MEV = 44.5  # 3.6 eV a pair
ALUMINIUM_G_PER_CM3 = 2.70
MM_PER_MIL = 0.0254

PER_BIT_DAY = "1/bit/day"
PER_DAY = "1/day"

BITS_IN = {
    **dict.fromkeys(["bit", "bits", "b"], 1.0),
    **dict.fromkeys(["kbit", "kbits", "kb"], 1e3),
    **dict.fromkeys(["mbit", "mbits", "mb"], BITS_PER_MBIT),
    **dict.fromkeys(["gbit", "gbits", "gb"], 1e9),
    **dict.fromkeys(["kibit", "kib"], 2.0**10),
    **dict.fromkeys(["mibit", "mib"], 2.0**20),
    **dict.fromkeys(["gibit", "gib"], 2.0**30),
}
SECONDS_IN = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], SECONDS_PER_HOUR),
    **dict.fromkeys(["d", "day", "days"], SECONDS_PER_DAY),
    **dict.fromkeys(["y", "yr", "year", "years"], SECONDS_PER_DAY * DAYS_PER_YEAR),
}
_COUNTED_WORDS = {"1", "per", "device", "dev", "chip", "part"} | {
    word + plural for word in ("upset", "error", "event", "seu", "see", "failure") for plural in ("", "s")
}


@dataclass(frozen=True)
class RateUnit:
    """A unit of rate. `per_day` is one of it in 1/bit/day, or in 1/day when it is not per bit."""

    name: str
    per_day: float
    per_bit: bool


def rate_unit(text: str) -> RateUnit:
    """Read a unit such as `FIT/Mbit`, `upsets/bit/day` or `/device/year`.

    >>> rate_unit("FIT").per_day
    2.4e-08
    """
    words = [word for word in re.split(r"[\s/_*·.()-]+", text.casefold()) if word]
    words = [word for word in words if word not in _COUNTED_WORDS]
    sizes = [BITS_IN[word] for word in words if word in BITS_IN]
    per_day = [SECONDS_PER_DAY / SECONDS_IN[word] for word in words if word in SECONDS_IN]
    per_day += [HOURS_PER_DAY / HOURS_PER_FIT for word in words if word in ("fit", "fits")]
    may_be_bytes = re.search(r"/\s*(?:[kKMG]i?)?B\b", text) and not text.isupper()
    if len(per_day) != 1 or len(sizes) > 1 or len(sizes) + 1 != len(words) or may_be_bytes:
        raise InputError(f'"{text}" is not a unit of rate: use FIT/Mbit, FIT, 1/bit/day, 1/day or 1/year')
    return RateUnit(text.strip(), per_day[0] / (sizes[0] if sizes else 1.0), bool(sizes))


FIT_PER_MBIT = rate_unit("FIT/Mbit")
FIT_PER_DEVICE = rate_unit("FIT/device")
UPSETS_PER_BIT_DAY = rate_unit("upsets/bit/day")
EVENTS_PER_DEVICE_DAY = rate_unit("events/device/day")
