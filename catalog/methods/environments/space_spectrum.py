"""The method `space-spectrum`."""

from typing import Literal

from pydantic import Field, field_validator

from sercat.catalog.common.findings import caveats_cell
from sercat.catalog.kinds.measured.spectra import NO_TRAPPED_PROTONS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.environments._spacecraft import InOrbit
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.errors import InputError, require_range
from sercat.models.space import environment
from sercat.models.space.cosmic_rays import SOLAR_ACTIVITY
from sercat.models.space.geomagnetic import transmission
from sercat.models.space.trapped_protons import ap8_version
from sercat.models.statistics.interval import Interval


class SpaceSpectrum(InOrbit):
    """The quiet-time spectra inside a spacecraft: ions against LET, and protons against energy.

    The proton spectrum takes the name of the LET spectrum, followed by `-protons`.
    """

    title = "Space spectra"
    assumptions = (
        "Cosmic rays are those of Matthia et al. (2013, second-hand). Solar minimum was fitted to one CREME96 run.",
        (
            "The field is a tilted dipole of 1980, in quiet conditions,"
            " with Stormer's vertical cutoff and the Earth's shadow."
        ),
        "Trapped protons are AP8's, at solar minimum or maximum. They are uncertain by about a factor of two.",
        "The shield is a shell of aluminium. Nuclei that react in it are lost, and their fragments are not followed.",
        (
            "Solar particles are not included: solar-protons gives events,"
            " and solar heavy ions come only from imported spectra."
        ),
    )
    yields = ("let", "protons")

    solar: Literal["min", "max"] | float = Field("min", description="Solar activity: min is 15, and max is 130.")
    z_min: int = Field(2, ge=1, le=92, description="Lightest element of the LET spectrum.")
    z_max: int = Field(92, ge=1, le=92, description="Heaviest element of the LET spectrum.")

    @field_validator("solar", mode="before")
    @classmethod
    def _name_or_number(cls, value: str | float) -> str | float:
        if value not in SOLAR_ACTIVITY:
            try:
                require_range("solar activity", float(value), 0, 200)
            except (ValueError, TypeError):
                raise ValueError("give min, max or a number in the valid range, 0 to 200") from None
        return value

    def name_stem(self) -> tuple[str, set[str]]:
        place, told = self.place_name()
        return f"{place}-solar-{self.solar if isinstance(self.solar, str) else f'{self.solar:g}'}", told | {"solar"}

    def extras_used(self) -> dict[str, str | None]:
        return {"aep8": ap8_version()} if transmission(self.path()).crosses_belts else {}

    def compute(self) -> Result:
        orbit, shield_g_cm2, caveats = self.path(), self.aluminium_g_cm2, self.shield_caveats()
        field, activity = transmission(orbit), SOLAR_ACTIVITY[self.solar] if isinstance(self.solar, str) else self.solar
        ions = environment.cosmic_let_spectrum(field, shield_g_cm2, activity, self.z_min, self.z_max)
        if not ions.integral_flux_per_cm2_s.any():
            raise InputError(f"cosmic rays hold no element from Z = {self.z_min} to {self.z_max}: widen the range")
        protons, sources = (
            environment.cosmic_proton_flux_per_cm2_s(field, shield_g_cm2, activity),
            "Cosmic rays (Matthia et al. 2013)",
        )
        where = f"at {orbit}, solar activity {activity:g}, behind {self.aluminium_mil:.4g} mil of aluminium"
        let_source = f"{sources}, Z = {self.z_min} to {self.z_max}, {where}"
        if field.crosses_belts and ap8_version():
            phase: Literal["min", "max"] = "min" if 2 * activity < sum(SOLAR_ACTIVITY.values()) else "max"
            protons = protons + environment.trapped_proton_flux_per_cm2_s(orbit, shield_g_cm2, phase)
            sources += f" and trapped protons (AP8{phase.upper()})"
        elif field.crosses_belts:
            caveats.append(NO_TRAPPED_PROTONS)
        constants: dict[str, str | float] = {
            "particle": "heavy-ion",
            "z_min": self.z_min,
            "z_max": self.z_max,
            "caveats": caveats_cell(caveats),
        }
        tables = {
            "let": (self.spectrum_table(vars(ions), constants), let_source),
            "protons": (self.proton_table("flux_per_cm2_s", protons, caveats), f"{sources} {where}"),
        }
        figures = (
            ("heavy-ion", "above LET 1", float(ions.flux_above_per_cm2_s(1.0))),
            ("heavy-ion", "above LET 10", float(ions.flux_above_per_cm2_s(10.0))),
            ("proton", "above 10 MeV", float(protons[environment.PROTON_BIN_EDGES_MEV[1:] > 10.01].sum())),
        )
        return Result(
            [
                Estimate(Subject(particle=p), "flux", Interval(flux), "1/cm2/s", label=f"{p} {what}")
                for p, what, flux in figures
            ],
            {
                role: Output("spectrum", table, source, True, self.environment)
                for role, (table, source) in tables.items()
            },
            caveats,
        )
