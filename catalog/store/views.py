"""The rows of the views as frozen records. Their fields are the columns, which docs/schema.md describes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Any

from sercat.catalog.common.findings import Code
from sercat.catalog.common.marks import marks_where, merged_marks
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.store.database import Row
from sercat.models.statistics.interval import Interval

RATE_QUANTITIES = ("rate", "device_rate")
FLIP_QUANTITIES = ("flipped_bit_rate", "device_flipped_bit_rate")


@dataclass(frozen=True)
class DatasetView:
    name: str
    version: int
    kind: str
    rows: int
    sha256: str
    source: str | None
    licence: str | None
    origin: str
    second_hand: bool
    synthetic: bool
    retracted: bool
    retracted_why: str | None
    newest: bool
    environment: str | None
    run: str | None
    role: str | None
    created_at: datetime
    uid: str
    orbit: str | None
    model: str | None
    solar_case: str | None
    period: str | None
    atmosphere: str | None
    sectors: str | None

    @property
    def ref(self) -> str:
        return f"{self.name}@{self.version}"

    @property
    def marks(self) -> list[str]:
        return marks_where(
            retracted=self.retracted, superseded=not self.newest, synthetic=self.synthetic, second_hand=self.second_hand
        )


@dataclass(frozen=True)
class ImportView:
    file_name: str
    file_sha256: str
    options: Mapping[str, object]
    warnings: Sequence[str]
    imported_at: datetime
    codes: Sequence[str]


@dataclass(frozen=True)
class LineSetAside:
    file_name: str
    line: int
    reason: str
    text: str
    is_data: bool


@dataclass(frozen=True)
class RunView:
    run: str
    method: str
    parameters: Mapping[str, object]
    seed: int | None
    code_sha256: str
    packages: Mapping[str, str]
    started_at: datetime
    duration_s: float
    status: str
    warnings: Sequence[str]
    synthetic: bool
    second_hand: bool
    retracted: bool
    stale: bool
    replaced_by: str | None
    codes: Sequence[str]
    revision: int
    outdated: bool

    @property
    def marks(self) -> list[str]:
        return marks_where(
            retracted=self.retracted, stale=self.stale, synthetic=self.synthetic, second_hand=self.second_hand
        )


@dataclass(frozen=True)
class InputView:
    run: str
    role: str
    dataset: str
    version: int
    kind: str
    sha256: str

    @property
    def ref(self) -> str:
        return f"{self.dataset}@{self.version}"


@dataclass(frozen=True)
class Facts:
    """Those of an estimate's details that verdicts and reports read. The others are for people."""

    curve: str | None = None
    stand_in: bool = False
    model_run: str | None = None
    shape_distance: float = 0.0
    from_ions: bool = False
    aloft: bool = False
    spacecraft: str | None = None
    solar_event: str | None = None
    imported_event: bool = False
    short_test_to: float | None = None
    flux_beyond_per_cm2_day: float = 0.0
    lowest_onset: float = 0.0
    flips_per_event: float | None = None
    strict_per_day: float | None = None
    has_events: bool = False
    rate_by_depth: Sequence[Sequence[float]] = ()
    fluence_per_cm2: float | None = None
    highest_clean_let: float = 0.0
    own_let: float | None = None
    depth_um: float | None = None
    qcrit_fC: float | None = None
    limit: str | None = None
    allowed_per_bit_day: float | None = None
    status: str | None = None
    is_judged: bool = False
    on_ground: bool = False
    omissions: Sequence[Mapping[str, Any]] = ()
    rates_used: Mapping[str, Sequence[str]] = field(default_factory=dict)
    highest_by_phase: Mapping[str, float] = field(default_factory=dict)
    level: str | None = None
    by_source: Mapping[str, float] = field(default_factory=dict)
    area_um2: float | None = None
    failures_by_period: Sequence[Sequence[float | None]] = ()
    words: int = 0
    address_map: Sequence[Sequence[int]] = ()
    repeats: Sequence[Sequence[float]] = ()
    most_by_chance: int = 0
    first_day: str | None = None
    daily_events: Sequence[int] = ()
    storm_days: Sequence[int] = ()
    places: Sequence[Sequence[float]] = ()
    predicted: Sequence[Sequence[float]] = ()
    predicted_at: str | None = None


@dataclass(frozen=True)
class Figure:
    """The columns that `estimates` and `comparisons` share."""

    estimate: str
    run: str
    method: str
    device: str | None
    particle: str | None
    effect: str | None
    vdd_V: float | None
    temperature_C: float | None
    side: str | None
    lot: str | None
    other_conditions: str | None
    environment: str | None
    quantity: str
    value: float | None
    lower: float | None
    upper: float | None
    unit: str
    label: str | None
    synthetic: bool
    second_hand: bool
    retracted: bool
    stale: bool
    in_sample: bool

    @property
    def subject(self) -> Subject:
        return Subject.of_record(self)

    @property
    def interval(self) -> Interval:
        return Interval(self.value, self.lower, self.upper)

    @property
    def marks(self) -> list[str]:
        return marks_where(
            retracted=self.retracted,
            stale=self.stale,
            synthetic=self.synthetic,
            second_hand=self.second_hand,
            in_sample=self.in_sample,
        )


@dataclass(frozen=True)
class EstimateView(Figure):
    confidence: float | None
    mechanism: str | None
    bits: int | None
    let_MeV_cm2_mg: float | None
    energy_MeV: float | None
    details: Mapping[str, object]
    warnings: Sequence[str]
    codes: Sequence[str]
    number: int
    outdated: bool

    def has(self, code: Code) -> bool:
        return code in self.codes

    @cached_property
    def facts(self) -> Facts:
        known: Row = {name: value for name, value in self.details.items() if name in Facts.__annotations__}
        return Facts(**known)

    @property
    def status(self) -> str | None:
        """Of a margin to a limit. Retracted data pass nothing, and nor does a method that was corrected since."""
        stated = self.facts.status
        return "not assessed" if stated and (self.retracted or self.outdated) and stated != "fail" else stated


@dataclass(frozen=True)
class Comparison(Figure):
    """With the uid of the observation's version."""

    observed: float | None
    observed_events: int | None
    ratio: float | None
    proxy: bool
    dataset: str
    version: int
    row: int
    observed_environment: str
    start: date | None
    end: date | None
    uid: str
    mechanism: str | None
    mechanisms: str | None
    observed_lower: float | None
    observed_upper: float | None
    added_estimates: Sequence[str]
    summed: Sequence[str]
    lacking: Sequence[str]
    is_largest: bool
    total: float | None
    total_lower: float | None
    total_upper: float | None
    total_ratio: float | None
    total_ratio_lower: float | None
    total_ratio_upper: float | None

    @property
    def observed_interval(self) -> Interval:
        return Interval(self.observed, self.observed_lower, self.observed_upper)

    @property
    def ratio_interval(self) -> Interval:
        return Interval(self.total_ratio, self.total_ratio_lower, self.total_ratio_upper)

    @property
    def marks(self) -> list[str]:
        return merged_marks(super().marks, marks_where(proxy=self.proxy))
