"""Verdicts in the catalog: storing them, checking them, and judging them again after a correction."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.qualification.assessment import Assessment, assess
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.systems import assess_system
from sercat.catalog.qualification.verdict import Verdict
from sercat.catalog.review.verify import CORRUPT, DIFFERENT, IDENTICAL, Verification, verify
from sercat.catalog.runs.stored_runs import require_run
from sercat.catalog.store.database import Database
from sercat.catalog.store.records import Standing, VerdictRecord, VerdictReplacement, VerdictTable
from sercat.catalog.store.runs import run_ids, run_views
from sercat.catalog.store.verdict_records import find_verdict, verdict_records
from sercat.catalog.store.verdicts import stale_verdicts
from sercat.catalog.store.workspace import Workspace
from sercat.models import units
from sercat.models.errors import CatalogError
from sercat.models.statistics.interval import Interval

_CHECKED_FIGURES = ("value", "lower", "upper", "margin", "flipped_bits", "clean_to_let", "first_event_let")


def record_of(verdict: Verdict, requirement: Requirement, standing: Mapping[str, Standing]) -> VerdictRecord:
    total, immunity = verdict.total or Interval(None), verdict.immunity
    record = VerdictRecord(
        verdict="",
        **{name: value for name, value in vars(verdict.subject).items() if name != "particle"},
        environment=verdict.environment,
        value=total.value,
        lower=total.lower,
        upper=total.upper,
        unit=None if immunity else units.PER_BIT_DAY if verdict.per_bit else units.PER_DAY,
        methods=list(dict.fromkeys(estimate.method for estimate in verdict.parts or verdict.thresholds)),
        estimates=[estimate.estimate for estimate in verdict.parts or verdict.thresholds],
        thresholds=[threshold.estimate for threshold in verdict.thresholds],
        included=verdict.included,
        not_assessed=verdict.not_assessed,
        gaps=[asdict(gap) | {"remedy": gap.closed_by} for gap in verdict.gaps],
        in_orbit=verdict.in_orbit,
        limit=str(asked) if (asked := immunity or verdict.limit) else None,
        margin=verdict.margin,
        status=verdict.status,
        notes=list(verdict.notes),
        bits=verdict.bits,
        flipped_bits=verdict.flipped_bits_per_day,
        immune_to_let=immunity.let if immunity else None,
        clean_to_let=immunity.clean_to_let if immunity else None,
        first_event_let=immunity.first_event_let if immunity else None,
        solar_event=verdict.solar_event,
        solar_events_judged=verdict.solar_events_judged,
        requirement=asdict(requirement),
        runs=dict(standing),
    )
    return record.model_copy(update={"verdict": record.identity()})


def records_of(assessment: Assessment) -> list[VerdictRecord]:
    considered = set(assessment.runs)
    standing = {
        run.run: Standing(stale=run.stale, retracted=run.retracted, outdated=run.outdated)
        for run in assessment.evidence.runs
        if run.run in considered
    }
    return [record_of(verdict, assessment.requirement, standing) for verdict in assessment.verdicts]


def store_verdicts(database: Database, records: Sequence[VerdictRecord]) -> list[str]:
    """Gives a warning if the catalog cannot be written."""
    workspace = Workspace(database)
    workspace.add(*(VerdictTable(**record.model_dump()) for record in records))
    try:
        workspace.commit()
    except CatalogError as error:
        return [f"the verdicts are not recorded, so their ids lead nowhere: {error}"]
    return []


def _by_assessment(records: Sequence[VerdictRecord]) -> list[list[VerdictRecord]]:
    groups = defaultdict(list)
    for record in records:
        groups[canonical_json([record.requirement, record.runs])].append(record)
    return list(groups.values())


def _judged_again(
    database: Database, group: list[VerdictRecord], runs: Sequence[str], standing: Mapping[str, Standing] | None = None
) -> Assessment:
    devices, requirement = list(dict.fromkeys(record.device for record in group)), Requirement(**group[0].requirement)
    if requirement.of_system:
        return assess_system(database, runs, standing)
    return assess(database, devices, runs, requirement, standing=standing)


def _case(record: VerdictRecord) -> tuple[object, ...]:
    return record.device, record.effect, record.immune_to_let


def _agrees(old: VerdictRecord, new: VerdictRecord) -> bool:
    """In all that decides. Its notes may be worded otherwise, and its environment renamed by a merge."""
    figures = [(getattr(old, name), getattr(new, name)) for name in _CHECKED_FIGURES]
    is_close = all(a == b or (None not in (a, b) and math.isclose(a, b, rel_tol=1e-9)) for a, b in figures)
    return is_close and (old.status, set(old.estimates), set(old.not_assessed)) == (
        new.status,
        set(new.estimates),
        set(new.not_assessed),
    )


@dataclass(frozen=True)
class CheckedVerdict:
    verdict: str
    status: str
    detail: str


def check_verdicts(database: Database, records: Sequence[VerdictRecord]) -> list[CheckedVerdict]:
    """Each is judged again from its own runs, as they stood then."""
    checked, present = [], set(run_ids(database))
    sound = [record for record in records if record.identity() == record.verdict and record.runs.keys() <= present]
    for group in _by_assessment(sound):
        now = defaultdict(list)
        for record in records_of(_judged_again(database, group, list(group[0].runs), group[0].runs)):
            now[_case(record)].append(record)
        for old in group:
            if any(_agrees(old, new) for new in now[_case(old)]):
                checked.append(CheckedVerdict(old.verdict, IDENTICAL, ""))
            else:
                checked.append(CheckedVerdict(old.verdict, DIFFERENT, "its runs no longer give this verdict"))
    judged = {one.verdict for one in checked}
    damage = "it no longer matches its hash, or one of its runs is gone"
    return checked + [CheckedVerdict(r.verdict, CORRUPT, damage) for r in records if r.verdict not in judged]


@dataclass(frozen=True)
class VerifiedWithVerdicts(Verification):
    verdicts: list[CheckedVerdict]


def verify_with_verdicts(database: Database, text: str | None) -> VerifiedWithVerdicts:
    """Of one run or one verdict with all behind it, or of everything."""
    database.require()
    if text is None:
        records, runs = verdict_records(database), None
    elif verdict := find_verdict(database, text):
        records, runs = [verdict], list(verdict.runs)
    else:
        records, runs = [], [require_run(database, text)[0]]
    verified = verify(database, runs)
    if any(run.status == CORRUPT for run in verified.runs) or verified.damaged_datasets:
        checked = [CheckedVerdict(r.verdict, "not checked", "runs or data here are corrupt") for r in records]
    else:
        checked = check_verdicts(database, records)
    ok = verified.ok and all(verdict.status == IDENTICAL for verdict in checked)
    return VerifiedWithVerdicts(**vars(replace(verified, ok=ok)), verdicts=checked)


@dataclass(frozen=True)
class Rejudged:
    old: str
    new: str
    device: str
    effect: str | None
    environment: str | None
    old_status: str | None
    new_status: str | None


def _successors(database: Database, runs: Sequence[str]) -> list[str]:
    views = run_views(database, runs)
    if not any(view.replaced_by for view in views):
        return list(runs)
    return _successors(database, list(dict.fromkeys(view.replaced_by or view.run for view in views)))


def _successor(old: VerdictRecord, candidates: list[VerdictRecord]) -> VerdictRecord | None:
    """Under the same conditions; or the worst, if the correction was of the conditions."""
    here = [new for new in candidates if new.environment == (old.local_environment or old.environment)]
    return min(
        here, key=lambda new: (new.subject != old.subject, new.status != "fail", new.margin or math.inf), default=None
    )


def rejudge(database: Database) -> list[Rejudged]:
    """Give each stale verdict a successor, where its runs have been brought up to date."""
    done, workspace = [], Workspace(database)
    for group in _by_assessment(verdict_records(database, [view.verdict for view in stale_verdicts(database)])):
        assessment = _judged_again(database, group, _successors(database, list(group[0].runs)))
        fresh = defaultdict(list)
        for verdict, record in zip(assessment.verdicts, records_of(assessment), strict=True):
            if not any(estimate.stale for estimate in verdict.behind):
                fresh[_case(record)].append(record)
                workspace.add(VerdictTable(**record.model_dump()))
        for old in group:
            if new := _successor(old, fresh[_case(old)]):
                workspace.add(VerdictReplacement(verdict=old.verdict, replaced_by=new.verdict))
                done.append(
                    Rejudged(old.verdict, new.verdict, old.device, old.effect, new.environment, old.status, new.status)
                )
    workspace.commit()
    return done
