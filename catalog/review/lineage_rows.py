"""Audits with the rows that they name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sercat.catalog.review import contents
from sercat.catalog.review.audit import Audit, AuditedInput, AuditedRun, VerdictAudit, audit
from sercat.catalog.store.database import Database

_MOST_ROWS_READ = 20_000


@dataclass(frozen=True)
class Lineage:
    """`rows` are the first of each version of which single rows were used, by its reference."""

    audits: list[Audit | VerdictAudit]
    rows: dict[str, list[dict[str, object]]]


def _inputs(run: AuditedRun) -> Iterator[AuditedInput]:
    for each in run.inputs:
        yield each
        yield from _inputs(each.made_by) if each.made_by else ()


def lineage_with_rows(database: Database, ids: Sequence[str]) -> Lineage:
    """Of runs, estimates or verdicts."""
    with database.reading():
        audits = [audit(database, each) for each in ids]
        runs = [run for found in audits for run in (found.runs if isinstance(found, VerdictAudit) else [found])]
        refs = {each.ref for run in runs for each in _inputs(run) if each.rows_used is not None}
        return Lineage(audits, {ref: contents.stored_rows(database, ref, _MOST_ROWS_READ) for ref in refs})
