"""What rests on a version, withdrawing one, and the runs that are out of date."""

from sercat.catalog import datasets
from sercat.catalog.store.database import Database, Row
from sercat.catalog.store.records import Retraction
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError

_RESTING = "(SELECT run FROM calibrations WHERE uid = $1)"
_IMPACT = {
    "runs": """
        SELECT run, method, min(depth) AS depth FROM calibrations JOIN run_records USING (run)
        WHERE uid = $1 GROUP BY run, method, started_at ORDER BY depth, started_at""",
    "datasets": f"""
        SELECT name || '@' || version AS ref, kind, made_by AS run FROM dataset_versions
        WHERE made_by IN {_RESTING} ORDER BY created_at""",
    "studies": f"""
        SELECT DISTINCT name FROM study_runs WHERE run IN {_RESTING}
        UNION SELECT name FROM study_records WHERE list_contains(datasets::VARCHAR[], $1) ORDER BY name""",
    "reports": """
        SELECT path, subject, sha256, written_at FROM report_records
        WHERE list_contains(datasets::VARCHAR[], $1) ORDER BY written_at""",
}
_STALE = """
    SELECT run, method, replaced_by, list(DISTINCT because ORDER BY because) AS because
    FROM (
        SELECT run, dataset || '@' || version || if(retracted, ' is retracted', ' is superseded') AS because
        FROM calibrations WHERE retracted OR superseded
    ) JOIN runs USING (run)
    WHERE replaced_by IS NULL OR ?
    GROUP BY run, method, replaced_by, started_at ORDER BY started_at, run
"""


def impact(database: Database, ref: str) -> Row:
    database.require()
    with database.reading():
        version = datasets.stored_version(database, ref)
        return {"ref": version.ref} | {name: database.query(query, version.uid) for name, query in _IMPACT.items()}


def retract(database: Database, ref: str, why: str) -> Row:
    database.require()
    if not why.strip():
        raise InputError("--why must say what is wrong with the data")
    version, workspace = datasets.stored_version(database, ref), Workspace(database)
    workspace.add(Retraction(uid=version.uid, why=why.strip()))
    workspace.commit()
    (stored,) = database.query("SELECT why FROM retractions WHERE uid = ?", version.uid)
    warnings = [f"{version.ref} was already retracted, and keeps its first reason"] * (stored["why"] != why.strip())
    return impact(database, version.ref) | {"why": stored["why"], "warnings": warnings}


def stale(database: Database, include_replaced: bool = False) -> list[Row]:
    database.require()
    return database.query(_STALE, include_replaced)
