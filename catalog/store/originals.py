"""The bytes of imported files. They are kept in parts, since DuckDB makes several copies of a value to store it."""

from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.store.connection import Connection
from sercat.catalog.store.database import Database
from sercat.models.errors import CatalogError

_PART_BYTES = 2_000_000


def store_original(connection: Connection, sha256: str, data: bytes) -> None:
    if not connection.execute("SELECT 1 FROM source_files WHERE sha256 = ?", [sha256]).fetchall():
        for part, start in enumerate(range(0, len(data), _PART_BYTES), 1):
            values = [sha256, part, data[start : start + _PART_BYTES]]
            connection.execute("INSERT INTO source_files VALUES (?, ?, ?)", values)


def load_original(database: Database, sha256: str, file_name: str) -> bytes:
    parts = database.query("SELECT content FROM source_files WHERE sha256 = ? ORDER BY part", sha256)
    data = b"".join(part["content"] for part in parts)
    if sha256_of(data) != sha256:
        raise CatalogError(f"the stored file {file_name} no longer matches its hash: restore the catalog from a copy")
    return data
