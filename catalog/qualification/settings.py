"""The options of `qualify` that pass to its methods."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from sercat.catalog.common.wording import listed
from sercat.catalog.runs.method import option_name
from sercat.models.errors import InputError


def _flux_and_environment(given: object) -> tuple[str | None, float]:
    environment, _, number = str(given).rpartition("=")
    try:
        flux = float(number)
    except ValueError:
        raise InputError(f"--thermal-flux-per-cm2-h {given}: give a number, or ENVIRONMENT=NUMBER") from None
    if not 0 < flux < math.inf:
        raise InputError(f"--thermal-flux-per-cm2-h {given}: should be greater than 0")
    return environment.strip() or None, flux


@dataclass(frozen=True)
class Settings:
    device: str | None = None
    depth_um: float | None = None
    funnel_um: float = 0.0
    volumes: int = 1
    least_let: float | None = None
    fluence_error_percent: float | None = None
    structure: str | Path | None = None
    response: str | Path | None = None
    protons_as_neutrons: bool = False
    alpha_flux_per_cm2_h: float | None = None
    thermal_flux_per_cm2_h: float | str | Sequence[float | str] | Mapping[str, float] | None = None
    confidence: float = 0.95

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        if unknown := [name for name in options if name not in cls.__annotations__]:
            raise InputError(f"qualify has no option {listed(unknown)}")
        settings = cls(**{name: value for name, value in options.items() if value is not None})
        for name in ("depth_um", "volumes", "alpha_flux_per_cm2_h"):
            if (value := getattr(settings, name)) is not None and not value > 0:
                raise InputError(f"{option_name(name)} {value}: should be greater than 0")
        if settings.structure and settings.response:
            raise InputError("give either --structure, whose response is then computed, or --response")
        settings.thermal_fluxes()
        return settings

    def thermal_fluxes(self) -> dict[str | None, float]:
        """By environment. The key None has the one that names none."""
        given = self.thermal_flux_per_cm2_h
        if isinstance(given, Mapping):
            given = [f"{environment}={flux}" for environment, flux in given.items()]
        each = [] if given is None else given if isinstance(given, list | tuple) else [given]
        fluxes = dict(map(_flux_and_environment, each))
        if len(fluxes) < len(each):
            raise InputError("--thermal-flux-per-cm2-h is given twice: name each one's environment, as in jesd89=6.5")
        return fluxes
