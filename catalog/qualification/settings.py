"""The options of `qualify` that pass to its methods."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from sercat.catalog.common.wording import listed
from sercat.catalog.runs.method import option_name
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Settings:
    device: str | None = None
    depth_um: float | None = None
    funnel_um: float = 0.0
    area_cm2: float | None = None
    fluence_error_percent: float | None = None
    structure: str | Path | None = None
    response: str | Path | None = None
    protons_as_neutrons: bool = False
    alpha_flux_per_cm2_h: float | None = None
    thermal_flux_per_cm2_h: float | None = None
    confidence: float = 0.95

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        if unknown := [name for name in options if name not in cls.__annotations__]:
            raise InputError(f"qualify has no option {listed(unknown)}")
        settings = cls(**{name: value for name, value in options.items() if value is not None})
        for name in ("depth_um", "area_cm2", "alpha_flux_per_cm2_h", "thermal_flux_per_cm2_h"):
            if (value := getattr(settings, name)) is not None and not value > 0:
                raise InputError(f"{option_name(name)} {value}: should be greater than 0")
        if settings.structure and settings.response:
            raise InputError("give either --structure, whose response is then computed, or --response")
        return settings
