"""The tree of runs and dataset versions behind a run, an estimate or a verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sercat.catalog.common.marks import marks_where, merged_marks
from sercat.catalog.runs.stored_runs import require_run
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import RowsBehind, rows_behind
from sercat.catalog.store.records import VerdictRecord
from sercat.catalog.store.runs import comparisons_of, estimates_of, input_records, run_views
from sercat.catalog.store.verdict_records import find_verdict
from sercat.catalog.store.verdicts import brief_verdict
from sercat.catalog.store.versions import dataset_views, lines_set_aside
from sercat.catalog.store.views import DatasetView, EstimateView
from sercat.models.errors import InputError


@dataclass(frozen=True)
class RowsLeftOut:
    rows: list[int]
    reason: str


@dataclass(frozen=True)
class LineLeftOut:
    file_name: str
    line: int
    reason: str


@dataclass(frozen=True)
class AuditedInput:
    """`rows_used` is None where the dataset was used whole."""

    ref: str
    dataset: str
    role: str
    version: int
    kind: str
    sha256: str
    source: str | None
    licence: str | None
    origin: str
    rows: int
    retracted_why: str | None
    marks: list[str]
    rows_used: list[int] | None
    rows_set_aside: list[RowsLeftOut]
    lines_set_aside: list[LineLeftOut]
    made_by: "AuditedRun | None"


@dataclass(frozen=True)
class AuditedRun:
    run: str
    method: str
    parameters: Mapping[str, object]
    seed: int | None
    code_sha256: str
    started_at: datetime
    warnings: Sequence[str]
    marks: list[str]
    inputs: list[AuditedInput]


@dataclass(frozen=True)
class Audit(AuditedRun):
    """`estimate` is the one that was asked for, if it was not the whole run."""

    estimate: str | None
    estimates: list[EstimateView]


def _audited_input(database: Database, role: str, view: DatasetView, behind: list[RowsBehind]) -> AuditedInput:
    own = [rows for rows in behind if (rows.dataset, rows.version) == (view.name, view.version)]
    used = [row for rows in own if rows.reason is None for row in rows.rows]
    lines = lines_set_aside(database, view.name, view.version)
    return AuditedInput(
        ref=view.ref,
        dataset=view.name,
        role=role,
        version=view.version,
        kind=view.kind,
        sha256=view.sha256,
        source=view.source,
        licence=view.licence,
        origin=view.origin,
        rows=view.rows,
        retracted_why=view.retracted_why,
        marks=merged_marks(view.marks, marks_where(in_sample=view.kind == "observations" and bool(used))),
        rows_used=used if own else None,
        rows_set_aside=[RowsLeftOut(rows.rows, rows.reason) for rows in own if rows.reason],
        lines_set_aside=[LineLeftOut(line.file_name, line.line, line.reason) for line in lines if line.is_data],
        made_by=_audited_run(database, view.run, behind) if view.run else None,
    )


def _audited_run(database: Database, run: str, behind: list[RowsBehind]) -> AuditedRun:
    (view,), links = run_views(database, [run]), input_records(database, [run])
    versions = {version.uid: version for version in dataset_views(database, [link.uid for link in links])}
    links = sorted(
        (link for link in links if link.uid in versions), key=lambda link: (link.role, versions[link.uid].name)
    )
    inputs = [_audited_input(database, link.role, versions[link.uid], behind) for link in links]
    return AuditedRun(
        run,
        view.method,
        view.parameters,
        view.seed,
        view.code_sha256,
        view.started_at,
        view.warnings,
        view.marks,
        inputs,
    )


@dataclass(frozen=True)
class VerdictAudit:
    """`runs` has a tree for each run that the verdict rests on, with the rows behind its own estimates."""

    record: VerdictRecord
    stale: bool
    replaced_by: str | None
    marks: list[str]
    estimates: list[EstimateView]
    runs: list[AuditedRun]
    warnings: list[str]


def _audit_verdict(database: Database, record: VerdictRecord) -> VerdictAudit:
    ids, brief = {*record.estimates, *record.thresholds}, brief_verdict(database, record.verdict)
    estimates = [e for e in estimates_of(database, record.runs_behind, [record.device]) if e.estimate in ids]
    behind = rows_behind(database, list(ids))
    trees = [_audited_run(database, run, [rows for rows in behind if rows.run == run]) for run in record.runs_behind]
    warnings = list(dict.fromkeys(warning for estimate in estimates for warning in estimate.warnings))
    marks = merged_marks(*(estimate.marks for estimate in estimates))
    return VerdictAudit(record, brief.stale, brief.replaced_by, marks, estimates, trees, warnings)


def audit(database: Database, run_or_estimate: str) -> Audit | VerdictAudit:
    database.require()
    with database.reading():
        if verdict := find_verdict(database, run_or_estimate):
            return _audit_verdict(database, verdict)
        run, number = require_run(database, run_or_estimate)
        estimates = [estimate for estimate in estimates_of(database, [run]) if number in (None, estimate.number)]
        if number is not None and not estimates:
            raise InputError(f"the run {run} has no estimate {number}. `sercat show {run}` lists them")
        ids = [estimate.estimate for estimate in estimates]
        tree = _audited_run(database, run, rows_behind(database, ids))
        in_sample = {comparison.estimate for comparison in comparisons_of(database, [run]) if comparison.in_sample}
    tree = replace(tree, marks=merged_marks(tree.marks, marks_where(in_sample=not in_sample.isdisjoint(ids))))
    if number is None:
        return Audit(**vars(tree), estimate=None, estimates=estimates)
    return Audit(**vars(replace(tree, warnings=estimates[0].warnings)), estimate=ids[0], estimates=estimates)
