"""The table that opens a device report: each effect and environment, with its rates and its status."""

from collections import Counter
from dataclasses import dataclass, field

from sercat.catalog.kinds.effects import DESTRUCTIVE, UPSET
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.verdict import Verdict
from sercat.models.space.solar_ions import DURATION_HOURS
from sercat.models.statistics.interval import Interval
from sercat.models.units import HOURS_PER_DAY, RateUnit
from sercat.reports import formatting
from sercat.reports.formatting import bounds_text, number, rate_unit, value_text
from sercat.reports.tables import MOST_ROWS

_WORST_FIRST = ("fail", "not assessed", "partial pass", "pass", None)


@dataclass(frozen=True)
class ShownRate:
    events: str
    bounds: str
    flipped_bits: str
    unit: str


@dataclass(frozen=True)
class ResultRow:
    """`finding` stands across the columns of the rates, where there are none."""

    device: str
    effect: str
    environment: str
    finding: str = ""
    per_bit: ShownRate | None = None
    per_device: ShownRate | None = None
    mean_time: str = ""
    limit: str = ""
    margin: str = ""
    status: str | None = None
    marks: list[str] = field(default_factory=list)
    trace: str = ""


@dataclass(frozen=True)
class Results:
    rows: list[ResultRow]
    left_out: int
    tally: str
    has_solar_events: bool

    @property
    def rate_columns(self) -> list[str]:
        return [column for column in ("per_bit", "per_device") if self.has(column)]

    def shared_unit(self, column: str) -> str | None:
        """That of `per_bit` or `per_device`, if one heading can say it."""
        names = {figure.unit for row in self.rows if (figure := getattr(row, column))}
        return names.pop() if len(names) == 1 else None

    def varies(self, column: str) -> bool:
        return len({str(getattr(row, column)) for row in self.rows}) > 1

    def has(self, column: str) -> bool:
        return any(getattr(row, column) for row in self.rows)


def _total(verdict: Verdict, per_bit: bool) -> Interval | None:
    if verdict.total is None or verdict.per_bit == per_bit:
        return verdict.total
    return verdict.total.scaled(1 / verdict.bits if per_bit else verdict.bits) if verdict.bits else None


def unit_of_verdict(verdict: Verdict, per_bit: bool) -> RateUnit:
    is_of_limit = verdict.limit and verdict.limit.unit.per_bit == per_bit
    return verdict.limit.unit if verdict.limit and is_of_limit else rate_unit(per_bit, verdict.in_orbit)


def _figure(verdict: Verdict, per_bit: bool) -> ShownRate | None:
    if not (verdict.total and (total := _total(verdict, per_bit))):
        return None
    unit, flipped = unit_of_verdict(verdict, per_bit), None
    total = total.scaled(1 / unit.per_day)
    if verdict.flipped_bits_per_day and verdict.total.value and total.value:
        flipped = total.value * verdict.flipped_bits_per_day / verdict.total.value
    name = unit.name.removeprefix("upsets").removeprefix("events").replace("/device", "")
    return ShownRate(value_text(total), bounds_text(total), number(flipped), name)


def _mean_time(verdict: Verdict) -> str:
    total = _total(verdict, per_bit=False)
    if total and verdict.solar_event:
        hours = DURATION_HOURS[verdict.solar_event]
        length = f"{hours:g} h" if hours >= 1 else f"{hours * 60:g} min"
        return f"{value_text(total.scaled(hours / HOURS_PER_DAY))} in {length}"
    if total and total.value:
        return formatting.duration(1 / total.value)
    return f"> {formatting.duration(1 / total.upper)}" if total and total.upper else ""


def effect_and_conditions(subject: Subject) -> str:
    return ", ".join(filter(None, [subject.effect or UPSET, subject.conditions]))


def _row(verdict: Verdict) -> ResultRow:
    finding = "" if verdict.total else "no rate"
    if immunity := verdict.immunity:
        finding = formatting.immunity_text(immunity.clean_to_let, immunity.first_event_let)
    return ResultRow(
        str(verdict.subject.device),
        effect_and_conditions(verdict.subject),
        verdict.environment or "any",
        finding,
        _figure(verdict, per_bit=True),
        _figure(verdict, per_bit=False),
        _mean_time(verdict),
        f"LET {immunity.let:g}" if immunity else str(verdict.limit or ""),
        formatting.margin(verdict.margin) if verdict.margin else "",
        verdict.status,
        verdict.marks,
        ",".join(estimate.estimate for estimate in verdict.behind),
    )


def results_of(assessment: Assessment) -> Results:
    """Destructive effects come first. Among several devices, the worst of each effect do."""
    rows = [_row(verdict) for verdict in assessment.verdicts]
    shown = {(verdict.subject.device, verdict.effect) for verdict in assessment.verdicts}
    absent = [subject for subject in assessment.unrated if (subject.device, subject.effect or UPSET) not in shown]
    rows += [
        ResultRow(
            str(subject.device), effect_and_conditions(subject), "", f"tested with {subject.particle}s, but no rate"
        )
        for subject in absent
    ]
    statuses = Counter(row.status for row in rows)
    counts = [f"{status}: {statuses[status]}" for status in _WORST_FIRST if status and statuses[status]]
    tally = ", ".join(counts) if counts[1:] else ""
    is_survey, total = len(assessment.devices) > 1, len(rows)
    if total > MOST_ROWS:
        rows = sorted(rows, key=lambda row: _WORST_FIRST.index(row.status))[:MOST_ROWS]
    rows.sort(
        key=lambda row: (row.effect.partition(",")[0] not in DESTRUCTIVE, is_survey and _WORST_FIRST.index(row.status))
    )
    return Results(rows, total - len(rows), tally, any(verdict.solar_event for verdict in assessment.verdicts))
