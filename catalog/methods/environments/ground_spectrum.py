"""The method `ground-spectrum`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.ground import jesd89, sites
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.interval import Interval
from sercat.models.units import SECONDS_PER_HOUR

_GROUND_DEPTH_G_CM2 = 550.0  # about 5 km, the highest that people live


class GroundSpectrum(Method):
    """The JESD89 neutron spectrum at a site. With no option, New York at sea level.

    Give a named --site; or one of altitude, pressure and depth, with a cutoff or with latitude and longitude.
    """

    title = "JESD89 ground spectrum"
    assumptions = (
        "The spectrum keeps the shape that Gordon et al. (2004) measured, from 0.1 MeV to 100 GeV, and is scaled for"
        " the air overhead, the cutoff and the sun. The formulas are second-hand.",
        "It holds outdoors. It has no thermal neutrons, protons or muons, and no shielding by a building.",
        "Altitude becomes pressure by the standard atmosphere. Latitude and longitude become a vertical cutoff by"
        " Smart and Shea's world grid for 1995 (second-hand).",
    )
    yields = ("spectrum",)

    site: str | None = Field(None, description=f"One of {', '.join(sites.sites())}.")
    altitude_m: float | None = Field(None, description="Above sea level.")
    pressure_hPa: float | None = Field(None, description="Air pressure at the site, not reduced to sea level.")
    depth_g_cm2: float | None = Field(None, description="Mass of air overhead.")
    cutoff_GV: float | None = Field(None, description="Vertical geomagnetic cutoff rigidity.")
    latitude_deg: float | None = Field(None, description="North is positive.")
    longitude_deg: float | None = Field(None, description="East is positive.")
    solar: Literal["min", "mid", "max"] = Field("mid", description="Solar activity; min gives the most neutrons.")
    environment: str | None = Field(None, description="The label that rates get; by default the spectrum's name.")

    @model_validator(mode="after")
    def _say_each_thing_once(self) -> Self:
        if sum(value is not None for value in (self.altitude_m, self.pressure_hPa, self.depth_g_cm2)) > 1:
            raise ValueError("give only one of --altitude-m, --pressure-hpa and --depth-g-cm2")
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("give --latitude-deg and --longitude-deg together")
        if sum(value is not None for value in (self.site, self.cutoff_GV, self.latitude_deg)) > 1:
            raise ValueError("give only one of --site, --cutoff-gv, and --latitude-deg with --longitude-deg")
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        return sites.site(self.site).name if self.site else "ground", {"site"}

    def compute(self) -> Result:
        place, warnings = sites.site(self.site or "new-york"), []
        altitude_m = place.altitude_m if self.altitude_m is None else self.altitude_m
        pressure_hPa = sites.pressure_hPa(altitude_m) if self.pressure_hPa is None else self.pressure_hPa
        depth_g_cm2 = sites.depth_g_cm2(pressure_hPa) if self.depth_g_cm2 is None else self.depth_g_cm2
        cutoff_GV, basis = place.cutoff_GV, f"{place.name}: {place.basis}"
        if self.latitude_deg is not None and self.longitude_deg is not None:
            cutoff_GV = sites.vertical_cutoff_GV(self.latitude_deg, self.longitude_deg)
            basis = "cutoff from Smart and Shea's grid for 1995"
        elif self.cutoff_GV is not None:
            cutoff_GV, basis = self.cutoff_GV, "cutoff as given"
        height_given = (self.altitude_m, self.pressure_hPa, self.depth_g_cm2) != (None, None, None)
        if self.site is None and height_given == (self.latitude_deg is self.cutoff_GV is None):
            lacking = "no cutoff was given, so New York's" if height_given else "no altitude was given, so sea level"
            warnings.append(Finding(Code.SITE_ASSUMED, f"{lacking} is used"))
        caveats = []
        if depth_g_cm2 < _GROUND_DEPTH_G_CM2:
            caveats.append(
                Finding(
                    Code.HIGH_ALTITUDE,
                    "the JESD89 scaling is meant for the ground: at 12 km it gives 46% more neutrons than PARMA, and"
                    " protons matter there too. For aircraft, import a spectrum made for that altitude",
                )
            )
        factor = jesd89.site_factor(depth_g_cm2, cutoff_GV, self.solar)
        energy_MeV = jesd89.ENERGY_GRID_MEV
        flux = factor * jesd89.reference_flux_per_cm2_s_MeV(energy_MeV)
        columns = {"energy_MeV": rounded(energy_MeV), "flux_per_cm2_s_MeV": rounded(flux)}
        constants = {"particle": "neutron", "caveats": caveats_cell(caveats)}
        table = Table.of(columns | {name: texts([text] * flux.size) for name, text in constants.items()})
        figures = (
            ("relative_flux", factor, "1"),
            (
                "flux_above_10_MeV",
                EnergySpectrum.from_points(energy_MeV, flux).flux_per_cm2_s(10) * SECONDS_PER_HOUR,
                "1/cm2/h",
            ),
            ("atmospheric_depth", depth_g_cm2, "g/cm2"),
            ("cutoff_rigidity", cutoff_GV, "GV"),
        )
        source = (
            f"JESD89 (Gordon et al. 2004) at {depth_g_cm2:.1f} g/cm2, {cutoff_GV:.2f} GV, solar {self.solar}; {basis}"
        )
        return Result(
            [Estimate(Subject(particle="neutron"), name, Interval(value), unit) for name, value, unit in figures],
            {"spectrum": Output("spectrum", table, source, second_hand=True, environment=self.environment)},
            warnings + caveats,
        )
