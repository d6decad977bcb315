"""The first page of a device report: the rates, the margins and what is left out."""

from collections.abc import Sequence
from dataclasses import dataclass

from sercat.catalog.assessment import MECHANISM_NAMES, Requirement, Verdict, unrated
from sercat.catalog.marks import MARKS
from sercat.catalog.store.database import Row
from sercat.catalog.wording import listed
from sercat.models.statistics.interval import Interval
from sercat.models.units import RateUnit
from sercat.reports import formatting
from sercat.reports.evidence import Evidence
from sercat.reports.formatting import bounds_text, percent, rate_unit, value_text
from sercat.reports.tables import Grid, case_of, grid, varying


@dataclass(frozen=True)
class Summary:
    evidence: Evidence
    verdicts: list[Verdict]
    requirement: Requirement
    refusals: Sequence[str]

    @property
    def unrated(self) -> list[str]:
        return unrated(self.evidence.of_kind("counts"), self.evidence.devices or [], self.evidence.rates)

    @property
    def status(self) -> str | None:
        """Of the whole report. Runs without a rate make a pass partial, and a device without any rules it out."""
        if self.requirement.limit is None:
            return None
        statuses = {verdict.status for verdict in self.verdicts}
        if "fail" in statuses:
            return "fail"
        if "not assessed" in statuses or set(self.evidence.devices or []) - {v.subject.device for v in self.verdicts}:
            return "not assessed"
        return "pass" if statuses == {"pass"} and not self.unrated else "partial pass"

    @property
    def warnings(self) -> list[tuple[str, str]]:
        """Those of the judged rates; without a rate, those of the fits."""
        judged = [part for verdict in self.verdicts for part in verdict.parts]
        return self.evidence.warnings(judged or self.evidence.estimates)

    @property
    def other_warnings(self) -> list[tuple[str, str]]:
        first = {text for _, text in self.warnings}
        return [warning for warning in self.evidence.warnings(self.evidence.estimates) if warning[1] not in first]

    def unit(self, verdict: Verdict) -> RateUnit:
        return verdict.limit.unit if verdict.limit else rate_unit(verdict.per_bit, verdict.in_orbit)

    def total(self, verdict: Verdict) -> Interval:
        return (verdict.total or Interval(None)).scaled(1 / self.unit(verdict).per_day)

    def confidence(self, verdict: Verdict) -> str:
        return percent(min((part["confidence"] for part in verdict.parts if part["confidence"]), default=0.95))

    def marks(self, verdict: Verdict) -> list[str]:
        ids = {part["estimate"] for part in verdict.parts}
        found = {mark for rate in self.evidence.rates if rate["estimate"] in ids for mark in rate["marks"]}
        return [mark for mark in (name.replace("_", "-") for name in MARKS) if mark in found]

    def _method(self, rate: Row) -> str:
        curve = rate["details"].get("curve")
        return f"{rate['method']}{f' on the {curve} fit' if curve else ''}" + (
            f", {rate['label']}" if rate["label"] else ""
        )

    def _rivals(self, part: Row) -> list[Row]:
        """The same method with another box, which a verdict shows beside the one it judges."""
        same = ("method", "device", "effect", "environment", "vdd_V", "temperature_C", "side", "lot", "stale")
        return [
            rate
            for rate in self.evidence.rates
            if "depth_um" in rate["details"]
            and rate["label"] != part["label"]
            and all(rate[name] == part[name] for name in same)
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
                unit = rate_unit(rate["quantity"] == "rate", verdict.in_orbit)
                interval = Interval(rate["value"], rate["lower"], rate["upper"]).scaled(1 / unit.per_day)
                rows.append(
                    {
                        "Mechanism": MECHANISM_NAMES[rate["mechanism"]] if rate is part else "(not judged)",
                        "Method": self._method(rate),
                        f"Rate ({unit.name})": value_text(interval),
                        f"{self.confidence(verdict)} interval": bounds_text(interval),
                        "Estimate": rate["estimate"],
                    }
                )
        return grid(rows)

    def overview_table(self) -> Grid:
        units = {self.unit(verdict).name for verdict in self.verdicts}
        rate_heading = f"Rate ({min(units)})" if len(units) == 1 else "Rate"
        rows = [
            {
                "Device": verdict.subject.device,
                "Case": case_of(vars(verdict.subject)),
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
