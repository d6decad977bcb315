"""Import files under a name that the user gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.importing import add_file
from sercat.catalog.intake.parsing import ReadFile, parse_paths, stem_of
from sercat.catalog.intake.references import with_named_cells
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.store.database import Database
from sercat.catalog.store.versions import retractions_of
from sercat.catalog.store.workspace import Workspace


@dataclass(frozen=True)
class Imported:
    """After a dry run, a record that is not in the catalog has the version number 0."""

    record: Version
    file: ReadFile
    warnings: list[str]


def add_named(
    workspace: Workspace, kind: str, paths: Sequence[Path], name: str | None, options: ReadOptions, force: bool = False
) -> tuple[Dataset, ReadFile]:
    """`force` makes a new version even of known content."""
    kind_named(kind)
    file = parse_paths(kind, paths, with_named_cells(workspace, options))
    return add_file(workspace, file, stem_of(file) if name is None else name, force), file


def import_files(
    database: Database,
    kind: str,
    paths: Sequence[Path],
    name: str | None,
    options: ReadOptions,
    *,
    dry_run: bool,
    new_version: bool,
) -> Imported:
    workspace = Workspace(database)
    dataset, file = add_named(workspace, kind, paths, name, options, new_version)
    record = dataset.record
    for retraction in retractions_of(database, [record.uid]) if record.version else ():
        workspace.warnings.append(f"{record.ref} is retracted: {retraction.why}")
    if not dry_run:
        workspace.commit()
    return Imported(record, file, workspace.warnings)
