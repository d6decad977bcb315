"""How the rate of one device stands to a limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.store.runs import Rate
from sercat.catalog.store.views import EstimateView
from sercat.models.statistics.interval import Interval

Status = Literal["pass", "partial pass", "fail", "not assessed"]
MECHANISM_NAMES = {
    "heavy-ion": "heavy ions",
    "proton": "protons",
    "neutron": "fast neutrons",
    "thermal-neutron": "thermal neutrons",
    "alpha": "alphas",
}


def mechanism_name(rate: EstimateView) -> str:
    return MECHANISM_NAMES[str(rate.mechanism)]


@dataclass(frozen=True)
class Verdict:
    """One device, effect and set of conditions in one environment. `total` is per day, and None if it has no sum."""

    subject: Subject
    environment: str
    parts: Sequence[Rate]
    in_orbit: bool
    per_bit: bool
    limit: Limit | None
    total: Interval | None
    judged_per_day: float | None
    not_assessed: Sequence[str]
    notes: Sequence[str]
    is_out_of_date: bool

    @property
    def margin(self) -> float | None:
        """The limit over the upper end of the interval."""
        if self.limit is None or not self.judged_per_day:
            return None
        return self.limit.value * self.limit.unit.per_day / self.judged_per_day

    @property
    def status(self) -> Status | None:
        if self.limit is None:
            return None
        if self.margin is not None and self.margin < 1:
            return "fail"
        if self.is_out_of_date or any(part.retracted for part in self.parts):
            return "not assessed"
        return "partial pass" if self.not_assessed or self.total is None or self.total.upper is None else "pass"

    @property
    def included(self) -> list[str]:
        return list(dict.fromkeys(map(mechanism_name, self.parts)))
