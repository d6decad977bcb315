"""The first page of a device report: the rates, the margins and what is left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sercat.catalog.common.marks import merged_marks
from sercat.catalog.common.wording import listed
from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.verdict import Verdict, mechanism_name
from sercat.catalog.review.evidence import Evidence
from sercat.catalog.store.views import EstimateView
from sercat.models.statistics.interval import Interval
from sercat.models.units import RateUnit
from sercat.reports import formatting
from sercat.reports.formatting import bounds_text, percent, rate_unit, value_text
from sercat.reports.sections.warning_lists import Listed, of_estimates
from sercat.reports.tables import Grid, case_of, grid, varying


@dataclass(frozen=True)
class Summary:
    assessment: Assessment
    refusals: Sequence[str]

    @property
    def evidence(self) -> Evidence:
        return self.assessment.evidence

    @property
    def verdicts(self) -> list[Verdict]:
        return self.assessment.verdicts

    @cached_property
    def warnings(self) -> Listed:
        """Those of the judged rates; without a rate, those of the fits."""
        judged = [part for verdict in self.verdicts for part in verdict.parts]
        return of_estimates(judged or self.evidence.estimates)

    @property
    def other_warnings(self) -> Listed:
        first = {text for _, text in self.warnings}
        return [warning for warning in of_estimates(self.evidence.estimates) if warning[1] not in first]

    def unit(self, verdict: Verdict) -> RateUnit:
        return verdict.limit.unit if verdict.limit else rate_unit(verdict.per_bit, verdict.in_orbit)

    def total(self, verdict: Verdict) -> Interval:
        return (verdict.total or Interval(None)).scaled(1 / self.unit(verdict).per_day)

    def confidence(self, verdict: Verdict) -> str:
        return percent(min((part.confidence for part in verdict.parts if part.confidence), default=0.95))

    def marks(self, verdict: Verdict) -> list[str]:
        ids = {part.estimate for part in verdict.parts}
        return merged_marks(*(rate.marks for rate in self.evidence.rates if rate.estimate in ids))

    def _method(self, rate: EstimateView) -> str:
        method = f"{rate.method} on the {rate.facts.curve} fit" if rate.facts.curve else rate.method
        return f"{method}, {rate.label}" if rate.label else method

    def _rivals(self, part: EstimateView) -> list[EstimateView]:
        """The same method with another box, which a verdict shows beside the one it judges."""
        return [
            rate
            for rate in self.evidence.rates
            if rate.device == part.device
            and (rate.method, rate.subject, rate.environment, rate.stale)
            == (part.method, part.subject, part.environment, part.stale)
            and rate.label != part.label
            and rate.facts.depth_um
        ]

    def notes(self, *verdicts: Verdict) -> list[str]:
        notes = [note for verdict in verdicts for note in verdict.notes]
        if any(self._rivals(part) for verdict in verdicts for part in verdict.parts):
            notes.append("The sensitive depth is assumed. Of the depths tried, the one with the higher rate is judged.")
        return list(dict.fromkeys(notes))

    def parts_table(self, verdict: Verdict) -> Grid:
        rows = []
        for part in verdict.parts:
            for rate in (part, *self._rivals(part)):
                unit = rate_unit(rate.quantity == "rate", verdict.in_orbit)
                interval = rate.interval.scaled(1 / unit.per_day)
                rows.append(
                    {
                        "Mechanism": mechanism_name(rate) if rate is part else "(not judged)",
                        "Method": self._method(rate),
                        f"Rate ({unit.name})": value_text(interval),
                        f"{self.confidence(verdict)} interval": bounds_text(interval),
                        "Estimate": rate.estimate,
                    }
                )
        return grid(rows)

    def overview_table(self) -> Grid:
        units = {self.unit(verdict).name for verdict in self.verdicts}
        rate_heading = f"Rate ({min(units)})" if len(units) == 1 else "Rate"
        rows = [
            {
                "Device": verdict.subject.device,
                "Case": case_of(verdict.subject),
                "Environment": verdict.environment,
                rate_heading: value_text(self.total(verdict)),
                f"{self.confidence(verdict)} interval": bounds_text(self.total(verdict)),
                "Unit": self.unit(verdict).name,
                "Method": listed(list(dict.fromkeys(self._method(part) for part in verdict.parts))),
                "Margin": verdict.margin and formatting.margin(verdict.margin),
                "Verdict": verdict.status and verdict.status.replace(" ", "\u00a0"),
                "marks": self.marks(verdict),
            }
            for verdict in self.verdicts
        ]
        return grid(varying(rows, ["Device", "Unit"]))

    def coverage(self) -> list[tuple[str, str, str]]:
        """Whom it concerns, the mechanisms included, and those not assessed."""
        cases: dict[tuple[str, str], list[str]] = {}
        for verdict in self.verdicts:
            key = (listed(verdict.included), listed(verdict.not_assessed) or "none")
            cases.setdefault(key, []).append(f"{verdict.subject.device} in {verdict.environment}")
        return [(listed(list(dict.fromkeys(names)), 4) if len(cases) > 1 else "", *key) for key, names in cases.items()]
