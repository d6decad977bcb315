"""Units as people write them in a header, and the factor that brings each to a column's own unit.

A dimension fixes which units multiply and which divide, so `n/cm2/s`, `cm-2 s-1` and `per_cm2_s` read alike.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sercat.models import units
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0
    offset: float = 0.0


Dimension = Callable[[list[str]], Conversion | None]

_MEV_IN = {"ev": 1e-6, "kev": 1e-3, "mev": 1.0, "gev": 1e3, "milliev": 1e-9}
_CM2_IN = {"cm2": 1.0, "m2": units.CM2_PER_M2, "mm2": 1e-2, "um2": 1 / units.UM2_PER_CM2, "nm2": 1e-14}
_MG_IN = {"mg": 1.0, "g": units.MG_PER_G, "kg": 1e6}
_SILICON_MG_CM2_IN = {
    name: cm * units.SILICON_G_PER_CM3 * units.MG_PER_G for name, cm in {"um": 1e-4, "mm": 0.1, "cm": 1.0}.items()
}
_SILICON_MEV_IN = {"fc": 1 / units.SILICON_FC_PER_MEV, "pc": 1e3 / units.SILICON_FC_PER_MEV}
_DEVICE = dict.fromkeys(["device", "dev", "chip", "part", "dut"], 1.0)
_PER_SR = {"sr": units.SPHERE_SR}
_PARTICLES = {"ion", "particle", "proton", "neutron", "alpha", "count", "event", "error", "upset"}
_FILLERS = {"per", "in", "of", "si", "silicon", "n", "p", "1", "total", "number", "no", "tested", "unitless"}
_FILLERS |= {"dimensionless"} | _PARTICLES | {word + "s" for word in _PARTICLES}

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER_OF_TEN = re.compile(r"(?<![a-z\d.])[x×*]?\s*(?:10\s*\^\s*|(?:1(?:\.0+)?)?e)([+-]?\d{1,2})(?![\d.])")
_FUSED = re.compile(r"(?<![a-z])([kmg]?ev|n|p|ions)(?=cm)|(cm2|m2)(?=[a-z])")


def plain(text: str) -> str:
    """Lower case, with raised digits as `^2` and symbols spelled out."""
    text = re.sub(r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_SUPERSCRIPTS), text)
    text = re.sub(r"(?<![A-Za-z])meV(?![A-Za-z])", "milliev", text.replace("º", "°"))
    text = text if text.isupper() else re.sub(r"(?<=[/ ][kKMG])B(?![A-Za-z])", "byte", text)
    text = unicodedata.normalize("NFKC", text).casefold().replace("**", "^")
    for symbol, word in {"μ": "u", "σ": "sigma", "θ": "theta", "%": " percent ", "°": " deg "}.items():
        text = text.replace(symbol, word)
    return re.sub(r"\b([kmg]e(?= v\b)|[fp](?= c\b)) ", r"\1", re.sub("[−–‐]", "-", text))  # as in `Energy Me V`


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?:\^?[-+]?|\^[({]-?)([12])(?!\d)", lambda power: "2" if power[1] == "2" else " ", text)
    text = _FUSED.sub(lambda fused: fused[0] + " ", re.sub(r"microns?", "um", text))
    return [word for word in re.findall(r"[^\W_]+|\ufffd|\?", text) if word not in _FILLERS]


def without_scale(unit: str) -> str:
    """`cm2/bit` from `[1e-14 cm2/bit]`."""
    return _POWER_OF_TEN.sub(" ", plain(unit).replace("_", " ")).strip(" ()[],")


def conversion(unit: str, dimension: Dimension) -> Conversion | None:
    """None when the text is no unit of this dimension."""
    scale = math.prod(10.0 ** int(power) for power in _POWER_OF_TEN.findall(plain(unit).replace("_", " ")))
    found = dimension(_words(without_scale(unit)))
    return found and Conversion(found.factor * scale, found.offset)


def names_no_unit(unit: str) -> bool:
    return not _words(without_scale(unit))


def _product(*times: Mapping[str, float], per: tuple[Mapping[str, float], ...] = ()) -> Dimension:
    """A dimension that takes exactly one word from each family of units."""

    def read(words: list[str]) -> Conversion | None:
        left, factor = list(words), 1.0
        for family, power in [*((family, 1) for family in times), *((family, -1) for family in per)]:
            word = next((word for word in left if word in family), None)
            if word is None:
                return None
            left.remove(word)
            factor = factor * family[word] if power > 0 else factor / family[word]
        return None if left else Conversion(factor)

    return read


def _any_of(*dimensions: Dimension) -> Dimension:
    return lambda words: next(filter(None, (dimension(words) for dimension in dimensions)), None)


def _temperature(words: list[str]) -> Conversion | None:
    scales = {
        **dict.fromkeys(["c", "degc", "celsius"], Conversion()),
        **dict.fromkeys(["k", "kelvin"], Conversion(1.0, -273.15)),
        **dict.fromkeys(["f", "degf", "fahrenheit"], Conversion(5 / 9, -160 / 9)),
    }
    return scales.get(" ".join(word for word in words if word not in ("deg", "degrees")))


def _rate(words: list[str]) -> Conversion | None:
    """The observations kind converts rates itself, since a unit also says whether they are per bit."""
    try:
        units.rate_unit("/".join(words))
    except InputError:
        return None
    return Conversion()


PURE = _product()
ENERGY = _product(_MEV_IN)
CHARGE = _product({"ac": 1e-3, "fc": 1.0, "pc": 1e3})
BARN = _product({"b": 1.0, "barn": 1.0, "barns": 1.0, "mb": 1e-3})
LET = _any_of(_product(_MEV_IN, _CM2_IN, per=(_MG_IN,)), _product(_MEV_IN | _SILICON_MEV_IN, per=(_SILICON_MG_CM2_IN,)))
LET_OR_ENERGY = _any_of(LET, ENERGY)
FLUENCE = _any_of(_product(per=(_CM2_IN,)), _product({"part": 1.0}, per=(_CM2_IN,)))
FLUX = _any_of(_product(per=(_CM2_IN, units.SECONDS_IN)), _product({"part": 1.0}, per=(_CM2_IN, units.SECONDS_IN)))
OMNIDIRECTIONAL_FLUX = _any_of(FLUX, _product(_PER_SR, per=(_CM2_IN, units.SECONDS_IN)))


def _over_all_directions(*times: Mapping[str, float], per: tuple[Mapping[str, float], ...]) -> Dimension:
    return _any_of(_product(*times, per=per), _product(*times, _PER_SR, per=per))


def _per_lethargy(words: list[str]) -> Conversion | None:
    rest = [word for word in words if word not in ("unit", "lethargy")]
    return OMNIDIRECTIONAL_FLUX(rest) if "lethargy" in words else None


OMNIDIRECTIONAL_FLUENCE = _any_of(FLUENCE, _product(_PER_SR, per=(_CM2_IN,)))
DIFFERENTIAL_FLUX = _over_all_directions(per=(_CM2_IN, units.SECONDS_IN, _MEV_IN))
DIFFERENTIAL_FLUENCE = _over_all_directions(per=(_CM2_IN, _MEV_IN))
DIFFERENTIAL_LET_FLUX = _over_all_directions(_MG_IN, per=(_CM2_IN, units.SECONDS_IN, _MEV_IN, _CM2_IN))
LETHARGY_FLUX: Dimension = _per_lethargy
AREA = _product(_CM2_IN)
AREA_PER_BIT = _product(_CM2_IN, per=(units.BITS_IN,))
AREA_PER_DEVICE = _product(_CM2_IN, per=(_DEVICE,))
SECONDS = _product(units.SECONDS_IN | {"ms": 1e-3})
HOURS = _product({name: seconds / units.SECONDS_PER_HOUR for name, seconds in units.SECONDS_IN.items()})
BITS = _product({name: bits for name, bits in units.BITS_IN.items() if "bit" in name})
ANGLE = _product({"deg": 1.0, "degree": 1.0, "degrees": 1.0, "rad": 180 / math.pi, "radians": 180 / math.pi})
VOLTAGE = _product({"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3})
PERCENT = _product({"percent": 1.0, "pct": 1.0, "fraction": 100.0})
SHARE = _product({"percent": 0.01, "fraction": 1.0})
LENGTH = _product({"um": 1.0, "nm": 1e-3})
ALTITUDE = _product({"km": 1.0, "m": 1e-3, "ft": 0.3048e-3})
SHIELD = _product({"mil": 1.0, "mils": 1.0, "mm": 1 / units.MM_PER_MIL})
_ALUMINIUM_CM_IN = {"cm": 1.0, "mm": 0.1, "um": 1e-4, "inch": 2.54, "inches": 2.54}
_ALUMINIUM_CM_IN |= dict.fromkeys(["mil", "mils"], units.MM_PER_MIL / 10)
_ALUMINIUM_DEPTH = _any_of(
    _product({name: cm * units.ALUMINIUM_G_PER_CM3 for name, cm in _ALUMINIUM_CM_IN.items()}),
    _product({name: mg / units.MG_PER_G for name, mg in _MG_IN.items()}, per=(_CM2_IN,)),
)


def _aluminium(words: list[str]) -> Conversion | None:
    return _ALUMINIUM_DEPTH([w for w in words if w not in ("al", "aluminium", "aluminum", "eq", "equiv", "equivalent")])


ALUMINIUM: Dimension = _aluminium
SOLID_ANGLE = _any_of(SHARE, _product({"sr": 1 / units.SPHERE_SR}))
TEMPERATURE: Dimension = _temperature
RATE: Dimension = _rate
