"""Read dataset versions, with their rows and the files that they came from."""

from collections.abc import Sequence

from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import Dataset, Version
from sercat.catalog.kinds.table import Table
from sercat.catalog.store.connection import Connection
from sercat.catalog.store.database import AMONG, Database, among
from sercat.catalog.store.records import Import, Retraction
from sercat.catalog.store.transfer import fetch, load_rows
from sercat.catalog.store.views import DatasetView, ImportView, LineSetAside
from sercat.models.errors import CatalogError


def _versions(database: Database, condition: str, *parameters: object) -> list[Version]:
    if not database.exists:
        return []
    return database.records(Version, f"FROM dataset_versions WHERE {condition}", *parameters)


def stored_versions(database: Database, name: str) -> list[Version]:
    return _versions(database, "name = ? ORDER BY version", name)


def versions_by_uid(database: Database, uids: Sequence[str]) -> dict[str, Version]:
    found = _versions(database, f"uid IN {AMONG} ORDER BY created_at, name, version", among(uids))
    return {version.uid: version for version in found}


def versions_made_by(database: Database, runs: Sequence[str]) -> list[Version]:
    return _versions(database, f"made_by IN {AMONG} ORDER BY created_at", among(runs))


def versions_with_content(database: Database, sha256: str) -> list[Version]:
    return _versions(database, "sha256 = ? ORDER BY created_at DESC", sha256)


def versions_named(database: Database, names: Sequence[str]) -> list[Version]:
    return _versions(database, f"name IN {AMONG} ORDER BY version", among(names))


def versions_first_named(database: Database, name: str) -> list[Version]:
    """Whatever they are called since a bundle brought them."""
    return _versions(database, "first_name = ? ORDER BY version", name)


def environments_in_use(database: Database) -> set[str]:
    return set(database.texts("SELECT DISTINCT environment FROM datasets WHERE environment IS NOT NULL"))


def beams_in_use(database: Database) -> dict[str, str]:
    """A dataset that names each."""
    query = "SELECT beam, min(dataset) AS dataset FROM counts WHERE beam IS NOT NULL GROUP BY beam"
    return {row["beam"]: row["dataset"] for row in database.query(query)}


def stored_names(database: Database) -> list[str]:
    return database.texts("SELECT DISTINCT name FROM dataset_versions") if database.exists else []


def uids_by_name(database: Database, names: Sequence[str]) -> dict[str, list[str]]:
    query = f"SELECT name, list(uid ORDER BY version) AS uids FROM dataset_versions WHERE name IN {AMONG} GROUP BY name"
    return {row["name"]: row["uids"] for row in database.query(query, among(names))}


def dataset_views(database: Database, uids: Sequence[str]) -> list[DatasetView]:
    return database.records(DatasetView, f"FROM datasets WHERE uid IN {AMONG} ORDER BY created_at, name", among(uids))


def all_dataset_views(database: Database) -> list[DatasetView]:
    return database.records(DatasetView, "FROM datasets ORDER BY name, version") if database.exists else []


def load_dataset(database: Database, record: Version) -> Dataset:
    """The rows, checked against their hash, so that no result ever rests on altered ones."""

    def checked_rows(connection: Connection) -> Table:
        table = load_rows(connection, kind_named(record.kind), record.sha256)
        if table.sha256(record.kind) != record.sha256:
            raise CatalogError(
                f"the stored rows of {record.ref} no longer match their hash. `sercat verify` lists all that is"
                " affected; restore the catalog from a copy"
            )
        return table

    return Dataset(record, database.read(record.sha256, checked_rows))


def imports_of(database: Database, uids: Sequence[str]) -> list[Import]:
    """Oldest first."""
    condition, wanted = f"uid IN {AMONG} ORDER BY imported_at", among(uids)
    return database.read((Import, wanted), lambda connection: fetch(connection, Import, condition, wanted))


def import_views(database: Database, name: str, version: int) -> list[ImportView]:
    query = "SELECT * EXCLUDE (dataset, version) FROM imports WHERE dataset = ? AND version = ?"
    return database.records(ImportView, query, name, version)


def lines_set_aside(database: Database, name: str, version: int) -> list[LineSetAside]:
    query = "SELECT * EXCLUDE (dataset, version) FROM lines_set_aside WHERE dataset = ? AND version = ? ORDER BY ALL"
    return database.records(LineSetAside, query, name, version)


def retractions_of(database: Database, uids: Sequence[str]) -> list[Retraction]:
    with database.reading() as connection:
        return fetch(connection, Retraction, f"uid IN {AMONG}", among(uids))
