"""The verdict on a whole system: a board, a protected memory or a chip."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sercat.catalog.common.findings import Code
from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.effects import DESTRUCTIVE, UPSET
from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.choosing import highest
from sercat.catalog.qualification.gaps import left_out
from sercat.catalog.qualification.judging import judge
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.tested import what_was_tested
from sercat.catalog.qualification.verdict import OUT_OF_DATE, Gap, Status, Verdict
from sercat.catalog.review.evidence import Evidence, gather
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import threshold_runs_beside
from sercat.catalog.store.records import Standing
from sercat.catalog.store.runs import Rate, run_views
from sercat.catalog.store.views import EstimateView


@dataclass(frozen=True)
class SystemVerdict(Verdict):
    mechanisms: Sequence[str] = ()
    lacks_intervals: bool = False

    @property
    def included(self) -> list[str]:
        return list(self.mechanisms)

    @property
    def status(self) -> Status | None:
        status = super().status
        return "partial pass" if status == "pass" and self.lacks_intervals else status


def _verdicts_on_parts(total: EstimateView, evidence: Evidence) -> list[Verdict]:
    """On each stored rate that it rests on, as `qualify` would give them with no limit."""
    by_id, tested = {e.estimate: e for e in evidence.estimates}, what_was_tested(evidence, evidence.estimates)
    verdicts = []
    for phase, ids in total.facts.rates_used.items():
        rates = [Rate(**vars(replace(by_id[each])), spectrum=None) for each in ids if "rate" in by_id[each].quantity]
        devices = list(dict.fromkeys(str(rate.device) for rate in rates))
        verdicts += judge(devices, rates, tested, Requirement(environment=phase))
    return verdicts


def _gaps_of_parts(of_parts: Sequence[Verdict], requirement: Requirement) -> Iterator[Gap]:
    concerned = defaultdict[tuple[str, str | None], dict[str, Gap]](dict)
    for verdict in of_parts:
        for gap in verdict.gaps:
            waiver = None if gap.is_whole else requirement.waiver_for(verdict.effect, gap.mechanism, gap.name)
            whom = str(verdict.subject.device) + ("" if verdict.effect == UPSET else f" ({verdict.effect})")
            concerned[gap.name, waiver.reason if waiver else None][whom] = gap
    for (name, reason), gaps in concerned.items():
        yield replace(next(iter(gaps.values())), name=f"{name} in {listed(list(gaps), 12)}", waived=reason)


def _own_gaps(total: EstimateView, totals: Sequence[EstimateView], requirement: Requirement) -> Iterator[Gap]:
    yield from left_out(total, requirement)
    for other in totals if total.effect is None and requirement.limit else ():
        if other.effect in DESTRUCTIVE and other.value and other.effect not in requirement.limits:
            waiver = requirement.waiver_for(other.effect)
            remedy = f'--limit "{other.effect}: RATE", since it is destructive and was seen'
            yield Gap(f"{other.effect} by itself", "", remedy, waived=waiver.reason if waiver else None)


def _phases_over(limit: Limit, total: EstimateView) -> Iterator[str]:
    """A mean over years hides a storm of days."""
    for phase, per_day in total.facts.highest_by_phase.items():
        if per_day > limit.per_day >= highest(total):
            yield (
                f"The limit is met only by the mean over all phases. While {phase} lasts, the rate may be"
                f" {per_day / limit.per_day:.3g} times the limit."
            )


def _verdict(total: EstimateView, totals: Sequence[EstimateView], evidence: Evidence, asked: Requirement) -> Verdict:
    of_parts = _verdicts_on_parts(total, evidence)
    rates = [part for verdict in of_parts for part in verdict.parts]
    limit, notes = asked.limits.get(total.effect), [OUT_OF_DATE] if total.outdated else []
    bare = [str(rate.device) for rate in rates if rate.upper is None or rate.has(Code.NO_INTERVAL)]
    if limit and (bare or total.upper is None or total.has(Code.NO_INTERVAL)):
        which = f"rates of {listed(list(dict.fromkeys(bare)), 4)}" if bare else "rates that it rests on"
        notes.append(f"The {which} have no interval, so the margin holds none of their uncertainty.")
    notes += _phases_over(limit, total) if limit else ()
    is_solar = any(rate.facts.solar_event for rate in rates)
    return SystemVerdict(
        total.subject,
        total.environment,
        [Rate(**vars(replace(total)), spectrum=None)],
        in_orbit=not total.facts.on_ground,
        limit=limit,
        total=total.interval,
        judged_per_day=highest(total),
        gaps=[*_own_gaps(total, totals, asked), *_gaps_of_parts(of_parts, asked)],
        notes=notes,
        is_out_of_date=total.outdated,
        solar_events_judged=bool(is_solar and limit) if any(v.in_orbit for v in of_parts) else None,
        mechanisms=list(dict.fromkeys(name for verdict in of_parts for name in verdict.included)),
        lacks_intervals=bool(bare),
    )


def assess_system(
    database: Database, runs: Sequence[str], standing: Mapping[str, Standing] | None = None
) -> Assessment:
    """`runs` hold one whose estimates are marked to be judged. `standing` takes the runs as they once stood."""
    evidence = gather(database, runs)
    if standing is not None:
        estimates = [replace(e, **standing[e.run]) if e.run in standing else e for e in evidence.estimates]
        evidence = replace(evidence, estimates=estimates)
    totals = [estimate for estimate in evidence.estimates if estimate.facts.is_judged and estimate.run in runs]
    parameters = next(run.parameters for run in evidence.runs if run.run == totals[0].run)
    asked = requirement_of(parameters)
    verdicts = [_verdict(t, totals, evidence, asked) for t in totals if t.effect is None or t.effect in asked.limits]
    for effect in sorted(filter(None, asked.limits.keys() - {total.effect for total in totals})):
        gap = Gap(f"{effect} of every part", "", "a test for it")
        subject, limit = replace(totals[0].subject, effect=effect), asked.limits[effect]
        verdicts.append(SystemVerdict(subject, totals[0].environment, limit=limit, gaps=[gap]))
    return Assessment([str(totals[0].device)], asked, runs, evidence, verdicts, [], [])


def requirement_of(parameters: Mapping[str, object]) -> Requirement:
    options = {"waive": parameters.get("waive")}
    limit = parameters.get("limit")
    return Requirement.taken_from(options, limit if isinstance(limit, str | list | tuple) else None, of_system=True)


def assess_run(database: Database, run: str) -> Assessment:
    """With the LET thresholds of the beam runs behind it, which may rule a mechanism out."""
    with database.reading():
        thresholds = [view.run for view in run_views(database, threshold_runs_beside(database, run))]
        return assess_system(database, [run, *thresholds])
