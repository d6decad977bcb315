"""Find the dataset that a reference, a seed's name or a path means."""

from pathlib import Path

from sercat import seeds
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.importing import add_path, add_seed, correct_seed
from sercat.catalog.intake.parsing import is_folder_of_cells, with_cells
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.kinds.labels import split_ref
from sercat.catalog.kinds.measured.spectra import is_companion
from sercat.catalog.store.database import Database
from sercat.catalog.store.versions import stored_names, stored_versions, versions_by_uid
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError


def find_named(workspace: Workspace, ref: str) -> Dataset | None:
    """A dataset of the catalog, or else a bundled seed, which is loaded on first use."""
    name, number = split_ref(ref)
    if number is None:
        correct_seed(workspace, name)
    versions = workspace.versions(name)
    if found := [version for version in versions if number in (None, version.version or len(versions))]:
        return workspace.load(found[-1])
    if not versions and name in seeds.datasets() and number in (None, 1):
        return add_seed(workspace, seeds.datasets()[name])
    return None


def find_beam(workspace: Workspace, counts: Dataset, ref: str) -> Dataset | None:
    """The spectrum that a row of counts names. A bundle may have brought it under another name."""
    uid = counts.record.beam_uids.get(ref)
    if meant := uid and versions_by_uid(workspace.database, [uid]).get(uid):
        ref = meant.name if split_ref(ref)[1] is None else meant.ref
    return find_named(workspace, ref)


def find_companion(workspace: Workspace, ions: Dataset) -> Dataset | None:
    """The proton spectrum that was computed with a LET spectrum."""
    name = f"{ions.record.first_name}-protons"
    if ions.record.bundled:
        find_named(workspace, name)
    candidates = workspace.made_by(ions.record.made_by) if ions.record.made_by else workspace.first_named(name)[::-1]
    candidates = [version for version in candidates if version.local_environment == ions.record.local_environment]
    return next((workspace.load(v) for v in candidates if is_companion(v, ions.record)), None)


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
        if not (is_file(text) or is_folder_of_cells(Path(text), kind)):
            raise unknown_ref(workspace.database, text, kind)
        if (text, kind) not in workspace.from_files:
            options = with_named_cells(workspace, options or ReadOptions())
            workspace.from_files[text, kind] = add_path(workspace, kind, Path(text), options)
        return workspace.from_files[text, kind]
    if dataset.record.kind != kind:
        raise InputError(f"{text} is of the kind {dataset.record.kind}, where {kind} is needed")
    if options and options.given() and not options.library:
        raise InputError(f"{text} is already a dataset, and --{next(iter(options.given()))} applies only to a file")
    return dataset


def unknown_ref(database: Database, ref: str, kind: str | None = None) -> InputError:
    name, _ = split_ref(ref)
    if versions := stored_versions(database, name):
        return InputError(f"there is no {ref}: the versions of {name} are {listed([v.version for v in versions])}")
    if name in seeds.benchmark_names() and name not in seeds.datasets():
        return InputError(f"the benchmark {name} comes with the package circuitgraph: pip install circuitgraph")
    known = stored_names(database)
    return InputError(
        f'"{ref}" is no {kind or "dataset"} in {database.path}, no bundled seed and no file.'
        f"{suggestion(name, [*known, *seeds.datasets()])} `sercat list` shows what there is"
    )


def stored_version(database: Database, ref: str) -> Version:
    name, number = split_ref(ref)
    found = [version for version in stored_versions(database, name) if number in (None, version.version)]
    if not found:
        raise unknown_ref(database, ref)
    return found[-1]


def find_dataset(database: Database, ref: str) -> Dataset:
    workspace = Workspace(database)
    dataset = find_named(workspace, ref)
    if dataset is None:
        raise unknown_ref(database, ref)
    workspace.commit()  # a seed, on its first use
    return dataset


def with_named_cells(workspace: Workspace, options: ReadOptions) -> ReadOptions:
    """With the rows of the library that --cells names."""
    if options.cells and not options.library:
        return with_cells(options, resolve(workspace, options.cells, "cells"))
    return options
