"""What a device report says of its verdicts, beyond the table of results."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from sercat.catalog.common.findings import Code, findings_of
from sercat.catalog.common.wording import listed
from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.mechanisms import mechanism_name
from sercat.catalog.qualification.verdict import Gap, Verdict
from sercat.catalog.review.evidence import Evidence
from sercat.catalog.store.views import EstimateView
from sercat.reports.formatting import bounds_text, percent, rate_unit, unit_of, value_text
from sercat.reports.sections.results import effect_and_conditions, unit_of_verdict
from sercat.reports.sections.warning_lists import Listed, of_estimates
from sercat.reports.tables import MOST_ROWS, TRACE, Grid, grid, varying


@dataclass(frozen=True)
class Summary:
    """`ids` are those of the verdicts, if they are stored."""

    assessment: Assessment
    refusals: Sequence[str]
    ids: Sequence[str]

    @property
    def evidence(self) -> Evidence:
        return self.assessment.evidence

    @property
    def verdicts(self) -> list[Verdict]:
        return self.assessment.verdicts

    @cached_property
    def warnings(self) -> Listed:
        """Those of the judged estimates; without any, those of the fits."""
        judged = [estimate for verdict in self.verdicts for estimate in verdict.behind]
        return of_estimates(judged or self.evidence.estimates)

    @property
    def solar_warnings(self) -> Listed:
        """Those by which a solar case may be far too low."""
        rates = (part for verdict in self.verdicts for part in verdict.parts)
        found = (finding for rate in rates for finding in findings_of(rate.codes, rate.warnings))
        return [
            ("", text) for text in dict.fromkeys(f.text for f in found if f.code in (Code.BARE_IONS, Code.QUIET_FIELD))
        ]

    @property
    def other_warnings(self) -> Listed:
        first = {text for _, text in self.warnings}
        return [warning for warning in of_estimates(self.evidence.estimates) if warning[1] not in first]

    def _whom(self, some: list[Verdict]) -> str:
        """Nothing if that is all of them; else by the fewest of effect, environment and device that tell."""
        chosen = {id(verdict) for verdict in some}
        if len(chosen) == len(self.verdicts):
            return ""
        names = {
            id(v): (str(v.subject.device), v.effect, v.subject.conditions, v.environment or "immunity")
            for v in self.verdicts
        }
        own, others = [names[key] for key in names if key in chosen], [names[key] for key in names if key not in chosen]
        for places in ((1,), (3,), (0,), (1, 3), (0, 1), (0, 3), (1, 2, 3), (0, 1, 3), (0, 1, 2, 3)):
            labels, rest = ([", ".join(filter(None, (n[p] for p in places))) for n in group] for group in (own, others))
            if set(labels).isdisjoint(rest):
                break
        distinct = list(dict.fromkeys(labels))
        return "; ".join(distinct[:4]) + (f" and {len(distinct) - 4} more" if distinct[4:] else "")

    @cached_property
    def _boxes(self) -> dict[tuple[object, ...], list[EstimateView]]:
        found: defaultdict[tuple[object, ...], list[EstimateView]] = defaultdict(list)
        for rate in self.evidence.rates:
            if rate.facts.depth_um and not rate.facts.from_ions:
                found[rate.method, rate.subject, rate.environment, rate.stale].append(rate)
        return found

    def _rivals(self, part: EstimateView) -> list[EstimateView]:
        """The same method with another box, which a verdict shows beside the one it judges."""
        boxes = self._boxes.get((part.method, part.subject, part.environment, part.stale), [])
        return [rate for rate in boxes if rate.label != part.label]

    @cached_property
    def notes(self) -> Listed:
        """Each once, with whom it concerns."""
        concerned = defaultdict(list)
        for verdict in self.verdicts:
            for note in verdict.notes:
                concerned[note].append(verdict)
        notes = [(self._whom(some), note) for note, some in list(concerned.items())[:MOST_ROWS]]
        if any(self._rivals(part) for verdict in self.verdicts for part in verdict.parts):
            text = (
                "The sensitive depth is assumed. Of the depths in the table of mechanisms, that with the higher rate is"
                " judged. Another depth may give more, as the report's plot shows."
            )
            notes.append(("", text))
        return notes

    def gaps_table(self) -> Grid:
        """Where devices need different fluences, the highest."""
        found: defaultdict[tuple[str, str], list[tuple[Verdict, Gap]]] = defaultdict(list)
        for verdict in self.verdicts:
            for gap in verdict.gaps:
                if not gap.waived:
                    found[gap.name, gap.remedy].append((verdict, gap))
        rows = (
            {
                "Not assessed": name,
                "For": self._whom([verdict for verdict, _ in cases]) or ("all" if self.verdicts[1:] else ""),
                "Would be closed by": max(
                    (gap for _, gap in cases), key=lambda gap: gap.fluence_per_cm2 or 0
                ).closed_by,
            }
            for (name, _), cases in found.items()
        )
        return grid(rows, total=len(found), most=30)

    @property
    def waivers(self) -> list[tuple[str, str]]:
        """What was waived, and why."""
        closed: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for gap in (gap for verdict in self.verdicts for gap in verdict.gaps if gap.waived):
            closed[str(gap.waived)][gap.name] = None
        for end in self.assessment.loose_ends:
            if end.waived:
                closed[end.waived][f"[{end.subject}]"] = None
        return [(listed(list(names), 4), reason) for reason, names in closed.items()]

    def _part_row(self, verdict: Verdict, rate: EstimateView, mechanism: str) -> dict[str, object]:
        unit = rate_unit(rate.quantity == "rate", verdict.in_orbit)
        interval = rate.interval.scaled(1 / unit.per_day)
        method = f"{rate.method} on the {rate.facts.curve} fit" if rate.facts.curve else rate.method
        return {
            "Device": verdict.subject.device,
            "Case": effect_and_conditions(verdict.subject),
            "Environment": verdict.environment,
            "Mechanism": mechanism,
            "Method": f"{method}, {rate.label}" if rate.label else method,
            "Rate": value_text(interval),
            f"{percent(rate.confidence or 0.95)} interval": bounds_text(interval),
            "Unit": unit_of("events", unit) if verdict.flipped_bits_per_day else unit.name,
            "Estimate": rate.estimate,
        }

    def parts_table(self) -> Grid:
        rows = [
            self._part_row(verdict, rate, mechanism_name(rate) if rate is part else "(not judged)")
            for verdict in self.verdicts
            for part in verdict.parts
            for rate in (part, *self._rivals(part))
        ]
        return grid(varying(rows, ["Device", "Case", "Environment"]))

    def sums_table(self) -> Grid:
        rows = []
        for verdict, verdict_id in zip_longest(self.verdicts, self.ids):
            unit = unit_of_verdict(verdict, verdict.per_bit)
            total = verdict.total and verdict.total.scaled(1 / unit.per_day)
            rows.append(
                {
                    "Device": verdict.subject.device,
                    "Case": effect_and_conditions(verdict.subject),
                    "Environment": verdict.environment or "any",
                    "Included": listed(verdict.included),
                    "Sum": total and value_text(total),
                    "Interval": total and bounds_text(total),
                    "Unit": total and (unit_of("events", unit) if verdict.flipped_bits_per_day else unit.name),
                    "Verdict": verdict_id,
                    TRACE: [verdict_id] if verdict_id else [estimate.estimate for estimate in verdict.behind],
                }
            )
        return grid(varying(rows, ["Device"]))
