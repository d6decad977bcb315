"""The verdicts on some devices, with the evidence behind them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.kinds.measured.beam_runs import beam_run_groups
from sercat.catalog.qualification.judging import judge
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.verdict import Status, Verdict
from sercat.catalog.review.evidence import Evidence, gather
from sercat.catalog.store.database import Database
from sercat.catalog.store.overview import device_entries, newest_imports_of_device
from sercat.catalog.store.runs import input_views, rates_of, run_views, runs_of_device
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Assessment:
    """`unrated` are the devices and conditions that were tested, and that no rate rests on."""

    devices: Sequence[str]
    requirement: Requirement
    evidence: Evidence
    verdicts: list[Verdict]
    unrated: list[str]

    @property
    def status(self) -> Status | None:
        """Runs without a rate make a pass partial, and a device without any rules it out."""
        if self.requirement.limit is None:
            return None
        statuses = {verdict.status for verdict in self.verdicts}
        if "fail" in statuses:
            return "fail"
        if "not assessed" in statuses or set(self.devices) - {verdict.subject.device for verdict in self.verdicts}:
            return "not assessed"
        return "pass" if statuses == {"pass"} and not self.unrated else "partial pass"


def _unrated(evidence: Evidence) -> list[str]:
    rated = {rate.subject for rate in evidence.rates}
    rated |= {replace(rate.subject, particle="proton") for rate in evidence.rates if rate.facts.stand_in}
    tested = (runs.subject for dataset in evidence.of_kind("counts") for runs in beam_run_groups(dataset))
    return list(dict.fromkeys(f"[{s}]" for s in tested if evidence.concerns(s.device) and s not in rated))


def assess(
    database: Database, devices: Sequence[str], runs: Sequence[str], requirement: Requirement, uids: Sequence[str] = ()
) -> Assessment:
    """`uids` are versions to account for though no run reads them."""
    with database.reading():
        evidence, rates = gather(database, runs, uids, devices), rates_of(database, runs, devices)
    return Assessment(devices, requirement, evidence, judge(rates, requirement), _unrated(evidence))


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
