"""What rests on a version, and withdrawing one."""

from dataclasses import dataclass

from sercat.catalog.intake.references import stored_version
from sercat.catalog.runs.stored_runs import require_run
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import Impact, StaleRun, impact_of, impact_of_verdict, stale_runs, with_ancestors
from sercat.catalog.store.records import Retraction
from sercat.catalog.store.verdicts import BriefVerdict, find_verdict, stale_verdicts
from sercat.catalog.store.versions import retractions_of
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Retracted(Impact):
    why: str
    warnings: list[str]


def impact(database: Database, ref: str, row: int | None = None) -> Impact:
    database.require()
    with database.reading():
        if row is None and (verdict := find_verdict(database, ref)):
            return impact_of_verdict(database, verdict.verdict)
        version = stored_version(database, ref)
        if row is not None and not 1 <= row <= version.rows:
            raise InputError(f"--row {row}: {version.ref} has rows 1 to {version.rows}, as `sercat show` numbers them")
        return impact_of(database, version, row)


@dataclass(frozen=True)
class Stale:
    runs: list[StaleRun]
    verdicts: list[BriefVerdict]


def stale(database: Database, only: str | None, include_replaced: bool) -> Stale:
    """`only` is a run or a verdict, which is listed with the runs behind it whether it was replaced or not."""
    database.require()
    with database.reading():
        if only is None:
            return Stale(stale_runs(database, include_replaced), stale_verdicts(database, include_replaced))
        verdict = find_verdict(database, only)
        runs = verdict.runs_behind if verdict else [require_run(database, only)[0]]
        behind = set(with_ancestors(database, runs))
        return Stale(
            [run for run in stale_runs(database, include_replaced=True) if run.run in behind],
            [v for v in stale_verdicts(database, include_replaced=True) if verdict and v.verdict == verdict.verdict],
        )


def retract(database: Database, ref: str, why: str) -> Retracted:
    database.require()
    if not why.strip():
        raise InputError("--why must say what is wrong with the data")
    version, workspace = stored_version(database, ref), Workspace(database)
    workspace.add(Retraction(uid=version.uid, why=why.strip()))
    workspace.commit()
    (stored,) = retractions_of(database, [version.uid])
    if stored.why != why.strip():
        workspace.warnings.append(f"{version.ref} was already retracted, and keeps its first reason")
    return Retracted(**vars(impact_of(database, version)), why=stored.why, warnings=workspace.warnings)
