"""Bring stale runs up to date."""

import time
from collections import defaultdict, deque
from dataclasses import dataclass
from itertools import dropwhile, islice

from sercat.catalog.common.wording import counted
from sercat.catalog.intake.importing import correct_seed
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.review.pairing import Pair, paired_estimates
from sercat.catalog.runs.configuring import with_links
from sercat.catalog.runs.identity import new_record
from sercat.catalog.runs.running import execute, warnings_of
from sercat.catalog.runs.stored_rates import rates_of_runs
from sercat.catalog.runs.stored_runs import StoredRun, stored_runs
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import stale_runs
from sercat.catalog.store.records import Rerun
from sercat.catalog.store.runs import estimates_of, run_ids, run_records
from sercat.catalog.store.versions import all_dataset_views
from sercat.catalog.store.views import DatasetView
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError

_BATCH_RUNS, _BATCH_S = 500, 2.0


@dataclass(frozen=True)
class Replacement:
    old: str
    new: str
    method: str
    estimates: list[Pair]


@dataclass(frozen=True)
class Blocked:
    run: str
    method: str
    why: str


@dataclass(frozen=True)
class Reruns:
    reruns: list[Replacement]
    blocked: list[Blocked]
    warnings: list[str]


class _Pass:
    """One turn for each stale run. The file is opened for each batch of them, and closed while they compute."""

    def __init__(self, database: Database) -> None:
        self.workspace, self.replaced, self.blocked = Workspace(database), dict[str, str](), list[Blocked]()
        with database.reading():
            stale = stale_runs(database, include_replaced=True)
            self.stale = {run.run for run in stale}
            self.successors = {run.run: run.replaced_by for run in stale if run.replaced_by}
            self.waiting = deque(stored_runs(database, [run.run for run in stale if not run.replaced_by]))
            self.views = {view.uid: view for view in all_dataset_views(database)}
            self.records = {record.run: record for record in run_records(database, run_ids(database))}

    def _present_rates(self, used: DatasetView) -> Dataset:
        """The same estimates of the run that has taken the place of theirs."""
        run, (_, _, number) = str(used.run), str(used.role).partition("-")
        while run in self.stale:
            if not (successor := self.replaced.get(run) or self.successors.get(run)):
                raise InputError(f"it takes rates from the run {run}, which could not be made anew")
            run = successor
        self.workspace.commit()
        place = None
        if number:
            old, new = (estimates_of(self.workspace.database, [each]) for each in (str(used.run), run))
            pairs = (p.new for p in paired_estimates(old, new) if p.old and p.old.estimate == f"{used.run}-{number}")
            place = int(side.estimate.partition("-")[2]) if (side := next(pairs, None)) else 0
        if not (rates := rates_of_runs(self.workspace, [run], place)):
            raise InputError(f"the run {run}, which replaces {used.run}, no longer gives its rate: choose another")
        return rates[0]

    def _present_version(self, uid: str) -> Dataset:
        used = self.views[uid]
        if used.kind == "rates" and used.run in self.stale:
            return self._present_rates(used)
        correct_seed(self.workspace, used.name)
        later = dropwhile(lambda version: version.uid != uid, self.workspace.versions(used.name))
        usable = [v for v in later if v.uid not in self.views or self.views[v.uid].retracted_why is None]
        if not usable:
            raise InputError(f"{used.ref} is retracted and has no later version: import a corrected one")
        if (newest := usable[-1]).made_by in self.stale:
            is_retracted = newest.uid in self.views and self.views[newest.uid].retracted
            cause = "retracted data" if is_retracted else "superseded data or a corrected method"
            raise InputError(f"{newest.ref} rests on {cause}, and could not be made anew")
        return self.workspace.load(newest)

    def _name_for(self, output: Version, run: StoredRun) -> str:
        """Its own, unless that has since been given to something else, which must not be superseded."""
        maker = self.workspace.versions(output.name)[-1].made_by
        if maker and (maker in self.stale or maker not in self.records):
            return output.name
        then, now = run.record, self.records.get(maker or "")
        is_same_work = now is not None and (now.method, now.parameters) == (then.method, then.parameters)
        return output.name if is_same_work else f"{output.name[:180]}-{then.run[:8]}"

    def _rerun(self, run: StoredRun) -> str:
        method = run.method({link.uid: self._present_version(link.uid) for link in run.inputs})
        method = with_links(self.workspace, method)
        if new_record(method)[0].run in self.stale:
            raise InputError("it would come out stale again: upgrade sercat, or import its data with --new-version")
        outputs = [version for version in run.outputs if version.made_as in method.yields[:1]]
        names: list[str | None] = [self._name_for(version, run) for version in outputs]
        outcomes = [execute(self.workspace, method, name) for name in names or [None]]
        self.workspace.add(Rerun(run=run.record.run, replaced_by=outcomes[0].run))
        return outcomes[0].run

    def _read_ahead(self, runs: list[StoredRun]) -> None:
        read = {self.views[link.uid].name for run in runs for link in run.inputs}
        with self.workspace.database.reading():
            self.workspace.read_ahead(read | {version.name for run in runs for version in run.outputs})
            for name in read:
                self.workspace.load(self.workspace.versions(name)[-1])

    def do_a_batch(self) -> None:
        batch = list(islice(self.waiting, _BATCH_RUNS))
        self._read_ahead(batch)
        deadline = time.monotonic() + _BATCH_S
        for run in batch:
            try:
                self.replaced[run.record.run] = self._rerun(run)
            except InputError as error:
                self.blocked.append(Blocked(run.record.run, run.record.method, str(error)))
            self.waiting.popleft()
            if time.monotonic() > deadline:
                break
        self.workspace.commit()


def _replacements(database: Database, replaced: dict[str, str]) -> list[Replacement]:
    estimates = defaultdict(list)
    with database.reading():
        methods = {record.run: record.method for record in run_records(database, list(replaced))}
        for estimate in estimates_of(database, [*replaced, *replaced.values()]):
            estimates[estimate.run].append(estimate)
    return [
        Replacement(old, new, methods[old], paired_estimates(estimates[old], estimates[new]))
        for old, new in replaced.items()
    ]


def rerun(database: Database) -> Reruns:
    """Oldest first, so that a fit comes before its rates. A run that had to wait for a later one gets another turn."""
    replaced: dict[str, str] = {}
    while True:
        turn = _Pass(database)
        count = len(turn.waiting)
        while turn.waiting:
            turn.do_a_batch()
            if turn.waiting:
                database.notify(f"rerun: {count - len(turn.waiting):,} of {counted(count, 'stale run')}")
        if not turn.replaced:
            break
        replaced |= turn.replaced
    warnings = [f"{run.run} ({run.method}) is still stale: {run.why}" for run in turn.blocked]
    warnings += warnings_of(database, list(replaced.values()))
    return Reruns(_replacements(database, replaced), turn.blocked, warnings)
