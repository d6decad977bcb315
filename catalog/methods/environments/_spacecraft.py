"""The options that place a part in space: an orbit and a shield."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.runs.method import Input, Method
from sercat.models import units
from sercat.models.arrays import Floats
from sercat.models.errors import require_range
from sercat.models.space.environment import PROTON_BIN_EDGES_MEV
from sercat.models.space.geomagnetic import Transmission, transmission
from sercat.models.space.orbits import Orbit
from sercat.models.space.sectors import MAX_SHIELD_G_CM2, Sectors

_G_CM2_PER_MM = units.ALUMINIUM_G_PER_CM3 / 10
_G_CM2_PER_MIL = _G_CM2_PER_MM * units.MM_PER_MIL
_USUAL_SHIELD_MIL, _THIN_G_CM2, _THICK_G_CM2 = 100.0, 19.99 * _G_CM2_PER_MIL, 10.0
_MUCH_OF_THE_SKY = 0.25
_QUIET_FIELD = Finding(
    Code.QUIET_FIELD,
    "the geomagnetic field is taken as quiet; a storm lowers the cutoff, and lets in more of the event. Try --storm",
)

SHIELD_OPTIONS = {"shield_mil", "shield_mm", "shield_g_cm2"}
Storm = Annotated[bool, Field(description="Lower the cutoffs, as a geomagnetic storm does.")]


def field_caveats(field: Transmission, storm: bool) -> list[Finding]:
    """For solar particles."""
    return [_QUIET_FIELD] if field.has_cutoff and not storm else []


def protons_above(in_bins: Floats, energy_MeV: float) -> float:
    return float(in_bins[PROTON_BIN_EDGES_MEV[1:] > 1.001 * energy_MeV].sum())


class Shielded(Method):
    """A method that computes spectra behind aluminium."""

    tolerance = 1e-4  # where rounding moves one slice of energy across the edge of a bin

    shield_mil: float | None = Field(None, description="Aluminium on all sides; 100 mil unless a shield is given.")
    shield_mm: float | None = Field(None, description="The same, in mm.")
    shield_g_cm2: float | None = Field(None, description="The same, as a mass for each cm2.")
    shield: Annotated[InstanceOf[Dataset] | None, Input("shield")] = Field(
        None, description="Or thicknesses and their shares of the solid angle."
    )
    environment: str | None = Field(None, description="The label that rates get; by default the spectrum's name.")

    @model_validator(mode="after")
    def _take_one_shield(self) -> Self:
        shields = [
            (self.shield_mil, _G_CM2_PER_MIL, "mil"),
            (self.shield_mm, _G_CM2_PER_MM, "mm"),
            (self.shield_g_cm2, 1.0, "g/cm2"),
        ]
        given = [(value, factor, unit) for value, factor, unit in shields if value is not None]
        if len(given) + (self.shield is not None) > 1:
            raise ValueError("give only one of --shield-mil, --shield-mm, --shield-g-cm2 and --shield")
        for value, factor, unit in given:
            require_range("shield", value, 0, int(MAX_SHIELD_G_CM2 / factor), unit)
        if not given and self.shield is None:  # recorded with the default filled in
            object.__setattr__(self, "shield_mil", _USUAL_SHIELD_MIL)
        return self

    @property
    def _shell_g_cm2(self) -> float:
        return (
            (self.shield_g_cm2 or 0.0)
            + (self.shield_mm or 0.0) * _G_CM2_PER_MM
            + (self.shield_mil or 0.0) * _G_CM2_PER_MIL
        )

    @property
    def shell_mil(self) -> float:
        """NaN for sectors, which have no one thickness."""
        return np.nan if self.shield else float(f"{self._shell_g_cm2 / _G_CM2_PER_MIL:.10g}")

    @property
    def sectors(self) -> Sectors:
        if self.shield is None:
            return Sectors.of(self._shell_g_cm2)
        return Sectors.from_table(self.shield.table.numbers("thickness_g_cm2"), self.shield.table.numbers("share"))

    @property
    def shield_text(self) -> str:
        return (
            f"the sectors of {self.shield.record.first_name}"
            if self.shield
            else f"{self.shell_mil:.4g} mil of aluminium"
        )

    def shield_name(self, digits: int = 6) -> str:
        return self.shield.record.first_name if self.shield else f"{self.shell_mil:.{digits}g}mil"

    def name_in_given_unit(self) -> str:
        """The default name, with `3mm` in place of `118.11mil`."""
        given = {"mm": self.shield_mm, "g-cm2": self.shield_g_cm2}
        stated = next((f"{value:g}{unit}" for unit, value in given.items() if value is not None), self.shield_name())
        return self.default_name().replace(self.shield_name(), stated, 1)

    def shield_description(self) -> dict[str, str]:
        if self.shield is None:
            return {}
        thickness_g_cm2 = self.shield.table.numbers("thickness_g_cm2")[self.shield.table.numbers("share") > 0]
        span = f"{thickness_g_cm2.min():.3g} to {thickness_g_cm2.max():.3g} g/cm2"
        return {"sectors": f"{self.shield.record.first_name}, {span}"}

    def shield_caveats(self) -> list[Finding]:
        thin, thick = self.sectors.share_below(_THIN_G_CM2), self.sectors.share_above(_THICK_G_CM2)
        caveats = []
        if thick > _MUCH_OF_THE_SKY:
            text = "behind more than 10 g/cm2, fragments and secondary protons and neutrons matter, and are left out"
            caveats.append(Finding(Code.THICK_SHIELD, text + (f" ({thick:.0%} of the sky)" if self.shield else "")))
        if thin:
            text = "behind less than 20 mil, slow particles matter that the models leave out"
            caveats.append(
                Finding(Code.THIN_SHIELD, text + (f" ({100 * thin:.2g}% of the sky)" if self.shield else ""))
            )
        return caveats

    def spectrum_table(self, columns: Mapping[str, Floats], constants: Mapping[str, str | float]) -> Table:
        size = len(next(iter(columns.values())))
        constants = {"shield_mil": self.shell_mil, **constants}
        filled = {n: texts([v] * size) if isinstance(v, str) else np.full(size, float(v)) for n, v in constants.items()}
        return Table.of({name: rounded(values) for name, values in columns.items()} | filled)

    def proton_table(self, column: str, in_bins: Floats, caveats: list[Finding], earlier_mil: float = 0.0) -> Table:
        bins = {"E_lo_MeV": PROTON_BIN_EDGES_MEV[:-1], "E_hi_MeV": PROTON_BIN_EDGES_MEV[1:]}
        # What is left of the subtraction of two large sums is noise, and would differ from one machine to the next.
        values = np.where(in_bins > 1e-10 * in_bins.sum(), in_bins, 0.0)
        return self.spectrum_table(
            bins | {column: values},
            {"particle": "proton", "caveats": caveats_cell(caveats), "shield_mil": self.shell_mil + earlier_mil},
        )


class InOrbit(Shielded):
    """A method that computes spectra inside a spacecraft."""

    orbit: Literal["geo", "iss", "polar", "meo"] | None = Field(None, description="A typical orbit, by name.")
    altitude_km: float | None = Field(None, description="Or a circular orbit at this altitude.")
    perigee_km: float | None = Field(None, description="Or the lowest altitude of an ellipse.")
    apogee_km: float | None = Field(None, description="And its highest.")
    inclination_deg: float | None = Field(None, description="Goes with the altitudes.")
    perigee_argument_deg: float | None = Field(None, description="For a frozen perigee; else it takes every angle.")

    @model_validator(mode="after")
    def _name_one_orbit(self) -> Self:
        self.path()
        return self

    def path(self) -> Orbit:
        ends = (self.perigee_km, self.apogee_km) if self.altitude_km is None else (self.altitude_km, self.altitude_km)
        own = (self.altitude_km, self.perigee_km, self.apogee_km, self.inclination_deg, self.perigee_argument_deg)
        if self.orbit and own.count(None) == len(own):
            return Orbit.named(self.orbit)
        twice = self.orbit or (self.altitude_km is not None and (self.perigee_km, self.apogee_km) != (None, None))
        if twice or ends[0] is None or ends[1] is None or self.inclination_deg is None:
            raise ValueError(
                "give either --orbit; or --inclination-deg with --altitude-km, or with --perigee-km and --apogee-km"
            )
        return Orbit(ends[0], ends[1], self.inclination_deg, self.perigee_argument_deg)

    def field(self, storm: bool) -> Transmission:
        quiet = transmission(self.path())
        return quiet.in_storm() if storm else quiet

    def place_description(self) -> dict[str, str]:
        return {"orbit": str(self.path())} | self.shield_description()

    def place_name(self) -> tuple[str, set[str]]:
        """Such as `iss-100mil`, and the parameters that it tells."""
        orbit, told = self.path(), {"orbit", "altitude_km", "perigee_km", "apogee_km", "inclination_deg"}
        heights = "x".join(dict.fromkeys(f"{km:g}" for km in (orbit.perigee_km, orbit.apogee_km)))
        place = self.orbit or f"{heights}km-{orbit.inclination_deg:g}deg"
        return f"{place}-{self.shield_name()}", told | SHIELD_OPTIONS
