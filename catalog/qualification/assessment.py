"""The verdicts on some devices, with the evidence behind them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.qualification.judging import judge
from sercat.catalog.qualification.loose_ends import LooseEnd, loose_ends, unrated_subjects
from sercat.catalog.qualification.requirement import JUDGED_EVENT, Requirement
from sercat.catalog.qualification.tested import what_was_tested
from sercat.catalog.qualification.verdict import Status, Verdict
from sercat.catalog.review.evidence import Evidence, gather
from sercat.catalog.store.database import Database
from sercat.catalog.store.overview import device_entries, newest_imports_of_device
from sercat.catalog.store.records import Standing
from sercat.catalog.store.runs import input_views, rates_of, run_views, runs_of_device
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Assessment:
    """`runs` are those that were considered, and `unrated` the groups of beam runs that no rate rests on."""

    devices: Sequence[str]
    requirement: Requirement
    runs: Sequence[str]
    evidence: Evidence
    verdicts: list[Verdict]
    unrated: list[Subject]
    loose_ends: list[LooseEnd]

    @property
    def unjudged_devices(self) -> list[str]:
        """Those for which the limits, or the immunity, found nothing to judge."""
        judged = {(v.subject.device, "immunity" if v.immunity else v.solar_event) for v in self.verdicts if v.status}
        wanted = self.requirement
        asked = {None: wanted.limit, JUDGED_EVENT: wanted.solar_limit, "immunity": wanted.immune_to_let}
        return [
            d for d in self.devices if any(is_asked and (d, kind) not in judged for kind, is_asked in asked.items())
        ]

    @property
    def solar_events(self) -> str | None:
        """A sentence on whether they were judged, if any rate is in orbit."""
        in_orbit = [v for v in self.verdicts if v.solar_events_judged is not None]
        lacking = list(dict.fromkeys(v.effect for v in in_orbit if not v.solar_events_judged))
        if in_orbit and not lacking and any(part.facts.highest_by_phase for v in in_orbit for part in v.parts):
            return "Solar events were judged only as a part of the mean over all phases."
        if not lacking:
            return "Solar events were judged." if in_orbit else None
        some = f" for every {listed(lacking)} rate" if any(v.solar_events_judged for v in in_orbit) else ""
        has_worst_day = any(verdict.solar_event == JUDGED_EVENT for verdict in in_orbit)
        if self.requirement.of_system:
            return "Solar events were not judged: they need a rate or a phase of their own, and a limit."
        remedy = "" if has_worst_day else ", with --orbit or the spectra of a worst day"
        return f"Solar events were not judged{some}: give --solar-limit{remedy}."

    @property
    def status(self) -> Status | None:
        if not self.requirement.is_stated:
            return None
        statuses = {verdict.status for verdict in self.verdicts}
        if "fail" in statuses:
            return "fail"
        if "not assessed" in statuses or self.unjudged_devices:
            return "not assessed"
        return "partial pass" if "partial pass" in statuses or not all(e.waived for e in self.loose_ends) else "pass"

    @property
    def warnings(self) -> list[str]:
        used = {gap.waived for verdict in self.verdicts for gap in verdict.gaps} | {e.waived for e in self.loose_ends}
        return [f'the waiver of "{w.name}" closes no gap' for w in self.requirement.waivers if w.reason not in used]


def assess(
    database: Database,
    devices: Sequence[str],
    runs: Sequence[str],
    requirement: Requirement,
    uids: Sequence[str] = (),
    standing: Mapping[str, Standing] | None = None,
) -> Assessment:
    """`uids` are versions to account for though no run reads them. `standing` takes the runs as they once stood."""
    with database.reading():
        evidence, rates = gather(database, runs, uids, devices), rates_of(database, runs, devices)
    considered = set(runs)
    estimates = [estimate for estimate in evidence.estimates if estimate.run in considered]
    if standing is not None:
        rates = [replace(rate, **standing[rate.run]) for rate in rates]
        estimates = [replace(estimate, **standing[estimate.run]) for estimate in estimates]
    tested = what_was_tested(evidence, estimates)
    verdicts = judge(devices, rates, tested, requirement)
    unrated = unrated_subjects(evidence, tested, verdicts)
    return Assessment(
        devices, requirement, runs, evidence, verdicts, unrated, loose_ends(tested, verdicts, unrated, requirement)
    )


def _current_runs(database: Database, device: str) -> list[str]:
    """A run that was brought up to date gives way to its successor, and a stale one to a fresh twin."""
    ids = runs_of_device(database, device)
    inputs = defaultdict(set)
    for link in input_views(database, ids):
        inputs[link.run].add((link.role, link.dataset))
    runs = sorted((run for run in run_views(database, ids) if not run.replaced_by), key=lambda run: not run.stale)
    twins = {canonical_json([run.method, run.parameters, sorted(inputs[run.run])]): run.run for run in runs}
    return list(twins.values())


def assess_device(database: Database, device: str, requirement: Requirement) -> Assessment:
    """From all that the catalog holds of it."""
    with database.reading():
        newest, runs = newest_imports_of_device(database, device), _current_runs(database, device)
        if not newest and not runs:
            known = [entry.device for entry in device_entries(database)]
            raise InputError(
                f'there is no device "{device}" in {database.path}.{suggestion(device, known)} It has'
                f" {listed(known, 20) or 'none'}"
            )
    return assess(database, [device], runs, replace(requirement, newest_data=True), newest)
