"""Everything that one command adds to the catalog, held back until it can be stored in one transaction.

So a refusal late in a command leaves nothing behind, and the file stays closed while methods compute.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.kinds.draft import ColumnReading
from sercat.catalog.store.connection import Connection
from sercat.catalog.store.database import AMONG, Database, among, rows_of
from sercat.catalog.store.originals import store_original
from sercat.catalog.store.records import EstimateRecord, EstimateTable, Record, Run, RunInput, VersionTable
from sercat.catalog.store.runs import run_ids
from sercat.catalog.store.transfer import insert, store_rows
from sercat.catalog.store.versions import (
    load_dataset,
    stored_names,
    stored_versions,
    versions_first_named,
    versions_made_by,
    versions_named,
    versions_with_content,
)
from sercat.models.errors import InputError

_FEW_NAMES = 6


@dataclass(frozen=True)
class NewRun:
    record: Run
    inputs: list[RunInput]
    estimates: list[EstimateRecord]


def require_kind(name: str, present: str, wanted: str) -> None:
    if present != wanted:
        raise InputError(f'"{name}" already names a dataset of the kind {present}: give this {wanted} another --name')


@dataclass
class Workspace:
    database: Database
    warnings: list[str] = field(default_factory=list)  # of this command, and not stored
    new_versions: list[Dataset] = field(default_factory=list)
    new_runs: dict[str, NewRun] = field(default_factory=dict)
    from_files: dict[tuple[str, str], Dataset] = field(default_factory=dict)  # by path and kind, so a sweep reads once
    new_originals: dict[str, bytes] = field(default_factory=dict)  # by hash
    checked_seeds: set[str] = field(default_factory=set)
    columns_read: dict[str, list[ColumnReading]] = field(default_factory=dict)  # by file
    _records: list[Record] = field(default_factory=list)
    _loaded: dict[str, Dataset] = field(default_factory=dict)
    _stored_versions: dict[str, list[Version]] = field(default_factory=dict)
    _stored_outputs: dict[str, list[Version]] = field(default_factory=dict)

    @cached_property
    def _stored_runs(self) -> set[str]:
        return set(run_ids(self.database))

    @cached_property
    def _stored_names(self) -> set[str]:
        """A sweep asks after a new name for each run, and opening the file for each would take most of its time."""
        return set(stored_names(self.database))

    def has_run(self, run: str) -> bool:
        return run in self.new_runs or run in self._stored_runs

    def versions(self, name: str) -> list[Version]:
        """Oldest first. Those not yet stored have the version number 0."""
        new = [dataset.record for dataset in self.new_versions if dataset.name == name]
        if name not in self._stored_versions:
            is_absent = len(self._stored_versions) > _FEW_NAMES and name not in self._stored_names
            self._stored_versions[name] = [] if is_absent else stored_versions(self.database, name)
        return self._stored_versions[name] + new

    def read_ahead(self, names: Collection[str]) -> None:
        """The versions of many names, in one query."""
        self._stored_versions |= {name: [] for name in names}
        for version in versions_named(self.database, list(names)):
            self._stored_versions[version.name].append(version)

    def first_named(self, name: str) -> list[Version]:
        new = [dataset.record for dataset in self.new_versions if dataset.record.first_name == name]
        return versions_first_named(self.database, name) + new

    def made_by(self, run: str) -> list[Version]:
        """The outputs of a run, under all their names."""
        new = [dataset.record for dataset in self.new_versions if dataset.record.made_by == run]
        if run not in self._stored_outputs:
            self._stored_outputs[run] = versions_made_by(self.database, [run])
        return self._stored_outputs[run] + new

    def with_content(self, sha256: str) -> list[Version]:
        """Newest first."""
        new = [dataset.record for dataset in self.new_versions if dataset.record.sha256 == sha256]
        return new + versions_with_content(self.database, sha256)

    def load(self, record: Version) -> Dataset:
        if record.uid not in self._loaded:
            self._loaded[record.uid] = load_dataset(self.database, record)
        return self._loaded[record.uid]

    def add_version(self, dataset: Dataset) -> Dataset:
        dataset.record.uid = dataset.record.uid or dataset.record.identity()
        if dataset.record.uid not in self._loaded:
            self._loaded[dataset.record.uid] = dataset
            self.new_versions.append(dataset)
        return self._loaded[dataset.record.uid]

    def add(self, *records: Record) -> None:
        self._records += records

    def _store_versions(self, connection: Connection) -> None:
        records = [dataset.record for dataset in self.new_versions]
        query = (
            "SELECT uid, name, version, kind,"
            f" sha256 FROM dataset_versions WHERE uid IN {AMONG} OR name IN {AMONG} OR sha256 IN {AMONG}"
        )
        keys = [among([getattr(record, key) for record in records]) for key in ("uid", "name", "sha256")]
        present = sorted(rows_of(connection, query, keys), key=lambda row: row["version"])
        by_uid = {row["uid"]: row for row in present}
        newest: dict[str, Mapping[str, Any]] = {row["name"]: row for row in present}
        contents = {row["sha256"] for row in present}
        added = []
        for dataset in self.new_versions:
            record = dataset.record
            if record.uid in by_uid:  # another process was first, or a bundle brought it under another name
                record.name, record.version = by_uid[record.uid]["name"], by_uid[record.uid]["version"]
                continue
            before = newest.get(record.name, {"kind": record.kind, "version": 0})
            require_kind(record.name, before["kind"], record.kind)
            record.version = record.version or before["version"] + 1
            added.append(record.model_dump())
            newest[record.name] = max(before, added[-1], key=lambda row: row["version"])
            if record.sha256 not in contents:
                contents.add(record.sha256)
                store_rows(connection, kind_named(record.kind), record.sha256, dataset.table)
        insert(connection, VersionTable, added)

    def _store_runs(self, connection: Connection) -> None:
        query = f"SELECT run FROM run_records WHERE run IN {AMONG}"
        present = {row["run"] for row in rows_of(connection, query, [among(list(self.new_runs))])}
        runs = [run for run_id, run in self.new_runs.items() if run_id not in present]
        insert(connection, Run, [run.record.model_dump() for run in runs])
        insert(connection, RunInput, [link.model_dump() for run in runs for link in run.inputs])
        insert(connection, EstimateTable, [estimate.model_dump() for run in runs for estimate in run.estimates])

    def commit(self) -> None:
        if not (self.new_versions or self.new_runs or self._records):
            return
        by_model = defaultdict(list)
        for record in self._records:
            by_model[type(record)].append(record.model_dump())
        with self.database.writing() as connection:
            connection.begin()
            self._store_versions(connection)
            self._store_runs(connection)
            for sha256, data in self.new_originals.items():
                store_original(connection, sha256, data)
            for model, rows in by_model.items():
                insert(connection, model, rows)
            connection.commit()
        if "_stored_runs" in vars(self):
            self._stored_runs.update(self.new_runs)
        self.new_versions, self.new_runs, self.new_originals = [], {}, {}
        self._records, self._stored_versions, self._stored_outputs = [], {}, {}
        vars(self).pop("_stored_names", None)
