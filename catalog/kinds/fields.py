"""How a kind of dataset declares its columns, and the columns that kinds share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from sercat.catalog.kinds import dimensions
from sercat.catalog.kinds.dimensions import Dimension

if TYPE_CHECKING:
    from sercat.catalog.kinds.draft import Draft

FieldType = Literal["number", "count", "text", "date", "time", "json"]
Sign = Literal["any", "positive", "not negative"]
SQL_TYPES = {
    "number": "DOUBLE",
    "count": "BIGINT",
    "text": "VARCHAR",
    "date": "DATE",
    "time": "TIMESTAMP",
    "json": "JSON",
}


@dataclass(frozen=True)
class Field:
    """One column.

    `aliases` are its headers without the unit, separated by `|`; the first is its short name. One that ends in
    `?` gives way to a clearer header. A field that is not `stored` is only read, and turned into others.
    `usual_unit` is what a header without a unit means; without one the user is asked. The column becomes a
    note where one of the sets in `yields_to` is present in every row, and always if `is_note`. The kind's rules
    then find its numbers in `Draft.twins`. A sheet may have one column of a `per_effect` field for each effect.
    """

    name: str
    type: FieldType
    aliases: str
    dimension: Dimension = dimensions.PURE
    usual_unit: str | None = ""
    sign: Sign = "any"
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    stored: bool = True
    yields_to: tuple[tuple[str, ...], ...] = ()
    verbatim: bool = False
    is_note: bool = False
    per_effect: bool = False

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "count")

    @property
    def short_name(self) -> str:
        return self.aliases.split("|")[0].replace(" ", "_")


@dataclass(frozen=True)
class Kind:
    """`finish` checks the parsed columns against each other, and fills in those that follow from others."""

    name: str
    table: str
    fields: tuple[Field, ...]
    finish: Callable[["Draft"], None]
    usual_origin: str
    keeps_notes: bool = True
    kept_by_hand: bool = False  # so that each column and remark of its sheets must be accounted for
    usual_order: tuple[str, ...] = ()  # of the columns of a log, which may have no header

    @property
    def stored_fields(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.stored)


def spellings(**choices: str) -> dict[str, str]:
    return {word: name.replace("_", "-") for name, words in choices.items() for word in words.split("|")}


def own_field(name: str, type: FieldType, sign: Sign = "any") -> Field:
    """A column of a table that only sercat writes, and so has one spelling."""
    return Field(name, type, name.lower().replace("_", " "), sign=sign)


def name_field(name: str) -> Field:
    """Text from a design, in which "-" and "null" are names like any other."""
    return Field(name, "text", name.replace("_", " "), verbatim=True)


def choice_field(name: str, *choices: str) -> Field:
    return Field(name, "text", name, choices={choice.replace("-", "").lower(): choice for choice in choices})


def record_field(*records: str) -> Field:
    """In a kind that holds several tables, which of them a row belongs to."""
    return choice_field("record", *records)


DEVICE = Field("device", "text", "device|device name|part number|part name|part?|dut?|chip?|component?")
PARTICLE = Field(
    "particle",
    "text",
    "particle|particles|particle type|radiation?|radiation type",
    choices=spellings(
        heavy_ion="heavyion|heavyions|ion|ions|hi",
        proton="proton|protons|p|p+|h+",
        neutron="neutron|neutrons|n|n0",
        alpha="alpha|alphas|α|a|alphaparticle|alphaparticles",
    ),
)
SIDE = Field(
    "side",
    "text",
    "side|irradiation side",
    choices=spellings(front="front|frontside|top|topside", back="back|backside|bottom|rear"),
)
TEST_CONDITIONS = (
    Field("effect", "text", "effect|effect type|see type|event type|error type"),
    Field(
        "vdd_V", "number", "vdd|v dd|v cc|v supply|supply|supply voltage|voltage|bias?|vcore", dimensions.VOLTAGE, "V"
    ),
    Field("temperature_C", "number", "temperature|temp|dut temperature|t j|t case|t?", dimensions.TEMPERATURE, "C"),
    SIDE,
    Field("lot", "text", "lot|lot code|wafer lot"),
    Field("other_conditions", "text", "other conditions"),
)
BITS = Field(
    "bits",
    "count",
    "bits|nbits|exposed bits|bits exposed|tested bits|bit count|memory size|capacity?|size?",
    dimensions.BITS,
    "bits",
    "positive",
)
EVENTS = Field(
    "events",
    "count",
    "events|errors|upsets|seu|seus|event count|error count|upset count|seu count|nevents|nerrors|nseu"
    "|observed events|fails|failures|counts?|count?|n?|error?",
    sign="not negative",
    per_effect=True,
)


def note_field(name: str, aliases: str, dimension: Dimension = dimensions.PURE, usual_unit: str | None = "") -> Field:
    return Field(name, "number", aliases, dimension, usual_unit, stored=False, is_note=True)


DEVICES = note_field(
    "devices", "devices|device count|duts|chips|parts|boards|modules|dimms|nodes|quantity|qty|fleet size|units in field"
)
LIVE_SHARE = note_field(
    "live_share", "live share|live fraction|live time|uptime|availability|duty cycle", dimensions.SHARE
)
DEAD_SHARE = note_field("dead_share", "dead share|dead fraction|dead time|downtime", dimensions.SHARE, None)
UNIT = Field("unit", "text", "unit|units", stored=False)
CAVEATS = Field("caveats", "text", "caveats")

# Runs are fitted together when they share these.
SUBJECT_COLUMNS = ("device", "particle", *(condition.name for condition in TEST_CONDITIONS))


def cross_section_fields(name: str, aliases: str, yields_to: tuple[tuple[str, ...], ...] = ()) -> tuple[Field, ...]:
    """One header, four readings: its unit decides. `Draft.settle_cross_section` leaves only the first two."""
    readings = {
        "_cm2_per_bit": dimensions.AREA_PER_BIT,
        "_cm2_per_device": dimensions.AREA_PER_DEVICE,
        "_cm2": dimensions.AREA,
        "": dimensions.PURE,
    }
    return tuple(
        Field(
            name + suffix,
            "number",
            aliases,
            dimension,
            usual_unit=None if suffix else "",
            sign="not negative",
            stored="_per_" in suffix,
            yields_to=yields_to,
            per_effect=True,
        )
        for suffix, dimension in readings.items()
    )
