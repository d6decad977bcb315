"""Read what a run rests on, and what rests on a version."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import zip_longest

from sercat.catalog.kinds.dataset import Version
from sercat.catalog.store.database import AMONG, Database, among
from sercat.catalog.store.verdicts import BriefVerdict, brief_verdict, verdicts_resting_on

# A row that any of a run's estimates used counts as used.
_ROWS_BEHIND = f"""
    SELECT run, dataset, version, reason, list("row" ORDER BY "row") AS "rows"
    FROM (
        SELECT run, dataset, version, "row", CASE WHEN NOT bool_or(used) THEN min(reason) END AS reason
        FROM calibration_rows WHERE estimate IN {AMONG} GROUP BY run, dataset, version, "row"
    )
    GROUP BY ALL ORDER BY ALL
"""
_RESTING = "(SELECT run FROM calibrations WHERE uid = $1)"
_RESTING_RUNS = """
    SELECT run, method, min(depth) AS depth FROM calibrations JOIN run_records USING (run)
    WHERE uid = $1 GROUP BY run, method, started_at ORDER BY depth, started_at
"""
_RESTING_DATASETS = f"""
    SELECT name || '@' || version AS ref, kind, made_by AS run FROM dataset_versions
    WHERE made_by IN {_RESTING} ORDER BY created_at
"""
_RESTING_STUDIES = f"""
    SELECT DISTINCT name FROM study_runs WHERE run IN {_RESTING}
    UNION SELECT name FROM study_records WHERE list_contains(datasets::VARCHAR[], $1) ORDER BY name
"""
_RESTING_REPORTS = """
    SELECT path, subject, sha256, written_at FROM report_records
    WHERE list_contains({column}::VARCHAR[], $1) ORDER BY written_at
"""
_STALE = """
    WITH behind AS MATERIALIZED (FROM calibrations), corrections AS (
        SELECT run, r.method || ' was corrected in revision ' || m.revision || ': ' || why AS because
        FROM run_records r JOIN method_revisions m ON m.method = r.method AND m.revision > r.revision
    ), causes AS (
        SELECT run, dataset || '@' || version || if(retracted, ' is retracted', ' is superseded') AS because
        FROM behind WHERE retracted OR superseded
        UNION ALL FROM corrections
        UNION ALL
        SELECT b.run, because FROM behind b JOIN dataset_versions v USING (uid) JOIN corrections c ON c.run = v.made_by
    )
    SELECT run, method, replaced_by, list(DISTINCT because ORDER BY because) AS because
    FROM causes JOIN runs USING (run)
    WHERE replaced_by IS NULL OR ?
    GROUP BY run, method, replaced_by, started_at ORDER BY started_at, run
"""


@dataclass(frozen=True)
class RowsBehind:
    """Rows of a version, from 1, that a run's estimates used; or set aside, if there is a reason."""

    run: str
    dataset: str
    version: int
    reason: str | None
    rows: list[int]


@dataclass(frozen=True)
class RestingRun:
    run: str
    method: str
    depth: int


@dataclass(frozen=True)
class RestingDataset:
    ref: str
    kind: str
    run: str


@dataclass(frozen=True)
class RestingStudy:
    name: str


@dataclass(frozen=True)
class RestingReport:
    path: str
    subject: str
    sha256: str
    written_at: datetime


@dataclass(frozen=True)
class Impact:
    ref: str
    runs: list[RestingRun]
    datasets: list[RestingDataset]
    studies: list[RestingStudy]
    reports: list[RestingReport]
    verdicts: list[BriefVerdict]


@dataclass(frozen=True)
class StaleRun:
    run: str
    method: str
    replaced_by: str | None
    because: list[str]


def with_ancestors(database: Database, runs: Sequence[str]) -> list[str]:
    """These runs, and every run that made something they rest on."""
    query = f"SELECT DISTINCT made_by FROM calibrations JOIN dataset_versions USING (uid) WHERE run IN {AMONG}"
    makers = filter(None, database.texts(query, among(runs)))
    return list(dict.fromkeys([*runs, *sorted(makers)]))


def threshold_runs_beside(database: Database, run: str) -> list[str]:
    """Those of `let-threshold` on the beam runs that it rests on."""
    query = """
        SELECT DISTINCT run FROM input_records JOIN run_records USING (run)
        WHERE method = 'let-threshold' AND uid IN (SELECT uid FROM calibrations WHERE run = ?)
        AND run NOT IN (SELECT run FROM reruns)
    """
    return database.texts(query, run)


def multiplicities_behind(database: Database, runs: Sequence[str]) -> dict[tuple[object, ...], list[int]]:
    """The events of each size in the nearest beam runs, by run, device, particle and effect."""
    query = f"""
        SELECT b.run, device, particle, effect, events_by_multiplicity::BIGINT[] AS sizes
        FROM calibrations b JOIN counts_rows USING (sha256)
        WHERE b.run IN {AMONG} AND events_by_multiplicity IS NOT NULL
        QUALIFY depth = min(depth) OVER (PARTITION BY b.run)
    """
    found: dict[tuple[object, ...], list[int]] = {}
    for row in database.query(query, among(runs)) if runs else ():
        key = (row["run"], row["device"], row["particle"], row["effect"])
        found[key] = [a + b for a, b in zip_longest(found.get(key, []), row["sizes"], fillvalue=0)]
    return found


def rows_behind(database: Database, estimates: Sequence[str]) -> list[RowsBehind]:
    return database.records(RowsBehind, _ROWS_BEHIND, among(estimates))


def retracted_behind(database: Database, runs: Sequence[str]) -> dict[str, str]:
    """The reason, by the reference of each retracted version that these runs rest on."""
    query = f"""
        SELECT DISTINCT dataset, version, why FROM calibrations JOIN retractions USING (uid)
        WHERE run IN {AMONG} ORDER BY ALL
    """
    return {f"{row['dataset']}@{row['version']}": row["why"] for row in database.query(query, among(runs))}


def impact_of(database: Database, version: Version, row: int | None = None) -> Impact:
    """A row narrows the verdicts to those that used it."""
    with database.reading():
        return Impact(
            version.ref,
            database.records(RestingRun, _RESTING_RUNS, version.uid),
            database.records(RestingDataset, _RESTING_DATASETS, version.uid),
            database.records(RestingStudy, _RESTING_STUDIES, version.uid),
            database.records(RestingReport, _RESTING_REPORTS.format(column="datasets"), version.uid),
            verdicts_resting_on(database, version, row),
        )


def impact_of_verdict(database: Database, verdict: str) -> Impact:
    """Only reports rest on a verdict."""
    query = _RESTING_REPORTS.format(column="verdicts")
    return Impact(
        verdict, [], [], [], database.records(RestingReport, query, verdict), [brief_verdict(database, verdict)]
    )


def stale_runs(database: Database, include_replaced: bool = False) -> list[StaleRun]:
    """Oldest first."""
    database.require()
    return database.records(StaleRun, _STALE, include_replaced)
