"""Create a catalog, and bring an older one to the present format."""

import atexit
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from sercat import sql
from sercat._version import __version__
from sercat.catalog.common.files import drafting
from sercat.catalog.store.connection import Connection, Notify, connect, explained, not_a_catalog, sql_literal, sql_name
from sercat.models.errors import CatalogError

_COPY = "migrated.duckdb"
_migrated_copies: dict[tuple[Path, int], TemporaryDirectory[str]] = {}


def migrations() -> list[str]:
    """Migration n makes format version n. The views are made anew after any, so a new view needs one too."""
    return list(sql.scripts("migrations").values())


def format_version(connection: Connection, path: Path) -> int:
    try:
        ((version, writer),) = connection.sql(
            "SELECT max(version), arg_max(sercat_version, version) FROM format_versions"
        ).fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        raise not_a_catalog(path) from None
    if version is None:
        raise not_a_catalog(path)
    if version > len(migrations()):
        raise CatalogError(
            f"{path} has format version {version}, from a newer sercat ({writer}). This one reads up to version"
            f" {len(migrations())}, and left the file as it is: upgrade sercat"
        )
    return int(version)


def apply_migrations(connection: Connection, present_version: int) -> None:
    connection.begin()
    for version, script in enumerate(migrations()[present_version:], present_version + 1):
        connection.execute(script)
        now = "current_timestamp AT TIME ZONE 'UTC'"
        connection.execute(f"INSERT INTO format_versions VALUES ({version}, {now}, '{__version__}')")
    for script in sql.scripts("views").values():
        connection.execute(script)
    connection.commit()


def _publish(draft: Path, path: Path) -> None:
    try:
        path.hardlink_to(draft)  # unlike a rename, this cannot replace what another process has just made
    except OSError:
        if not path.exists():  # a file system without links
            draft.rename(path)


def create(path: Path, notify: Notify) -> None:
    """Build the file under another name, so that nobody ever meets half a catalog."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with drafting(path) as draft:
            with connect(draft, write=True, notify=notify, new=True) as connection:
                apply_migrations(connection, 0)
                connection.execute("CHECKPOINT")
            _publish(draft, path)
    except (OSError, CatalogError) as error:
        raise explained(error.__cause__ if isinstance(error.__cause__, Exception) else error, path) from error


def _copy(connection: Connection, target: Path) -> None:
    """By DuckDB itself: to open and close the file in any other way would release this process's lock on it."""
    ((name,),) = connection.sql("SELECT current_database()").fetchall()
    connection.execute(f"ATTACH {sql_literal(str(target.resolve()))} AS sercat_copy (READ_WRITE, TYPE duckdb)")
    connection.execute(f"COPY FROM DATABASE {sql_name(name)} TO sercat_copy; DETACH sercat_copy")


def migrate(path: Path, notify: Notify) -> None:
    """Keep a copy of the catalog as it was, then migrate it in one transaction."""
    with connect(path, write=True, notify=notify) as connection:
        version = format_version(connection, path)
        if version == len(migrations()):
            return
        backup = path.with_name(f"{path.name}.v{version}.backup")
        try:
            with drafting(backup) as draft:
                _copy(connection, draft)
                draft.replace(backup)
        except OSError as error:
            raise explained(error, backup) from error
        apply_migrations(connection, version)
    notify(f"{path} was migrated to format version {len(migrations())}; the old file is kept as {backup.name}")


def migrated_copy(path: Path, notify: Notify) -> Path:
    """Of an older catalog that may not be written to. It lasts as long as this process."""
    state = (path.resolve(), path.stat().st_mtime_ns)
    if state not in _migrated_copies:
        folder = TemporaryDirectory(prefix="sercat-")
        with connect(path, write=False, notify=notify) as connection:
            _copy(connection, Path(folder.name, _COPY))
        with connect(Path(folder.name, _COPY), write=True, notify=notify) as connection:
            apply_migrations(connection, format_version(connection, path))
        _migrated_copies[state] = folder
        atexit.register(folder.cleanup)
    return Path(_migrated_copies[state].name, _COPY)
