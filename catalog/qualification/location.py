"""An orbit or a place in the atmosphere, for which `qualify` makes its own spectra."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.methods.environments.ground_spectrum import GroundSpectrum
from sercat.catalog.methods.environments.space_spectrum import SpaceSpectrum
from sercat.catalog.runs.configuring import configure
from sercat.catalog.runs.method import option_name
from sercat.catalog.runs.running import execute
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError
from sercat.models.space.solar_ions import DURATION_HOURS

_OF_SOLAR_EVENTS = ("ion_charge", "storm")
_DATES = ("start", "end")


@dataclass(frozen=True)
class Location:
    """The options of `space-spectrum` or of `ground-spectrum`."""

    orbit: str | None = None
    altitude_km: float | None = None
    perigee_km: float | None = None
    apogee_km: float | None = None
    inclination_deg: float | None = None
    perigee_argument_deg: float | None = None
    shield_mil: float | None = None
    shield_mm: float | None = None
    shield_g_cm2: float | None = None
    shield: str | Path | None = None
    ion_charge: str | None = None
    storm: bool | None = None
    site: str | None = None
    altitude_m: float | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    cutoff_gv: float | None = None
    model: str | None = None
    thermal_ratio: float | None = None
    start: str | None = None
    end: str | None = None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """It removes its own from the options."""
        if "cutoff_GV" in options:
            options["cutoff_gv"] = options.pop("cutoff_GV")
        return cls(**{name: options.pop(name, None) for name in cls.__annotations__})

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None and value is not False}

    def _in_orbit(self, workspace: Workspace) -> list[Dataset]:
        quiet = {name: value for name, value in self.given.items() if name not in _OF_SOLAR_EVENTS}
        undated = {name: value for name, value in self.given.items() if name not in _DATES}
        cases = [quiet] if self.start or self.end else [quiet | {"solar": solar} for solar in ("min", "max")]
        cases += [undated | {"solar_event": event} for event in DURATION_HOURS]
        spectra = []
        for options in cases:
            method = configure(workspace, "space-spectrum", options)
            assert isinstance(method, SpaceSpectrum)
            spectra.append(execute(workspace, method, method.name_in_given_unit()).outputs["let"])
        return spectra

    def _in_the_atmosphere(self, workspace: Workspace) -> list[Dataset]:
        has_place = (self.site, self.latitude_deg, self.longitude_deg, self.cutoff_gv).count(None) < 4
        if not has_place:
            raise InputError(
                "the flux depends on the place: give --site, --cutoff-gv, or --latitude-deg and --longitude-deg"
            )
        method = configure(workspace, "ground-spectrum", self.given | {"model": self.model or "sato"})
        assert isinstance(method, GroundSpectrum)
        if not (self.model or self.thermal_ratio or method.is_above_the_ground):
            method = configure(workspace, "ground-spectrum", self.given)
        return [execute(workspace, method).outputs["spectrum"]]

    def spectra(self, workspace: Workspace) -> list[Dataset]:
        """In orbit: quiet time and the three solar cases. Above the ground the model is sato, unless one is given."""
        named = [name for name in self.given if name not in _DATES]
        of_space = [name for name in named if name in SpaceSpectrum.model_fields]
        if of_space and (of_air := [name for name in named if name not in of_space]):
            raise InputError(
                f"give an orbit or a place in the atmosphere, not both: {listed([*map(option_name, of_space)])} go with"
                f" the first, and {listed([*map(option_name, of_air)])} with the second"
            )
        if self.given and not named:
            raise InputError("--start and --end are for spectra that qualify makes: give --orbit or --site")
        if not named:
            return []
        return self._in_orbit(workspace) if of_space else self._in_the_atmosphere(workspace)
