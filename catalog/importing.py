"""Make a dataset version of a file, and find the dataset that a reference, a seed's name or a path means."""

import gc
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from sercat import seeds
from sercat.catalog import datasets
from sercat.catalog.datasets import LABELS, Dataset
from sercat.catalog.formats import reader
from sercat.catalog.formats.archive import zipped
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.hashing import sha256_of
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.table import Table
from sercat.catalog.limits import read_file
from sercat.catalog.store.records import Import, Version
from sercat.catalog.wording import listed
from sercat.catalog.workspace import Workspace, require_kind
from sercat.models.errors import InputError

_FROM_PATH = "SELECT 1 FROM import_records WHERE uid = ? AND path_sha256 = ?"


@dataclass(frozen=True)
class ReadFile:
    kind: str
    file_name: str
    data: bytes
    options: ReadOptions
    reading: Reading
    table: Table
    sha256: str
    labels: dict[str, Any]
    path_sha256: str | None = None


@contextmanager
def _without_collection() -> Iterator[None]:
    """A reader makes many small objects and no cycles, and the search for those takes a third of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def parse(kind_name: str, data: bytes, file_name: str, options: ReadOptions) -> ReadFile:
    kind = kind_named(kind_name)
    file_name = file_name.encode(errors="replace").decode()
    label_names = set(LABELS) - (set() if kind.name == "spectrum" else {"environment"})
    spelled = {name: re.sub("[ -]", "_", name.casefold()).replace("license", "licence") for name in options.set}
    given = {spelled[name]: value for name, value in options.set.items() if spelled[name] in label_names}
    values = {name: value for name, value in options.set.items() if spelled[name] not in label_names}
    with _without_collection():
        reading = reader.read(data, file_name, kind, replace(options, set=values))
        table = reading.draft.finished(kind)
    in_file = dict(reading.labels)
    if kind.name == "spectrum" and reading.draft.has("environment").any():
        in_file["environment"] = str(reading.draft.text("environment")[0])
    if in_file.get("origin", "").casefold() not in datasets.ORIGINS:  # a comment that only looks like a label
        in_file.pop("origin", None)
    labels = datasets.parsed_labels({name: v for name, v in (in_file | given).items() if name in label_names})
    return ReadFile(kind.name, file_name, data, options, reading, table, table.sha256(kind.name), labels)


def _is_folder_of_cells(path: Path, kind_name: str) -> bool:
    return kind_name == "cells" and os.path.isdir(path)  # noqa: PTH112


def parse_paths(workspace: Workspace, kind_name: str, paths: Sequence[Path], options: ReadOptions) -> ReadFile:
    """Only cells come in several files, or as a folder. Those are kept as one archive."""
    kind_named(kind_name)
    if not paths or (len(paths) > 1 and kind_name != "cells"):
        raise InputError(f"import {kind_name} takes one file, and was given {len(paths)}: import each by itself")
    if options.cells and not options.library:
        options = with_cells(options, resolve(workspace, options.cells, "cells"))
    if len(paths) > 1 or _is_folder_of_cells(paths[0], kind_name):
        files = [file for path in paths for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path])]
        data = zipped([(file.name, read_file(file)) for file in files if not file.is_dir()])
        file_name = f"{paths[0].resolve().name.partition('.')[0]}.zip"
    else:
        data, file_name = read_file(paths[0]), paths[0].name
    return replace(parse(kind_name, data, file_name, options), path_sha256=sha256_of(os.fsencode(paths[0].resolve())))


def with_cells(options: ReadOptions, cells: Dataset) -> ReadOptions:
    return replace(options, cells=cells.record.ref if cells.record.version else cells.name, library=cells.table)


def stem_of(file: ReadFile) -> str:
    return Path(file.file_name.removesuffix(".gz")).stem


def _new_version(workspace: Workspace, file: ReadFile, name: str, earlier: list[Version], forced: bool) -> Dataset:
    usual = {"origin": kind_named(file.kind).usual_origin, "environment": name if file.kind == "spectrum" else None}
    # A corrected file must not shed the marks of the version before it.
    before = earlier[-1] if earlier and not earlier[-1].made_by else None
    kept = {
        label: getattr(before, label)
        for label in LABELS
        if before and label not in file.labels and getattr(before, label) not in (usual.get(label), False)
    }
    if kept:
        workspace.warnings.append(f"{name} keeps the {listed(list(kept))} of its last version; --set changes them")
    labels: dict[str, Any] = usual | kept | {label: value for label, value in file.labels.items() if value is not None}
    record = Version(
        name=name,
        first_name=name,
        kind=file.kind,
        sha256=file.sha256,
        rows=file.table.size,
        synthetic=labels["origin"] == "synthetic",
        replaces=earlier[-1].uid if forced else None,
        **labels,
    )
    return workspace.add_version(Dataset(record, file.table))


def _same_version(workspace: Workspace, file: ReadFile, same: Version, newest: Version) -> Dataset:
    if changed := [label for label, value in file.labels.items() if getattr(same, label) != value]:
        workspace.warnings.append(
            f"{file.file_name} has the content of {same.ref}, which keeps its own {listed(changed)}."
            " To change that, import it with --new-version"
        )
    if same is not newest:
        workspace.warnings.append(
            f"{file.file_name} has the content of {same.ref}, but {same.name} alone still means {newest.ref}."
            " To make it the newest, import it with --new-version"
        )
    return Dataset(same, file.table)


def add_file(workspace: Workspace, file: ReadFile, name: str, new_version: bool = False) -> Dataset:
    datasets.require_name(name)
    earlier = workspace.versions(name)
    if earlier:
        require_kind(name, earlier[-1].kind, file.kind)
    workspace.warnings += file.reading.draft.warnings
    same = [version for version in earlier if version.sha256 == file.sha256]
    if same and not new_version:
        dataset = _same_version(workspace, file, same[-1], earlier[-1])
    else:
        dataset = _new_version(workspace, file, name, earlier, forced=bool(same))
    uid, file_sha256 = dataset.record.uid, sha256_of(file.data)
    known = "SELECT 1 FROM import_records WHERE uid = ? AND file_sha256 = ?"
    if not (dataset.record.version and workspace.database.query(known, uid, file_sha256)):
        record = Import(
            uid=uid,
            file_sha256=file_sha256,
            file_name=file.file_name,
            path_sha256=file.path_sha256,
            options=file.options.given(),
            set_aside=[asdict(line) for line in file.reading.set_aside],
            warnings=file.reading.draft.warnings,
        )
        workspace.add(record)
        workspace.new_originals[file_sha256] = file.data
    return dataset


def parse_seed(seed: seeds.Seed) -> ReadFile:
    return parse(seed.kind, seed.file.read_bytes(), seed.file.name, ReadOptions(set=seed.labels))


def add_seed(workspace: Workspace, seed: seeds.Seed) -> Dataset:
    return add_file(workspace, parse_seed(seed), seed.name)


def add_path(workspace: Workspace, kind: str, path: Path, options: ReadOptions) -> Dataset:
    """Import a file under its own name. It supersedes only what came from the same path, and never hides a seed."""
    file = parse_paths(workspace, kind, [path], options)
    stem = "".join(c if c.isprintable() and c != "@" else "-" for c in stem_of(file)).strip()[:150] or kind
    particle = file.table.cell("particle", 0)

    def is_free(name: str) -> bool:
        earlier = workspace.versions(name)
        if not earlier or any(version.sha256 == file.sha256 for version in earlier):
            return bool(earlier) or name not in seeds.datasets()
        last = earlier[-1]
        if last.kind != kind or last.made_by or not last.version or name in seeds.datasets():
            return False
        if not workspace.database.query(_FROM_PATH, last.uid, file.path_sha256):
            return False
        before = workspace.load(last).table
        if kind == "spectrum":
            return bool(before.cell("particle", 0) == particle)
        return not set(before.text("device").tolist()).isdisjoint(file.table.text("device").tolist())

    names = (stem, f"{stem}-{particle if kind == 'spectrum' else kind}")
    name = next(filter(is_free, names), f"{stem}-{file.sha256[:8]}")
    earlier = workspace.versions(name)
    dataset = add_file(workspace, file, name)
    if earlier and not dataset.record.version and dataset.record is not earlier[-1]:
        workspace.warnings.append(f"{path.name} differs from {earlier[-1].ref}, and is stored as its next version")
    return dataset


def find_named(workspace: Workspace, ref: str) -> Dataset | None:
    """A dataset of the catalog, or else a bundled seed, which is loaded on first use."""
    name, number = datasets.split_ref(ref)
    versions = workspace.versions(name)
    if found := [version for version in versions if number in (None, version.version or len(versions))]:
        return workspace.load(found[-1])
    if not versions and name in seeds.datasets() and number in (None, 1):
        return add_seed(workspace, seeds.datasets()[name])
    return None


def find_companion(workspace: Workspace, ions: Dataset) -> Dataset | None:
    """The proton spectrum that was computed with a LET spectrum."""
    name = f"{ions.record.first_name}-protons"
    candidates = workspace.made_by(ions.record.made_by) if ions.record.made_by else workspace.versions(name)
    candidates = [version for version in candidates if version.environment == ions.record.environment]
    if not candidates and ions.name in seeds.datasets() and (seed := find_named(workspace, f"{name}@1")):
        candidates = [seed.record]
    return next((workspace.load(v) for v in candidates if datasets.is_companion(v, ions.record)), None)


def is_file(ref: str) -> bool:
    try:
        return Path(ref).exists() and not Path(ref).is_dir()
    except (OSError, ValueError):
        return False


def resolve(workspace: Workspace, ref: str | Path, kind: str, options: ReadOptions | None = None) -> Dataset:
    """What a user means by a dataset. A bare word is a name first; anything with a suffix or a folder, a file."""
    text = str(ref)
    looks_like_path = isinstance(ref, Path) or Path(text).name != text or bool(Path(text).suffix)
    dataset = None if looks_like_path and is_file(text) else find_named(workspace, text)
    if dataset is None:
        if not (is_file(text) or _is_folder_of_cells(Path(text), kind)):
            raise datasets.unknown_ref(workspace.database, text, kind)
        if (text, kind) not in workspace.from_files:
            workspace.from_files[text, kind] = add_path(workspace, kind, Path(text), options or ReadOptions())
        return workspace.from_files[text, kind]
    if dataset.record.kind != kind:
        raise InputError(f"{text} is of the kind {dataset.record.kind}, where {kind} is needed")
    if options and options.given() and not options.library:
        raise InputError(f"{text} is already a dataset, and --{next(iter(options.given()))} applies only to a file")
    return dataset
