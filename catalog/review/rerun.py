"""Bring stale runs up to date."""

from sercat.catalog import datasets
from sercat.catalog.contents import ESTIMATES_OF_RUN
from sercat.catalog.datasets import Dataset
from sercat.catalog.review.diff import paired_estimates
from sercat.catalog.review.upkeep import stale
from sercat.catalog.running import execute, warnings_of
from sercat.catalog.store.database import Database, Row
from sercat.catalog.store.records import Rerun, Version
from sercat.catalog.stored_runs import StoredRun, stored_runs, versions_by_uid
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError


def _present_version(workspace: Workspace, used: Version) -> Dataset:
    query = """
        SELECT version, retracted, coalesce(run IN (SELECT run FROM runs WHERE stale), false) AS stale FROM datasets
        WHERE name = ? AND version >= ? AND retracted_why IS NULL ORDER BY version DESC LIMIT 1
    """
    newest = workspace.database.query(query, used.name, used.version)
    if not newest:
        raise InputError(f"{used.ref} is retracted and has no later version: import a corrected one")
    ref = f"{used.name}@{newest[0]['version']}"
    if newest[0]["stale"]:
        raise InputError(
            f"{ref} rests on {'retracted' if newest[0]['retracted'] else 'superseded'} data, and could not be made anew"
        )
    return workspace.load(datasets.stored_version(workspace.database, ref))


def _rerun_one(database: Database, run: StoredRun) -> Row:
    workspace = Workspace(database)
    with database.reading():
        used = versions_by_uid(database, [link.uid for link in run.inputs])
        method = run.method({uid: _present_version(workspace, version) for uid, version in used.items()})
    names: list[str | None] = [version.name for version in run.outputs if version.made_as in method.yields[:1]]
    outcomes = [execute(workspace, method, name) for name in names or [None]]
    workspace.add(Rerun(run=run.record.run, replaced_by=outcomes[0].run))
    workspace.commit()
    with database.reading():
        old, new = (database.query(ESTIMATES_OF_RUN, run_id) for run_id in (run.record.run, outcomes[0].run))
    return {
        "old": run.record.run,
        "new": outcomes[0].run,
        "method": run.record.method,
        "estimates": paired_estimates(old, new),
    }


def rerun(database: Database) -> Row:
    """Oldest first, so that a fit comes before its rates. A run that had to wait for a later one gets another turn."""
    done: list[Row] = []
    while True:
        blocked, before = [], len(done)
        for run in stored_runs(database, [row["run"] for row in stale(database)]):
            try:
                done.append(_rerun_one(database, run))
            except InputError as error:
                blocked.append({"run": run.record.run, "method": run.record.method, "why": str(error)})
        if len(done) == before:
            warnings = [f"{run['run']} ({run['method']}) is still stale: {run['why']}" for run in blocked]
            return {
                "reruns": done,
                "blocked": blocked,
                "warnings": warnings + warnings_of(database, [run["new"] for run in done]),
            }
