"""The method `ground-spectrum`."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.measured.spectra import CADMIUM_CUTOFF_MEV, NO_CABIN
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.catalog.methods.environments._sun import SUN_OPTIONS, UnderTheSun
from sercat.catalog.runs.results import Estimate, Output, Result
from sercat.models.arrays import Floats
from sercat.models.ground import jesd89, sato, sites
from sercat.models.solar_activity import SOLAR_ACTIVITY, modulation_MV
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.interval import Interval
from sercat.models.units import SECONDS_PER_HOUR

_GROUND_DEPTH_G_CM2 = 550.0  # about 5 km, the highest that people live
_FAST_MEV = 10.0
_TOO_HIGH_FOR_JESD89 = Finding(
    Code.HIGH_ALTITUDE,
    "the JESD89 scaling is meant for the ground: at 12 km it gives 46% more neutrons than PARMA, and protons matter"
    " there too. For aircraft, give --model sato",
)


@dataclass(frozen=True)
class _Site:
    depth_g_cm2: float
    cutoff_GV: float
    basis: str


@dataclass(frozen=True)
class _Points:
    particle: str
    energy_MeV: Floats
    flux_per_cm2_s_MeV: Floats

    def flux_per_cm2_h(self, low_MeV: float, high_MeV: float = np.inf) -> float:
        spectrum = EnergySpectrum.from_points(self.energy_MeV, self.flux_per_cm2_s_MeV)
        return spectrum.flux_per_cm2_s(low_MeV, high_MeV) * SECONDS_PER_HOUR

    def table(self, caveats: list[Finding]) -> Table:
        columns = {"energy_MeV": rounded(self.energy_MeV), "flux_per_cm2_s_MeV": rounded(self.flux_per_cm2_s_MeV)}
        constants = {"particle": self.particle, "caveats": caveats_cell(caveats)}
        return Table.of(columns | {name: texts([text] * self.energy_MeV.size) for name, text in constants.items()})


def _figure(particle: str, quantity: str, value: float, unit: str) -> Estimate:
    return Estimate(Subject(particle=particle), quantity, Interval(value), unit)


class GroundSpectrum(UnderTheSun):
    """The neutron spectrum on the ground or in flight. With no option, JESD89's for New York at sea level.

    Give a named --site; or one of altitude, pressure and depth, with a cutoff or with latitude and longitude.
    The model sato also yields protons, under the name of the neutrons followed by `-protons`.
    """

    title = "Atmospheric spectrum"
    assumptions = (
        "jesd89 keeps the shape that Gordon et al. (2004) measured, from 0.1 MeV to 100 GeV, and is scaled for the air"
        " overhead, the cutoff and the sun. It has no thermal neutrons or protons.",
        "sato has the formulas of Sato et al. (2008), for neutrons from thermal energies up and for protons. Its"
        " thermal flux depends on the water nearby, and can be off by a factor of two in a building.",
        "Both are second-hand, and hold outdoors. Neither has muons, solar events, or shielding by a roof or an"
        " airframe.",
        "Altitude becomes pressure by the standard atmosphere. Latitude and longitude become a vertical cutoff by"
        " Smart and Shea's world grid for 1995 (second-hand).",
    )
    yields = ("spectrum", "protons")

    site: str | None = Field(None, description=f"One of {', '.join(sites.sites())}.")
    altitude_m: float | None = Field(None, description="Above sea level.")
    pressure_hPa: float | None = Field(None, description="Air pressure at the site, not reduced to sea level.")
    depth_g_cm2: float | None = Field(None, description="Mass of air overhead.")
    cutoff_GV: float | None = Field(None, description="Vertical geomagnetic cutoff rigidity.")
    latitude_deg: float | None = Field(None, description="North is positive.")
    longitude_deg: float | None = Field(None, description="East is positive.")
    solar: Literal["min", "mid", "max"] | float | None = Field(
        "mid", description="Solar activity: min is 15, and gives the most neutrons; max is 130."
    )
    model: Literal["jesd89", "sato"] = Field("jesd89", description="sato has thermal neutrons and protons, to 20 km.")
    water_fraction: float | None = Field(
        None, ge=0, le=1, description="For sato: of the ground, by mass. By default 0.15, and above 5 km free air."
    )
    thermal_ratio: float | None = Field(
        None, gt=0, le=100, description="For sato: the thermal flux over that above 10 MeV, as measured in a cabin."
    )
    environment: str | None = Field(None, description="The label that rates get; by default the spectrum's name.")

    @model_validator(mode="after")
    def _say_each_thing_once(self) -> Self:
        if sum(value is not None for value in (self.altitude_m, self.pressure_hPa, self.depth_g_cm2)) > 1:
            raise ValueError("give only one of --altitude-m, --pressure-hpa and --depth-g-cm2")
        if (self.latitude_deg is None) != (self.longitude_deg is None):
            raise ValueError("give --latitude-deg and --longitude-deg together")
        if sum(value is not None for value in (self.site, self.cutoff_GV, self.latitude_deg)) > 1:
            raise ValueError("give only one of --site, --cutoff-gv, and --latitude-deg with --longitude-deg")
        if self.model != "sato" and (self.water_fraction, self.thermal_ratio) != (None, None):
            raise ValueError("--water-fraction and --thermal-ratio need --model sato")
        return self

    def name_stem(self) -> tuple[str, set[str]]:
        words, told = [sites.site(self.site).name if self.site else "ground"], {"site"}
        if self.model == "sato":
            told.add("model")
            words.append("sato")
        if self.model == "sato" and self.altitude_m is not None and not self.site:
            told.add("altitude_m")
            words[0] = f"{self.altitude_m:g}m"
        if self.start:
            told |= SUN_OPTIONS
            words.append(self.sun_name())
        return "-".join(words), told

    def _site(self) -> _Site:
        place = sites.site(self.site or "new-york")
        altitude_m = place.altitude_m if self.altitude_m is None else self.altitude_m
        pressure_hPa = sites.pressure_hPa(altitude_m) if self.pressure_hPa is None else self.pressure_hPa
        depth_g_cm2 = sites.depth_g_cm2(pressure_hPa) if self.depth_g_cm2 is None else self.depth_g_cm2
        if self.latitude_deg is not None and self.longitude_deg is not None:
            cutoff_GV = sites.vertical_cutoff_GV(self.latitude_deg, self.longitude_deg)
            return _Site(depth_g_cm2, cutoff_GV, "cutoff from Smart and Shea's grid for 1995")
        if self.cutoff_GV is not None:
            return _Site(depth_g_cm2, self.cutoff_GV, "cutoff as given")
        return _Site(depth_g_cm2, place.cutoff_GV, f"{place.name}: {place.basis}")

    @property
    def is_above_the_ground(self) -> bool:
        return self._site().depth_g_cm2 < _GROUND_DEPTH_G_CM2

    def _site_warnings(self) -> list[Finding]:
        has_height = (self.altitude_m, self.pressure_hPa, self.depth_g_cm2) != (None, None, None)
        has_cutoff = (self.latitude_deg, self.cutoff_GV) != (None, None)
        if self.site or has_height == has_cutoff:
            return []
        lacking = "no cutoff was given, so New York's" if has_height else "no altitude was given, so sea level"
        return [Finding(Code.SITE_ASSUMED, f"{lacking} is used")]

    def _jesd89_factor(self, site: _Site) -> float:
        """It knows the quiet and the active sun alone, so any other lies on the line between, and never beyond."""
        sun = self.sun()
        if isinstance(self.solar, str):
            return jesd89.site_factor(site.depth_g_cm2, site.cutoff_GV, self.solar)
        ends = [jesd89.site_factor(site.depth_g_cm2, site.cutoff_GV, solar) for solar in ("min", "max")]
        return float(sun.time_shares @ np.interp(sun.activities, list(SOLAR_ACTIVITY.values()), ends))

    def _sato(self, site: _Site) -> tuple[_Points, _Points]:
        sun, water = self.sun(), self.water_fraction
        if water is None and not self.is_above_the_ground:
            water = sato.USUAL_WATER_FRACTION
        places = [(site.depth_g_cm2, site.cutoff_GV, modulation_MV(activity)) for activity in sun.activities]
        neutrons = [sato.neutron_flux_per_cm2_s_MeV(sato.NEUTRON_GRID_MEV, *place, water) for place in places]
        protons = [sato.proton_flux_per_cm2_s_MeV(sato.PROTON_GRID_MEV, *place) for place in places]
        return (
            self._with_stated_thermals(_Points("neutron", sato.NEUTRON_GRID_MEV, sun.time_shares @ np.array(neutrons))),
            _Points("proton", sato.PROTON_GRID_MEV, sun.time_shares @ np.array(protons)),
        )

    def _with_stated_thermals(self, neutrons: _Points) -> _Points:
        if self.thermal_ratio is None:
            return neutrons
        energy_MeV, flux = neutrons.energy_MeV, neutrons.flux_per_cm2_s_MeV
        wanted = self.thermal_ratio * neutrons.flux_per_cm2_h(_FAST_MEV)
        present = neutrons.flux_per_cm2_h(0, CADMIUM_CUTOFF_MEV)
        if wanted < present:
            flux = np.where(energy_MeV <= CADMIUM_CUTOFF_MEV, flux * wanted / present, flux)
        else:
            peak = _Points("neutron", energy_MeV, sato.maxwellian_per_MeV(energy_MeV))
            flux = flux + (wanted - present) / peak.flux_per_cm2_h(0, CADMIUM_CUTOFF_MEV) * peak.flux_per_cm2_s_MeV
        return _Points("neutron", energy_MeV, flux)

    def _output(self, points: _Points, site: _Site, caveats: list[Finding]) -> Output:
        model = "Sato et al. 2008" if self.model == "sato" else "JESD89 (Gordon et al. 2004)"
        place = f"{site.depth_g_cm2:.1f} g/cm2, {site.cutoff_GV:.2f} GV"
        sun = self.sun_description()
        source = f"{model} at {place}, {', '.join(sun.values())}; {site.basis}"
        description = {"model": model, "atmosphere": ", ".join(filter(None, [self.site, place])), **sun}
        return Output("spectrum", points.table(caveats), source, True, self.environment, description=description)

    def compute(self) -> Result:
        site, caveats = self._site(), self.sun_caveats()
        reference = _Points(
            "neutron", jesd89.ENERGY_GRID_MEV, jesd89.reference_flux_per_cm2_s_MeV(jesd89.ENERGY_GRID_MEV)
        )
        outputs, further = {}, []
        if self.model == "sato":
            neutrons, protons = self._sato(site)
            factor = neutrons.flux_per_cm2_h(_FAST_MEV) / reference.flux_per_cm2_h(_FAST_MEV)
            outputs["protons"] = self._output(protons, site, caveats)
            further = [
                _figure("neutron", "thermal_flux", neutrons.flux_per_cm2_h(0, CADMIUM_CUTOFF_MEV), "1/cm2/h"),
                _figure("proton", "proton_flux_above_10_MeV", protons.flux_per_cm2_h(_FAST_MEV), "1/cm2/h"),
            ]
            if self.is_above_the_ground and (self.water_fraction, self.thermal_ratio) == (None, None):
                caveats = [*caveats, NO_CABIN]
        else:
            factor = self._jesd89_factor(site)
            neutrons = _Points("neutron", reference.energy_MeV, factor * reference.flux_per_cm2_s_MeV)
            caveats += [_TOO_HIGH_FOR_JESD89] if self.is_above_the_ground else []
        figures = [
            _figure("neutron", "relative_flux", factor, "1"),
            _figure("neutron", "flux_above_10_MeV", neutrons.flux_per_cm2_h(_FAST_MEV), "1/cm2/h"),
            _figure("neutron", "atmospheric_depth", site.depth_g_cm2, "g/cm2"),
            _figure("neutron", "cutoff_rigidity", site.cutoff_GV, "GV"),
        ]
        outputs = {"spectrum": self._output(neutrons, site, caveats), **outputs}
        return Result(figures + further, outputs, self._site_warnings() + caveats)
