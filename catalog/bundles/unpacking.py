"""Read a bundle in memory, check every hash, and merge it into a catalog."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from sercat import seeds
from sercat.catalog.bundles.layout import CRATE, FORMAT_VERSION, MANIFEST, Manifest, RunFile
from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.common.limits import MAX_NESTING, read_file, require_shallow
from sercat.catalog.common.released_sentences import released_code
from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.archive import open_archive
from sercat.catalog.formats.reading import ReadOptions, SetAside
from sercat.catalog.intake.parsing import parse_file, parse_seed
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.kinds.labels import require_name
from sercat.catalog.runs.stored_runs import StoredRun
from sercat.catalog.store.database import Database, Row
from sercat.catalog.store.records import EstimateRecord, Import, Record, Retraction, Run, RunInput
from sercat.catalog.store.runs import run_ids
from sercat.catalog.store.versions import versions_by_uid
from sercat.catalog.store.workspace import NewRun, Workspace
from sercat.models.errors import InputError


class _Damaged(Exception):
    pass


@dataclass(frozen=True)
class _Bundle:
    datasets: list[Dataset]
    runs: list[StoredRun]
    records: list[Record]
    originals: dict[str, bytes]
    version_uids: dict[str, list[str]]


@dataclass(frozen=True)
class Merged:
    """`renamed` has the references here, by those of the sender."""

    runs: list[str]
    new_runs: list[str]
    new_datasets: list[str]
    renamed: dict[str, str]
    warnings: list[str]


def _parsed(files: dict[str, bytes], path: str) -> Any:
    try:
        value = json.loads(files[path])
    except RecursionError:
        raise _Damaged(f"{path} is past the limit of {MAX_NESTING} levels of nesting") from None
    require_shallow(path, value)
    return value


def _checked_files(data: bytes, file: str) -> dict[str, bytes]:
    with open_archive(data, file) as archive:
        names = {name for name in archive.namelist() if not name.endswith("/")}
        if not names >= {CRATE, MANIFEST}:
            raise InputError(
                f"{file} is not a sercat bundle: it lacks {CRATE} or {MANIFEST}. `sercat bundle export` writes one"
            )
        graph = _parsed({CRATE: archive.read(CRATE)}, CRATE)["@graph"]
        hashes = {part["@id"]: part["sha256"] for part in graph if part["@type"] == "File"}
        for name in sorted((names - {CRATE}) ^ hashes.keys()):
            raise _Damaged(f"{shortened(name)} is {'not listed in ' + CRATE if name in names else 'missing'}")
        files = {name: archive.read(name) for name in hashes}
    for name, content in files.items():
        if sha256_of(content) != hashes[name]:
            raise _Damaged(f"{name} does not match its hash")
    return files


def _dataset(files: dict[str, bytes], path: str, fields: Row) -> Dataset:
    record = Version.model_validate(fields)
    require_name(record.name)
    read = parse_file(record.kind, files[path], path, ReadOptions())
    if read.sha256 != record.sha256 or record.identity() != record.uid or not 0 < record.version < 1e9:
        raise _Damaged(f"{path} does not match the hash of {record.ref}")
    return Dataset(record, read.table)


def _with_codes(fields: Row) -> Row:
    """Format 1 has none."""
    if "codes" not in fields:
        return fields | {"codes": [released_code(str(text)) for text in fields["warnings"]]}
    if len(fields["codes"]) != len(fields["warnings"]):
        raise _Damaged("a warning lacks its code")
    return fields


def _run(files: dict[str, bytes], path: str, versions: dict[str, Version]) -> StoredRun:
    content = RunFile.model_validate(_parsed(files, path))
    record = Run.model_validate(_with_codes(content.record))
    inputs = [RunInput.model_validate(link) for link in content.inputs]
    estimates = [EstimateRecord.model_validate(_with_codes(estimate)) for estimate in content.estimates]
    run = StoredRun(record, inputs, estimates, [v for v in versions.values() if v.made_by == record.run])
    belongs = {link.run for link in inputs} | {estimate.run for estimate in estimates} <= {record.run}
    if not belongs or any(link.uid not in versions for link in inputs):
        raise _Damaged(f"{path} names an input or a run that the bundle does not hold")
    if problem := run.damage():
        raise _Damaged(f"{path}: {problem}")
    return run


def _read(data: bytes, file: str) -> _Bundle:
    files = _checked_files(data, file)
    fields = _parsed(files, MANIFEST)
    if fields["format_version"] > FORMAT_VERSION:
        raise InputError(f"{file} has bundle format {fields['format_version']}, from a newer sercat: upgrade sercat")
    manifest = Manifest.model_validate(fields)
    tables = [_dataset(files, entry.file, entry.record) for entry in manifest.datasets]
    versions = {dataset.record.uid: dataset.record for dataset in tables}
    runs = [_run(files, path, versions) for path in manifest.runs]
    imports = [(Import.model_validate(_with_codes(entry.record)), files[entry.file]) for entry in manifest.imports]
    retractions = [Retraction.model_validate(fields) for fields in manifest.retractions]
    for record, content in imports:
        TypeAdapter(list[SetAside]).validate_python(record.set_aside)
        if sha256_of(content) != record.file_sha256:
            raise _Damaged(f"the original {record.file_name} does not match its hash")
    named = {record.uid for record, _ in imports} | {retraction.uid for retraction in retractions}
    makers = {version.made_by for version in versions.values()} - {None}
    if not (named <= versions.keys() and makers <= {run.record.run for run in runs}):
        raise _Damaged(f"{MANIFEST} names a dataset or a run that the bundle does not hold")
    originals = {record.file_sha256: content for record, content in imports}
    return _Bundle(tables, runs, [*(record for record, _ in imports), *retractions], originals, manifest.version_uids)


def _place(workspace: Workspace, family: list[Dataset], present: dict[str, Version], relatives: list[str]) -> str:
    """The name for the new versions of one dataset: its own if that displaces nothing, else one with a suffix."""
    name, uids = family[0].name, {dataset.record.uid for dataset in family}
    numbers = {dataset.record.version for dataset in family if dataset.record.uid not in present}
    known_as = [present[uid].name for uid in (*sorted(uids), *relatives) if uid in present]
    for candidate in (*known_as, name):
        here = workspace.versions(candidate)
        is_same_dataset = candidate in known_as and not numbers & {version.version for version in here}
        if is_same_dataset or not (here or _would_hide_seed(family)):
            return candidate
    return f"{name[:180]}-{min(uids - present.keys())[:8]}"


def _would_hide_seed(family: list[Dataset]) -> bool:
    seed = seeds.datasets().get(family[0].name)
    return seed is not None and parse_seed(seed).sha256 != max(family, key=lambda d: d.record.version).record.sha256


def unpack(database: Database, path: Path) -> Merged:
    try:
        bundle = _read(read_file(path), path.name)
    except _Damaged as error:
        raise InputError(
            f"{path.name} is damaged or was altered: {error}. Nothing was stored; ask for a fresh copy"
        ) from None
    except InputError:
        raise
    except (ValidationError, ValueError, KeyError, TypeError) as error:
        cause = shortened(" ".join(str(error).split()), 200)
        raise InputError(
            f"{path.name} is not a well-formed bundle ({cause}). Nothing was stored; ask for a fresh copy"
        ) from None
    workspace = Workspace(database)
    renamed: dict[str, str] = {}
    brought = [run.record.run for run in bundle.runs]
    with database.reading():
        relatives = [uid for uids in bundle.version_uids.values() for uid in uids]
        present = versions_by_uid(database, [*relatives, *(dataset.record.uid for dataset in bundle.datasets)])
        known_runs = set(run_ids(database))
        families: dict[str, list[Dataset]] = {}
        for dataset in bundle.datasets:
            families.setdefault(dataset.name, []).append(dataset)
        for name, family in families.items():
            new = [dataset for dataset in family if dataset.record.uid not in present]
            local_name = _place(workspace, family, present, bundle.version_uids.get(name, [])) if new else name
            for dataset in new:
                before, dataset.record.name = dataset.record.ref, local_name
                renamed |= {before: dataset.record.ref} if local_name != name else {}
                workspace.add_version(dataset)
    added = [dataset.record for dataset in workspace.new_versions]
    workspace.new_runs = {run.record.run: NewRun(run.record, run.inputs, run.estimates) for run in bundle.runs}
    workspace.add(*bundle.records)
    workspace.new_originals = bundle.originals
    workspace.commit()
    warnings = [
        f"{before} is stored as {after}, since this catalog has another dataset of that name"
        for before, after in renamed.items()
    ]
    warnings += [
        f"the bundle marks a dataset as retracted: {r.why}" for r in bundle.records if isinstance(r, Retraction)
    ]
    new_runs = [run for run in brought if run not in known_runs]
    return Merged(brought, new_runs, [record.ref for record in added], renamed, warnings)
