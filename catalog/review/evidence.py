"""All that the catalog knows about a set of runs, read in one go so that a report is drawn with the file closed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sercat.catalog.common.marks import merged_marks
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.beam_runs import rows_without_events
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.registry import method_named
from sercat.catalog.runs.stored_runs import require_run
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import RowsBehind, rows_behind, with_ancestors
from sercat.catalog.store.records import Import, RunInput
from sercat.catalog.store.runs import comparisons_of, devices_of_run, estimates_of, input_records, run_views
from sercat.catalog.store.versions import dataset_views, imports_of, load_dataset, versions_by_uid, versions_made_by
from sercat.catalog.store.views import RATE_QUANTITIES, Comparison, DatasetView, EstimateView, Figure, RunView

MOST_TABLES_LOADED = 24


@dataclass(frozen=True)
class LinkedRun(RunView):
    """`outputs` are uids."""

    inputs: list[RunInput]
    outputs: list[str]


@dataclass(frozen=True)
class CitedVersion(DatasetView):
    """With its number among a report's sources, and the first file that gave it."""

    number: int
    file: Import | None


@dataclass(frozen=True)
class Evidence:
    """`devices` narrows the estimates, and is None for all. Versions and tables are keyed by uid."""

    runs: list[LinkedRun]
    versions: dict[str, CitedVersion]
    estimates: list[EstimateView]
    comparisons: list[Comparison]
    set_aside: list[RowsBehind]
    tables: dict[str, Dataset]
    devices: Sequence[str] | None

    @cached_property
    def marks(self) -> list[str]:
        things: list[RunView | DatasetView | Figure] = [*self.runs, *self.versions.values()]
        things += [*self.comparisons, *self.estimates]
        return [mark for mark in merged_marks(*(thing.marks for thing in things)) if mark != "superseded"]

    @cached_property
    def rates(self) -> list[EstimateView]:
        return [estimate for estimate in self.estimates if estimate.quantity in RATE_QUANTITIES]

    @property
    def final_runs(self) -> list[str]:
        """Those that no other run here rests on."""
        read = {link.uid for run in self.runs for link in run.inputs}
        return [run.run for run in self.runs if read.isdisjoint(run.outputs)]

    @cached_property
    def methods(self) -> dict[str, type[Method]]:
        return {run.method: method_named(run.method) for run in self.runs}

    def of_kind(self, kind: str) -> list[Dataset]:
        return [dataset for dataset in self.tables.values() if dataset.record.kind == kind]

    def concerns(self, device: str | None) -> bool:
        return self.devices is None or device is None or device in self.devices


def _linked_runs(database: Database, run_ids: Sequence[str]) -> list[LinkedRun]:
    runs = {view.run: LinkedRun(**vars(view), inputs=[], outputs=[]) for view in run_views(database, run_ids)}
    for link in input_records(database, run_ids):
        runs[link.run].inputs.append(link)
    read = {link.uid for run in runs.values() for link in run.inputs}
    for version in versions_made_by(database, run_ids):
        if version.is_output or version.uid in read:
            runs[str(version.made_by)].outputs.append(version.uid)
    return list(runs.values())


def _cited(database: Database, uids: Sequence[str]) -> dict[str, CitedVersion]:
    first_file = {file.uid: file for file in reversed(imports_of(database, uids))}
    return {
        view.uid: CitedVersion(**vars(view), number=number, file=first_file.get(view.uid))
        for number, view in enumerate(dataset_views(database, uids), 1)
    }


def _tables(database: Database, uids: Sequence[str]) -> dict[str, Dataset]:
    records = list(versions_by_uid(database, uids).values())
    return {
        record.uid: load_dataset(database, record)
        for kind in dict.fromkeys(record.kind for record in records)
        for record in [record for record in records if record.kind == kind][-MOST_TABLES_LOADED:]
    }


def gather(
    database: Database, run_ids: Sequence[str], uids: Sequence[str] = (), devices: Sequence[str] | None = None
) -> Evidence:
    """`uids` are versions to show though no run reads them."""
    with database.reading():
        wanted = with_ancestors(database, run_ids)
        runs = _linked_runs(database, wanted)
        comparisons = [c for c in comparisons_of(database, wanted) if devices is None or c.device in devices]
        in_sample = {comparison.estimate for comparison in comparisons if comparison.in_sample}
        position = {run.run: place for place, run in enumerate(runs)}
        estimates = [
            replace(estimate, in_sample=True) if estimate.estimate in in_sample else estimate
            for estimate in sorted(estimates_of(database, wanted, devices), key=lambda estimate: position[estimate.run])
        ]
        set_aside = [rows for rows in rows_behind(database, [e.estimate for e in estimates]) if rows.reason]
        uids = [*uids, *(comparison.uid for comparison in comparisons)]
        uids += [uid for run in runs for uid in (*(link.uid for link in run.inputs), *run.outputs)]
        joined = {link.uid for run in runs if "counts" in method_named(run.method).yields for link in run.inputs}
        tables = _tables(database, [uid for uid in uids if uid not in joined])  # their rows are shown once, as joined
        tables = {
            uid: t for uid, t in tables.items() if t.record.kind != "counts" or not rows_without_events(t.table).size
        }
        return Evidence(runs, _cited(database, uids), estimates, comparisons, set_aside, tables, devices)


def evidence_of_run(database: Database, run_text: str) -> tuple[LinkedRun, Evidence]:
    with database.reading():
        run, _ = require_run(database, run_text)
        evidence = gather(database, [run], devices=devices_of_run(database, run))
    return next(linked for linked in evidence.runs if linked.run == run), evidence
