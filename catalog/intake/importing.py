"""Make a dataset version of a file that has been read."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from sercat import seeds
from sercat.catalog.common.findings import codes_of, sentences_of
from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.common.wording import listed
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.parsing import (
    ReadFile,
    parse_paths,
    parse_seed,
    stem_of,
)
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import DESCRIPTION, Dataset, Version
from sercat.catalog.kinds.labels import LABELS, require_name
from sercat.catalog.store.records import Import
from sercat.catalog.store.versions import imports_of
from sercat.catalog.store.workspace import Workspace, require_kind


def _new_version(workspace: Workspace, file: ReadFile, name: str, earlier: list[Version], forced: bool) -> Dataset:
    usual = {"origin": kind_named(file.kind).usual_origin, "environment": name if file.kind == "spectrum" else None}
    # A corrected file must not shed the marks of the version before it.
    before = earlier[-1] if earlier and not earlier[-1].made_by and not file.bundled else None
    kept = {
        label: getattr(before, label)
        for label in LABELS
        if before
        and label not in (*file.labels, *DESCRIPTION)
        and getattr(before, label) not in (usual.get(label), False)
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
        bundled=file.bundled,
        local_environments=before.local_environments if before else {},
        beam_uids=before.beam_uids if before else {},
        **labels,
    )
    # A bundle may have brought this very version under another name, where it must stay.
    while record.identity() in {v.uid for v in workspace.with_content(file.sha256) if v.name != name}:
        record.replaces = record.identity()
    return workspace.add_version(Dataset(record, file.table))


def _same_version(workspace: Workspace, file: ReadFile, same: Version, newest: Version) -> Dataset:
    differing = [label for label, value in file.labels.items() if getattr(same, label) != value]
    if changed := [label for label in differing if label not in DESCRIPTION or getattr(same, label)]:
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
    require_name(name)
    earlier = workspace.versions(name)
    if earlier:
        require_kind(name, earlier[-1].kind, file.kind)
    findings = file.reading.draft.warnings
    workspace.warnings += sentences_of(findings)
    if not file.bundled and file.reading.columns:
        workspace.columns_read[file.file_name] = file.reading.columns
    same = [version for version in earlier if version.sha256 == file.sha256]
    if same and not new_version:
        dataset = _same_version(workspace, file, same[-1], earlier[-1])
    else:
        dataset = _new_version(workspace, file, name, earlier, forced=bool(same))
    uid, file_sha256 = dataset.record.uid, sha256_of(file.data)
    earlier_files = imports_of(workspace.database, [uid]) if dataset.record.version else []
    if all(known.file_sha256 != file_sha256 for known in earlier_files):
        record = Import(
            uid=uid,
            file_sha256=file_sha256,
            file_name=file.file_name,
            path_sha256=file.path_sha256,
            options=file.options.given(),
            set_aside=[asdict(line) for line in file.reading.set_aside],
            warnings=sentences_of(findings),
            codes=codes_of(findings),
        )
        workspace.add(record)
        workspace.new_originals[file_sha256] = file.data
    return dataset


def add_seed(workspace: Workspace, seed: seeds.Seed) -> Dataset:
    return add_file(workspace, parse_seed(seed), seed.name)


def correct_seed(workspace: Workspace, name: str) -> None:
    """Add this release's seed as the next version, if an earlier release's is the newest of its name."""
    seed, earlier = seeds.datasets().get(name), workspace.versions(name)
    if not (seed and earlier and earlier[-1].bundled and earlier[-1].version) or name in workspace.checked_seeds:
        return
    workspace.checked_seeds.add(name)
    known_files = {file.file_sha256 for file in imports_of(workspace.database, [version.uid for version in earlier])}
    if sha256_of(seed.file.read_bytes()) in known_files:
        return
    file, newest = parse_seed(seed), earlier[-1]
    labels = {"source": None, "licence": None, "second_hand": False} | file.labels
    if file.sha256 == newest.sha256 and all(getattr(newest, label) == value for label, value in labels.items()):
        return
    if workspace.database.is_read_only:
        workspace.database.notify(f"this sercat corrects the bundled {name}, but the catalog is read-only")
        return
    add_file(workspace, file, name, new_version=True)
    workspace.database.notify(
        f"this sercat corrects the bundled {name}, which is stored as {name}@{newest.version + 1}."
        f" `sercat diff` shows the change, and `sercat stale` what rests on {newest.ref}"
    )


def add_path(workspace: Workspace, kind: str, path: Path, options: ReadOptions) -> Dataset:
    """Import a file under its own name. It supersedes only what came from the same path, and never hides a seed."""
    file = parse_paths(kind, [path], options)
    stem = "".join(c if c.isprintable() and c != "@" else "-" for c in stem_of(file)).strip()[:150] or kind
    particle = file.table.cell("particle", 0)

    def is_free(name: str) -> bool:
        earlier = workspace.versions(name)
        if not earlier or any(version.sha256 == file.sha256 for version in earlier):
            return bool(earlier) or name not in seeds.datasets()
        last = earlier[-1]
        if last.kind != kind or last.made_by or not last.version or name in seeds.datasets():
            return False
        if all(known.path_sha256 != file.path_sha256 for known in imports_of(workspace.database, [last.uid])):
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
