"""The mechanisms that a verdict must account for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from sercat.catalog.kinds.mechanisms import LOW_ENERGY_PROTON, MECHANISM_NAMES
from sercat.catalog.store.views import EstimateView


def mechanism_name(rate: EstimateView) -> str:
    return MECHANISM_NAMES[str(rate.mechanism)]


@dataclass(frozen=True)
class Place:
    """The nature of an environment."""

    in_orbit: bool
    aloft: bool

    @classmethod
    def of(cls, rates: Sequence[EstimateView]) -> Self:
        rated = {rate.mechanism for rate in rates}
        has_protons = not rated.isdisjoint({"proton", LOW_ENERGY_PROTON})
        aloft = any(rate.facts.aloft for rate in rates)
        return cls("heavy-ion" in rated or (has_protons and "neutron" not in rated and not aloft), aloft)

    @property
    def mechanisms(self) -> list[str]:
        """A package gives off alphas wherever it is."""
        if self.in_orbit:
            return ["heavy-ion", "proton", "alpha"]
        return ["neutron", "thermal-neutron", *(["proton"] if self.aloft else []), "alpha"]
