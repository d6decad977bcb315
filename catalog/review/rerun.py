"""Bring stale runs up to date."""

from dataclasses import dataclass

from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.review.pairing import Pair, paired_estimates
from sercat.catalog.runs.running import execute, warnings_of
from sercat.catalog.runs.stored_runs import StoredRun, stored_runs
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import stale_runs
from sercat.catalog.store.records import Rerun
from sercat.catalog.store.runs import estimates_of, run_views
from sercat.catalog.store.versions import dataset_views, versions_by_uid
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError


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


def _present_version(workspace: Workspace, used: Version) -> Dataset:
    later = {version.uid: version for version in workspace.versions(used.name) if version.version >= used.version}
    views = [view for view in dataset_views(workspace.database, list(later)) if view.retracted_why is None]
    if not views:
        raise InputError(f"{used.ref} is retracted and has no later version: import a corrected one")
    newest = max(views, key=lambda view: view.version)
    if newest.run and run_views(workspace.database, [newest.run])[0].stale:
        cause = "retracted" if newest.retracted else "superseded"
        raise InputError(f"{newest.ref} rests on {cause} data, and could not be made anew")
    return workspace.load(later[newest.uid])


def _rerun_one(database: Database, run: StoredRun) -> Replacement:
    workspace = Workspace(database)
    with database.reading():
        used = versions_by_uid(database, [link.uid for link in run.inputs])
        method = run.method({uid: _present_version(workspace, version) for uid, version in used.items()})
    names: list[str | None] = [version.name for version in run.outputs if version.made_as in method.yields[:1]]
    outcomes = [execute(workspace, method, name) for name in names or [None]]
    workspace.add(Rerun(run=run.record.run, replaced_by=outcomes[0].run))
    workspace.commit()
    with database.reading():
        old, new = (estimates_of(database, [run_id]) for run_id in (run.record.run, outcomes[0].run))
    return Replacement(run.record.run, outcomes[0].run, run.record.method, paired_estimates(old, new))


def rerun(database: Database) -> Reruns:
    """Oldest first, so that a fit comes before its rates. A run that had to wait for a later one gets another turn."""
    done: list[Replacement] = []
    while True:
        blocked, before = [], len(done)
        for run in stored_runs(database, [stale.run for stale in stale_runs(database)]):
            try:
                done.append(_rerun_one(database, run))
            except InputError as error:
                blocked.append(Blocked(run.record.run, run.record.method, str(error)))
        if len(done) == before:
            warnings = [f"{run.run} ({run.method}) is still stale: {run.why}" for run in blocked]
            return Reruns(done, blocked, warnings + warnings_of(database, [run.new for run in done]))
