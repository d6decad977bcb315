"""What rests on a version, and withdrawing one."""

from dataclasses import dataclass

from sercat.catalog.intake.references import stored_version
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import Impact, impact_of, impact_of_verdict
from sercat.catalog.store.records import Retraction
from sercat.catalog.store.verdict_records import find_verdict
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
