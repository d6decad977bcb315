"""The fields of the page Qualify, and the options of `qualify` that they give."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sercat.catalog.runs.method import option_name
from sercat.models.errors import InputError

SHEET = "sheet:"  # begins the source that is a dropped file; any other is a dataset or a seed
SHIELD_UNITS = {"shield_mm": "mm", "shield_mil": "mil", "shield_g_cm2": "g/cm²"}


@dataclass(frozen=True)
class Field:
    """Named after its option. It counts only where the place is of one of its `places`, if it has any."""

    name: str
    label: str
    hint: str = ""
    type: str = "number"  # or whole, text, or lines for an option that may be repeated
    places: tuple[str, ...] = ()

    @property
    def option(self) -> str:
        """As warnings and remedies name it."""
        return "" if self.name == "shield" else option_name(self.name)


OF_THE_PLACE = (
    Field("altitude_km", "Altitude (km)", places=("circular",)),
    Field("inclination_deg", "Inclination (degrees)", places=("circular",)),
    Field("altitude_m", "Altitude (m)", "Up to 20,000", places=("air",)),
    Field("latitude_deg", "Latitude (degrees)", "North is positive", places=("air",)),
    Field("longitude_deg", "Longitude (degrees)", "East is positive", places=("air",)),
    Field("shield", "Shield", "Aluminium on all sides; if empty, 100 mil", places=("orbit", "circular")),
)
REQUIREMENT = (
    Field(
        "limit",
        "Limit",
        "As 1e-8 /bit/day or 100 FIT/Mbit; for one effect, SEL: 1e-5 /day. Separate several with ;",
        "lines",
    ),
    Field("solar_limit", "Limit on the worst day", "In a solar event", "lines", ("orbit", "circular", "spectrum")),
    Field("immune_to_let", "No destructive event up to LET", "In MeV cm²/mg"),
)
FURTHER = (
    Field("device", "Only this device", type="text"),
    Field("bits", "Bits of the device", "If not those tested", "whole"),
    Field("depth_um", "Sensitive depth (µm)", "If empty, 1 µm and the cell's width are both tried"),
    Field("alpha_flux_per_cm2_h", "Alpha flux (/cm²/h)", "For runs with alphas"),
    Field("thermal_flux_per_cm2_h", "Thermal flux (/cm²/h)", "For runs with thermal neutrons"),
    Field("waive", "Waivers", "As alpha: low-alpha mould compound. Separate several with ;", "lines"),
    *(Field(name, name.capitalize(), "For the report's head", "text") for name in ("title", "author", "project")),
)
FIELDS = (*OF_THE_PLACE, *REQUIREMENT, *FURTHER)


def _value(spec: Field, text: str) -> object:
    if spec.type in ("text", "lines"):
        return text if spec.type == "text" else [part.strip() for part in text.split(";") if part.strip()]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (spec.type == "whole" and not number.is_integer()):
        raise InputError(f"give a {'whole ' if spec.type == 'whole' else ''}number, written as 2.5 or 1e6")
    return int(number) if number.is_integer() and (spec.type == "whole" or abs(number) < 1e6) else number


@dataclass
class Form:
    """What was entered, kept as it was typed. `answers` settle the questions on a sheet. `errors` are by field."""

    entered: Mapping[str, str] = field(default_factory=dict)
    answers: Sequence[str] = ()
    errors: dict[str, str] = field(default_factory=dict)

    def text(self, name: str) -> str:
        return self.entered.get(name, "").strip()

    @property
    def has_further_options(self) -> bool:
        return any(self.text(spec.name) for spec in FURTHER)

    def options(self) -> dict[str, Any]:
        """It notes the errors of fields that give none."""
        kind, _, name = self.text("place").partition(":")
        options: dict[str, Any] = {kind: name} if kind in ("orbit", "site", "spectrum") else {}
        for spec in (spec for spec in FIELDS if not spec.places or kind in spec.places):
            if not (text := self.text(spec.name)):
                if spec.places and spec.name != "shield" and spec in OF_THE_PLACE:
                    self.errors[spec.name] = "this place needs it"
                continue
            unit = self.text("shield_unit") if self.text("shield_unit") in SHIELD_UNITS else "shield_mm"
            try:
                options[unit if spec.name == "shield" else spec.name] = _value(spec, text)
            except InputError as error:
                self.errors[spec.name] = str(error)
        return options

    def refuse(self, error: Exception) -> None:
        """The message goes beside the first field whose option it names."""
        fields = {option_name(spec.name): spec.name for spec in FIELDS if self.text(spec.name) or not spec.places}
        fields |= {option_name(unit): "shield" for unit in SHIELD_UNITS}
        fields |= dict.fromkeys(["--orbit", "--site", "--spectrum"], "place")
        named = (fields[option] for option in re.findall(r"--[a-z0-9-]+", str(error)) if option in fields)
        self.errors[next(named, "")] = str(error)
