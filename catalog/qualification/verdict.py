"""How one device stands to one requirement."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sercat.catalog.common.findings import Code
from sercat.catalog.common.marks import merged_marks
from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.kinds.effects import UPSET
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.qualification.mechanisms import mechanism_name
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.store.runs import Rate
from sercat.catalog.store.views import EstimateView
from sercat.models.statistics.interval import Interval

Status = Literal["pass", "partial pass", "fail", "not assessed"]


@dataclass(frozen=True)
class Gap:
    """Something that a verdict has not assessed, and the test or other step that would close it."""

    name: str
    mechanism: str
    remedy: str
    particle: str | None = None
    let_MeV_cm2_mg: float | None = None
    energy_MeV: float | None = None
    fluence_per_cm2: float | None = None
    waived: str | None = None  # the reason
    is_whole: bool = False  # a whole part has no rate: then nothing passes, and no waiver helps

    @property
    def closed_by(self) -> str:
        if not self.fluence_per_cm2:
            return self.remedy
        mantissa, _, exponent = f"{self.fluence_per_cm2:.2e}".partition("e")
        return f"{self.remedy}, to {float(mantissa):g}e{int(exponent)} /cm2"


@dataclass(frozen=True)
class Immunity:
    """The LET that was asked for, and what the runs showed."""

    let: float
    clean_to_let: float | None
    first_event_let: float | None

    def __str__(self) -> str:
        return f"no event up to LET {self.let:g}"


@dataclass(frozen=True)
class Verdict:
    """One device, effect and set of conditions: its rate in one environment, or its immunity in any.

    `total` is of events a day, and None if there is no sum. `thresholds` are the LET thresholds that it rests on.
    `solar_event` names the case that its environment is. In orbit, `solar_events_judged` is never None.
    """

    subject: Subject
    environment: str | None = None
    parts: Sequence[Rate] = ()
    thresholds: Sequence[EstimateView] = ()
    in_orbit: bool = False
    per_bit: bool = False
    bits: int | None = None
    limit: Limit | None = None
    immunity: Immunity | None = None
    total: Interval | None = None
    judged_per_day: float | None = None
    flipped_bits_per_day: float | None = None
    gaps: Sequence[Gap] = ()
    notes: Sequence[str] = ()
    is_out_of_date: bool = False
    solar_event: str | None = None
    solar_events_judged: bool | None = None

    @property
    def effect(self) -> str:
        return self.subject.effect or UPSET

    @property
    def behind(self) -> list[EstimateView]:
        return [*self.parts, *self.thresholds]

    @property
    def marks(self) -> list[str]:
        return merged_marks(*(estimate.marks for estimate in self.behind))

    @property
    def margin(self) -> float | None:
        """The limit over the upper end of the interval."""
        if self.limit is None or not self.judged_per_day:
            return None
        return self.limit.per_day / self.judged_per_day

    @property
    def is_failed(self) -> bool:
        if self.immunity:
            return self.immunity.first_event_let is not None and self.immunity.first_event_let <= self.immunity.let
        return self.margin is not None and self.margin < 1

    @property
    def status(self) -> Status | None:
        if not (self.limit or self.immunity):
            return None
        if self.is_failed:
            return "fail"
        if self.is_out_of_date or any(estimate.retracted for estimate in self.behind):
            return "not assessed"
        if any(gap.is_whole for gap in self.gaps):
            return "not assessed"
        if not self.parts:
            return "not assessed" if self.not_assessed or not self.thresholds else "pass"
        # A chip's rate has an interval from its sampling, even where the raw rate behind it has none.
        is_bare = self.total is None or self.total.upper is None or any(p.has(Code.NO_INTERVAL) for p in self.parts)
        return "partial pass" if self.not_assessed or is_bare else "pass"

    @property
    def included(self) -> list[str]:
        return list(dict.fromkeys(map(mechanism_name, self.parts)))

    @property
    def not_assessed(self) -> list[str]:
        return [gap.name for gap in self.gaps if not gap.waived]


OUT_OF_DATE = "Its data or a method were corrected since this was computed: run `sercat rerun`."


def is_out_of_date(estimates: Sequence[EstimateView], requirement: Requirement) -> bool:
    return any(estimate.outdated or (estimate.stale and requirement.newest_data) for estimate in estimates)
