"""What a part is asked to meet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.kinds.effects import OF_DEVICE, UPSET
from sercat.catalog.methods.fits.let_threshold import USUAL_FLUENCE_PER_CM2
from sercat.catalog.qualification.waivers import Waiver
from sercat.catalog.runs.limits import limits_by_effect
from sercat.catalog.runs.method import option_name
from sercat.models.errors import InputError

JUDGED_EVENT = "worst-day"


def _texts(given: str | Sequence[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given or ())


def _said(limits: dict[str | None, Limit]) -> list[str]:
    return [f"{limit} for {effect}" if effect else str(limit) for effect, limit in limits.items()]


@dataclass(frozen=True)
class Requirement:
    """How to judge rates, in the user's own words, so that a stored verdict can be judged again.

    `environment` puts all spectra into one, and `add_spectra` sums those of one particle.
    `newest_data` lets no rate on a superseded version pass. It is off where the user has named the versions.
    `of_system` is for the failures of a board, a protected memory or a chip.
    """

    limit: Sequence[str] = ()
    immune_to_let: float | None = None
    immune_fluence_per_cm2: float | None = None
    waive: Sequence[str] = ()
    bits: int | None = None
    environment: str | None = None
    area_cm2: float | None = None
    add_spectra: bool = False
    newest_data: bool = False
    solar_limit: Sequence[str] = ()
    of_system: bool = False

    @classmethod
    def taken_from(cls, options: dict[str, Any], limit: str | Sequence[str] | None, **others: Any) -> Self:
        """It removes its own from the options."""
        own = {name: options.pop(name, None) for name in ("immune_to_let", "immune_fluence_per_cm2", "area_cm2")}
        own |= {name: _texts(options.pop(name, None)) for name in ("waive", "solar_limit")}
        return cls(limit=_texts(limit), **own, **others)

    def __post_init__(self) -> None:
        if self.bits is not None and self.bits < 1:
            raise InputError(f"--bits {self.bits}: a device has at least one bit")
        for name in ("immune_to_let", "immune_fluence_per_cm2", "area_cm2"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"{option_name(name)} {value}: should be greater than 0")
        if self.immune_fluence_per_cm2 and not self.immune_to_let:
            raise InputError("--immune-fluence-per-cm2 is the fluence behind --immune-to-let: give that too")
        _ = self.limits, self.solar_limits  # a mistake in them stops everything, before any work
        if self.waivers and not (self.is_stated or self.of_system):
            raise InputError("--waive closes a gap in a verdict: give --limit too")

    @cached_property
    def limits(self) -> dict[str | None, Limit]:
        """By effect. The key None has that for all others."""
        return limits_by_effect(self.limit, "--limit")

    @cached_property
    def solar_limits(self) -> dict[str | None, Limit]:
        return limits_by_effect(self.solar_limit, "--solar-limit")

    def limits_in(self, solar_event: str | None) -> dict[str | None, Limit]:
        if solar_event is None:
            return self.limits
        return self.solar_limits if solar_event == JUDGED_EVENT else {}

    @cached_property
    def waivers(self) -> list[Waiver]:
        return [Waiver.parse(text, self.of_system) for text in self.waive]

    @property
    def is_stated(self) -> bool:
        return bool(self.limit or self.solar_limit or self.immune_to_let)

    @property
    def clean_fluence_per_cm2(self) -> float:
        return self.immune_fluence_per_cm2 or USUAL_FLUENCE_PER_CM2

    def limit_for(self, effect: str | None, solar_event: str | None = None) -> Limit | None:
        """A limit for a bit says nothing of an effect of the whole device."""
        limits = self.limits_in(solar_event)
        limit = limits.get((effect or UPSET).upper()) or limits.get(None)
        return None if limit and limit.unit.per_bit and effect in OF_DEVICE else limit

    def waiver_for(self, effect: str | None, mechanism: str | None = None, gap_name: str = "") -> Waiver | None:
        return next((w for w in self.waivers if w.covers(effect or UPSET, mechanism, gap_name)), None)

    def waiver_of(self, omission: str, effect: str | None) -> Waiver | None:
        """For something of a system that is no mechanism."""
        named = (waiver for waiver in self.waivers if waiver.names(omission))
        return next(named, None) or (self.waiver_for(effect) if effect else None)

    def __str__(self) -> str:
        asked = [*_said(self.limits), *(f"{limit} on the worst day" for limit in _said(self.solar_limits))]
        if self.immune_to_let:
            asked.insert(0, f"no destructive event up to LET {self.immune_to_let:g}")
        return "; ".join(asked)
