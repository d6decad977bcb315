"""Read a bundle in memory, and check every hash."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from sercat.catalog.bundles.layout import CRATE, FORMAT_VERSION, MANIFEST, Manifest, RunFile
from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.common.limits import MAX_NESTING, read_file, require_shallow
from sercat.catalog.common.released_sentences import released_code
from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.archive import open_archive
from sercat.catalog.formats.reading import ReadOptions, SetAside
from sercat.catalog.intake.parsing import parse_file
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.kinds.labels import require_name
from sercat.catalog.runs.stored_runs import StoredRun
from sercat.catalog.store.database import Row
from sercat.catalog.store.records import EstimateRecord, Import, Record, Retraction, Run, RunInput, VerdictRecord
from sercat.models.errors import InputError

# What file managers leave in a folder.
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.DS_Store$|\._|Thumbs\.db$|desktop\.ini$)")


class _Damaged(Exception):
    pass


@dataclass(frozen=True)
class Bundle:
    datasets: list[Dataset]
    runs: list[StoredRun]
    records: list[Record]
    originals: dict[str, bytes]
    version_uids: dict[str, list[str]]
    verdicts: list[VerdictRecord]


def _parsed(files: dict[str, bytes], path: str) -> Any:
    try:
        value = json.loads(files[path])
    except RecursionError:
        raise _Damaged(f"{path} is past the limit of {MAX_NESTING} levels of nesting") from None
    require_shallow(path, value)
    return value


def _checked_files(data: bytes, file: str) -> dict[str, bytes]:
    with open_archive(data, file) as archive:
        members = [name for name in archive.namelist() if not name.endswith("/") and not _CLUTTER.search(name)]
        # A bundle that was unpacked and zipped again may lie in a folder.
        folder = min((name.removesuffix(CRATE) for name in members if name.endswith(CRATE)), key=len, default="")
        names = {name.removeprefix(folder): name for name in members}
        if not names.keys() >= {CRATE, MANIFEST}:
            raise InputError(
                f"{file} is not a sercat bundle: it lacks {CRATE} or {MANIFEST}. `sercat bundle export` writes one"
            )
        graph = _parsed({CRATE: archive.read(names[CRATE])}, CRATE)["@graph"]
        hashes = {part["@id"]: part["sha256"] for part in graph if part["@type"] == "File"}
        for name in sorted((names.keys() - {CRATE}) ^ hashes.keys()):
            raise _Damaged(f"{shortened(name)} is {'not listed in ' + CRATE if name in names else 'missing'}")
        files = {name: archive.read(names[name]) for name in hashes}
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
    run = StoredRun(
        record, inputs, estimates, [v for v in versions.values() if v.is_output and v.made_by == record.run]
    )
    belongs = {link.run for link in inputs} | {estimate.run for estimate in estimates} <= {record.run}
    if not belongs or any(link.uid not in versions for link in inputs):
        raise _Damaged(f"{path} names an input or a run that the bundle does not hold")
    if problem := run.damage():
        raise _Damaged(f"{path}: {problem}")
    return run


def _verdict(fields: Row, runs: list[StoredRun]) -> VerdictRecord:
    record = VerdictRecord.model_validate(fields)
    is_whole = set(record.runs_behind) <= record.runs.keys() <= {run.record.run for run in runs}
    if record.identity() != record.verdict or not is_whole:
        raise _Damaged(f"the verdict {shortened(record.verdict)} does not match its hash, or lacks a run")
    return record


def _read(data: bytes, file: str) -> Bundle:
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
    for record, _ in imports:
        versions[record.uid].bundled |= manifest.format_version == 1 and record.path_sha256 is None
    originals = {record.file_sha256: content for record, content in imports}
    records: list[Record] = [*(record for record, _ in imports), *retractions]
    return Bundle(
        tables, runs, records, originals, manifest.version_uids, [_verdict(v, runs) for v in manifest.verdicts]
    )


def unpack(path: Path) -> Bundle:
    try:
        return _read(read_file(path), path.name)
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
