"""Stored runs, read back as records."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.runs.computing import results_sha256
from sercat.catalog.runs.identity import run_id
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.registry import method_named
from sercat.catalog.store.database import Database
from sercat.catalog.store.records import EstimateRecord, Run, RunInput
from sercat.catalog.store.runs import estimate_records, input_records, run_ids, run_records
from sercat.catalog.store.versions import versions_made_by
from sercat.models.errors import InputError


@dataclass(frozen=True)
class StoredRun:
    record: Run
    inputs: list[RunInput]
    estimates: list[EstimateRecord]
    outputs: list[Version]

    @property
    def uids(self) -> list[str]:
        """Of its inputs and its outputs."""
        return [link.uid for link in self.inputs] + [version.uid for version in self.outputs]

    def damage(self) -> str | None:
        """What of the record no longer matches its hashes."""
        if run_id(self.record, self.inputs) != self.record.run:
            return "its method, parameters or inputs no longer match its id"
        hashes = {str(version.made_as): version.sha256 for version in self.outputs}
        if results_sha256(self.estimates, hashes, self.record.warnings) != self.record.results_sha256:
            return "its stored results no longer match their hash"
        return None

    def method(self, inputs: Mapping[str, Dataset]) -> Method:
        """The method as it was configured, with each input's uid standing for the given dataset."""
        method = method_named(self.record.method)
        values: dict[str, Any] = {**self.record.parameters, "linked": {}}
        for link in sorted(self.inputs, key=lambda link: link.alias):
            if link.role == method.linked_role:
                values["linked"][link.alias] = inputs[link.uid]
            elif method.repeats(link.role):
                values.setdefault(link.role, []).append(inputs[link.uid])
            else:
                values[link.role] = inputs[link.uid]
        return method.configured(values)


def stored_runs(database: Database, runs: Sequence[str]) -> list[StoredRun]:
    """Oldest first."""
    inputs, estimates, outputs = defaultdict(list), defaultdict(list), defaultdict(list)
    with database.reading():
        for link in input_records(database, runs):
            inputs[link.run].append(link)
        for estimate in estimate_records(database, runs):
            estimates[estimate.run].append(estimate)
        for version in versions_made_by(database, runs):
            if version.is_output:
                outputs[version.made_by].append(version)
        records = run_records(database, runs)
    return [StoredRun(record, inputs[record.run], estimates[record.run], outputs[record.run]) for record in records]


def find_run(database: Database, text: str) -> tuple[str, int | None] | None:
    """The run, and the estimate's number, that an id or its first few characters mean."""
    parts = re.fullmatch(r"([0-9a-f]{4,16})(?:-([0-9]{1,9}))?", text.strip().lower())
    if not parts:
        return None
    runs = run_ids(database, parts[1])
    if len(runs) > 1:
        raise InputError(f"{text} could be the run {listed(runs)}: give more of its id")
    return (runs[0], int(parts[2]) if parts[2] else None) if runs else None


def require_run(database: Database, text: str) -> tuple[str, int | None]:
    database.require()
    if found := find_run(database, text):
        return found
    raise InputError(f'there is no run or estimate "{text}" in {database.path}. `sercat list` shows the runs')
