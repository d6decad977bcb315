"""Stored runs, read back as records."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sercat.catalog.datasets import Dataset
from sercat.catalog.method import Method, method_named
from sercat.catalog.running import results_sha256, run_id
from sercat.catalog.store.database import AMONG, Database, Row, among, rows_of
from sercat.catalog.store.records import Run, RunInput, Version
from sercat.catalog.store.transfer import fetch


@dataclass(frozen=True)
class StoredRun:
    record: Run
    inputs: list[RunInput]
    estimates: list[Row]
    outputs: list[Version]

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
        values: Row = {**self.record.parameters, "linked": {}}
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
    wanted = among(runs)
    with database.reading() as connection:
        for link in fetch(connection, RunInput, f"run IN {AMONG} ORDER BY role, alias", wanted):
            inputs[link.run].append(link)
        for row in rows_of(
            connection, f"SELECT * FROM estimate_records WHERE run IN {AMONG} ORDER BY number", [wanted]
        ):
            estimates[row["run"]].append(row)
        for version in fetch(connection, Version, f"made_by IN {AMONG} ORDER BY created_at", wanted):
            outputs[version.made_by].append(version)
        records = fetch(connection, Run, f"run IN {AMONG} ORDER BY started_at, run", wanted)
    return [StoredRun(record, inputs[record.run], estimates[record.run], outputs[record.run]) for record in records]


def with_ancestors(database: Database, runs: Sequence[str]) -> list[str]:
    """These runs, and every run that made something they rest on."""
    query = f"SELECT DISTINCT made_by FROM calibrations JOIN dataset_versions USING (uid) WHERE run IN {AMONG}"
    makers = [row["made_by"] for row in database.query(query, among(runs)) if row["made_by"]]
    return list(dict.fromkeys([*runs, *sorted(makers)]))


def versions_by_uid(database: Database, uids: Sequence[str]) -> dict[str, Version]:
    with database.reading() as connection:
        found = fetch(connection, Version, f"uid IN {AMONG} ORDER BY created_at, name, version", among(uids))
    return {version.uid: version for version in found}
