"""Run a method, or find that it has been run, and record it."""

import math
import platform
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from sercat._version import __version__
from sercat.catalog import importing, progress
from sercat.catalog.datasets import Dataset, require_name
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.hashing import ID_LENGTH, code_fingerprint, digest
from sercat.catalog.kinds.table import Table
from sercat.catalog.method import Method, method_named, option_name
from sercat.catalog.results import Estimate, Output
from sercat.catalog.store.database import AMONG, Database, Row, among
from sercat.catalog.store.records import Run, RunInput, Version, now
from sercat.catalog.workspace import NewRun, Workspace, require_kind
from sercat.models.errors import InputError

EXTRAS_KEY = "extras"


@dataclass(frozen=True)
class Outcome:
    run: str
    outputs: dict[str, Dataset]


@dataclass(frozen=True)
class Computed:
    """All that a run gives, as it is stored. It holds no input, so it travels lightly from a worker."""

    estimates: list[Row]
    outputs: dict[str, Output]
    hashes: dict[str, str]
    warnings: list[str]
    duration_s: float

    @property
    def sha256(self) -> str:
        return results_sha256(self.estimates, self.hashes, self.warnings)


@cache
def library_versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "duckdb")}
    return {"sercat": __version__, "python": platform.python_version(), **libraries}


def packages_of(method: Method) -> dict[str, str]:
    extras = ", ".join(f"{name} {version or 'absent'}" for name, version in method.extras_used().items())
    return library_versions() | ({EXTRAS_KEY: extras} if extras else {})


def run_id(record: Run, inputs: Iterable[RunInput]) -> str:
    links = sorted([link.role, link.alias, link.uid] for link in inputs)
    key = [record.method, record.parameters, links, record.code_sha256, record.packages.get(EXTRAS_KEY, "")]
    return digest("run", key)[:ID_LENGTH]


def results_sha256(estimates: list[Row], output_hashes: Mapping[str, str], warnings: list[str]) -> str:
    return digest("results", [estimates, output_hashes, warnings])


def _optional_float(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise InputError("a result is not a finite number: check the inputs for a value in the wrong unit")
    return None if value is None else float(value) + 0.0


def _estimate_row(run: str, number: int, estimate: Estimate) -> Row:
    role, row = estimate.output or (None, 0)
    return {
        "run": run,
        "number": number,
        **vars(estimate.subject),
        **{name: _optional_float(bound) for name, bound in vars(estimate.interval).items()},
        **{name: getattr(estimate, name) for name in ("environment", "quantity", "unit", "label", "mechanism", "bits")},
        "confidence": None if estimate.interval.upper is None else _optional_float(estimate.confidence),
        "let_MeV_cm2_mg": _optional_float(estimate.let_MeV_cm2_mg),
        "energy_MeV": _optional_float(estimate.energy_MeV),
        "details": {name: value for name, value in estimate.details.items() if value is not None},
        "warnings": list(estimate.warnings),
        "rows_read": [
            {"uid": read.dataset.record.uid, "rows": [int(row) + 1 for row in read.rows], "reason": read.reason}
            for read in estimate.rows_read
            if len(read.rows)
        ],
        "output_role": role,
        "output_row": row + 1 if role else None,
    }


def compute(method: Method, run: str) -> Computed:
    started = time.perf_counter()
    result = method.compute()
    duration_s = time.perf_counter() - started
    estimates = [_estimate_row(run, number, estimate) for number, estimate in enumerate(result.estimates, 1)]
    hashes = {role: output.table.sha256(output.kind) for role, output in result.outputs.items()}
    return Computed(estimates, result.outputs, hashes, result.all_warnings(), duration_s)


def _found(workspace: Workspace, ref: object, role: str, kind: str, cells: object) -> object:
    if isinstance(ref, Dataset) and ref.record.kind != kind:
        raise InputError(f"{option_name(role)}: {ref.name} is of the kind {ref.record.kind}, where {kind} is needed")
    if not isinstance(ref, str | Path):
        return ref
    try:
        options = importing.with_cells(ReadOptions(), cells) if isinstance(cells, Dataset) else None
        return importing.resolve(workspace, ref, kind, options if kind == "netlist" else None)
    except InputError as error:
        is_of_file = importing.is_file(str(ref))
        advice = f" (to give options, first run `sercat import {kind}`)" if is_of_file and "--" in str(error) else ""
        raise InputError(f"{'' if is_of_file else option_name(role) + ': '}{error}{advice}") from error


def configure(workspace: Workspace, name: str, options: Mapping[str, Any]) -> Method:
    """The method with its datasets found and its parameters checked."""
    method = method_named(name)
    by_lower_case = {field_name.lower(): field_name for field_name in method.option_fields()}
    values = {
        by_lower_case.get(option.replace("-", "_").lower(), option): value
        for option, value in options.items()
        if value is not None
    }
    method.require_options(list(values))
    # Cells come first, since the file of a mapped netlist cannot be read without them.
    for role, kind in sorted(method.input_kinds().items(), key=lambda item: item[1] != "cells"):
        if method.repeats(role) and isinstance(values.get(role), list | tuple):
            values[role] = [_found(workspace, ref, role, kind, values.get("cells")) for ref in values[role]]
        elif role in values:
            values[role] = _found(workspace, values[role], role, kind, values.get("cells"))
    for role, mark in method.input_marks().items():
        if role not in values and mark.default and (found := mark.default(workspace, values)):
            values[role] = [found] if method.repeats(role) else found
    configured, linked = method.configured(values), {}
    for ref, needed in configured.linked_names().items():
        found = importing.resolve(workspace, ref, "spectrum") if needed else importing.find_named(workspace, ref)
        if found and found.record.kind == "spectrum":
            linked[ref] = found
            if needed and (protons := importing.find_companion(workspace, found)):
                linked[f"protons of {ref}"] = protons
    return configured.model_copy(update={"linked": linked})


def _output_name(method: Method, name: str | None, role: str) -> str:
    name = method.default_name() if name is None else name
    require_name(name)
    return name if role == method.yields[0] else f"{name}-{role}"


def output_names(method: Method, name: str | None) -> dict[str, str]:
    return {role: _output_name(method, name, role) for role in method.yields}


def _add_output(workspace: Workspace, record: Version, table: Table) -> Dataset:
    for earlier in workspace.versions(record.name)[-1:]:
        require_kind(record.name, earlier.kind, record.kind)
    return workspace.add_version(Dataset(record, table))


def _record(workspace: Workspace, method: Method, run: NewRun, computed: Computed, names: dict[str, str]) -> Outcome:
    record = run.record
    record.duration_s, record.warnings, record.results_sha256 = computed.duration_s, computed.warnings, computed.sha256
    inputs = [dataset.record for dataset in method.inputs().values()]
    outputs = {}
    for role, output in computed.outputs.items():
        version = Version(
            name=names[role],
            first_name=names[role],
            kind=output.kind,
            sha256=computed.hashes[role],
            rows=output.table.size,
            source=output.source,
            origin="computed",
            second_hand=output.second_hand or any(given.second_hand for given in inputs),
            synthetic=output.synthetic or any(given.synthetic for given in inputs),
            environment=(output.environment or names[method.yields[0]]) if output.kind == "spectrum" else None,
            made_by=record.run,
            made_as=role,
        )
        outputs[role] = _add_output(workspace, version, output.table)
    workspace.new_runs[record.run] = run
    return Outcome(record.run, outputs)


def _stored_outputs(workspace: Workspace, method: Method, run: str, name: str | None) -> dict[str, Dataset]:
    """The outputs of an earlier run. Asked for under a new name, the same rows get that name too."""
    made = workspace.made_by(run) if method.yields else []
    outputs = {}
    for role in method.yields:
        wanted, versions = _output_name(method, name, role), [v for v in made if v.made_as == role]
        if not versions:  # a method need not yield all that it can
            continue
        named = [version for version in versions if wanted in (version.name, version.first_name)]
        dataset = workspace.load((named or versions)[0])
        if not named and (name is not None or dataset.record.kind == "spectrum"):
            first = next((version for version in made if version.made_as == method.yields[0]), dataset.record)
            copy: Row = dataset.record.model_dump() | {"uid": "", "name": wanted, "first_name": wanted, "version": 0}
            if copy["environment"] == first.first_name and not getattr(method, "environment", None):
                copy["environment"] = _output_name(method, name, method.yields[0])
            copy["created_at"] = now()
            dataset = _add_output(workspace, Version(**copy), dataset.table)
        elif dataset.record.version and (newest := workspace.versions(dataset.name)[-1]).uid != dataset.record.uid:
            workspace.warnings.append(
                f"this run gave {dataset.record.ref}, but {dataset.name} alone means {newest.ref}"
            )
        outputs[role] = dataset
    return outputs


def new_record(method: Method) -> tuple[Run, list[RunInput]]:
    """With its id, and no result yet."""
    parameters = method.parameters()
    record = Run(
        run="",
        method=method.command(),
        parameters=parameters,
        seed=parameters.get("seed"),
        code_sha256=code_fingerprint(),
        packages=packages_of(method),
        duration_s=0.0,
        warnings=[],
        results_sha256="",
    )
    links = [RunInput(run="", role=role, alias=alias, uid=d.record.uid) for (role, alias), d in method.inputs().items()]
    record.run = run_id(record, links)
    for link in links:
        link.run = record.run
    return record, links


def execute(workspace: Workspace, method: Method, name: str | None = None, computed: Computed | None = None) -> Outcome:
    """`computed` is the result, if a worker has it already."""
    if name is not None and not method.yields:
        raise InputError(f"{method.command()} yields no dataset, so it takes no --name")
    (record, links), names = new_record(method), output_names(method, name)
    if workspace.has_run(record.run):
        return Outcome(record.run, _stored_outputs(workspace, method, record.run, name))
    with progress.shown(record.method, workspace.database.notify):
        computed = computed or compute(method, record.run)
    return _record(workspace, method, NewRun(record, links, computed.estimates), computed, names)


def run(workspace: Workspace, method: str, options: Mapping[str, Any], name: str | None = None) -> Outcome:
    return execute(workspace, configure(workspace, method, options), name)


def warnings_of(database: Database, runs: Sequence[str]) -> list[str]:
    """Those that the runs gave, and any retraction since."""
    retracted = (
        f"SELECT DISTINCT dataset, version, why FROM calibrations JOIN retractions USING (uid) WHERE run IN {AMONG}"
    )
    with database.reading():
        marks = database.query(f"{retracted} ORDER BY ALL", among(runs))
        given = database.query(
            f"SELECT warnings FROM run_records WHERE run IN {AMONG} ORDER BY started_at", among(runs)
        )
    notices = [f"this rests on {row['dataset']}@{row['version']}, which is retracted: {row['why']}" for row in marks]
    return list(dict.fromkeys([*notices, *(warning for row in given for warning in row["warnings"])]))
