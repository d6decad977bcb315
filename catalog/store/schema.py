"""Create a catalog, and bring an older one to the present format."""

import atexit
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from sercat import sql
from sercat._version import __version__
from sercat.catalog.common.clock import now
from sercat.catalog.common.files import drafting
from sercat.catalog.common.revisions import Revision, declared_revisions
from sercat.catalog.common.wording import counted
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


def _missing_revisions(connection: Connection) -> list[Revision]:
    known = set(connection.sql("SELECT method, revision FROM method_revisions").fetchall())
    return [entry for entry in declared_revisions() if (entry.method, entry.revision) not in known]


def is_current(connection: Connection, path: Path) -> bool:
    """Whether the catalog has the present format, and knows of every correction to a method."""
    return format_version(connection, path) == len(migrations()) and not _missing_revisions(connection)


def apply_migrations(connection: Connection, present_version: int) -> None:
    connection.begin()
    for version, script in enumerate(migrations()[present_version:], present_version + 1):
        connection.execute(script)
        utc = "current_timestamp AT TIME ZONE 'UTC'"
        connection.execute(f"INSERT INTO format_versions VALUES ({version}, {utc}, '{__version__}')")
    for script in sql.scripts("views").values():
        connection.execute(script)
    if missing := _missing_revisions(connection):
        rows = (f"({sql_literal(method)}, {revision}, {sql_literal(why)})" for method, revision, why in missing)
        connection.execute(f"INSERT INTO method_revisions VALUES {', '.join(rows)}")
    connection.commit()


def _publish(draft: Path, path: Path) -> None:
    try:
        path.hardlink_to(draft)  # unlike a rename, this cannot replace what another process has just made
    except OSError:
        if not path.exists():  # a file system without links
            draft.rename(path)


def _set_aside_left_over_logs(path: Path, notify: Notify) -> None:
    """DuckDB would replay the log of a deleted catalog into a new one of its name."""
    for suffix in (".wal", ".wal.checkpoint", ".wal.recovery"):
        log = Path(f"{path.resolve()}{suffix}")
        if log.exists() and not path.exists():  # in this order: another process may just have made the catalog
            with suppress(FileNotFoundError):
                aside = log.rename(f"{log}.{now():%Y%m%dT%H%M%S}.left-over")
                notify(f"{log.name} was left by an earlier catalog of this name, and is set aside as {aside.name}")


def create(path: Path, notify: Notify) -> None:
    """Build the file under another name, so that nobody ever meets half a catalog."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _set_aside_left_over_logs(path, notify)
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


def _back_up(connection: Connection, backup: Path) -> None:
    try:
        with drafting(backup) as draft:
            _copy(connection, draft)
            draft.replace(backup)
    except OSError as error:
        raise explained(error, backup) from error


def migrate(path: Path, notify: Notify) -> None:
    """In one transaction. A copy is kept of a catalog whose format changes."""
    with connect(path, write=True, notify=notify) as connection:
        if is_current(connection, path):
            return
        version = format_version(connection, path)
        backup, is_older = path.with_name(f"{path.name}.v{version}.backup"), version < len(migrations())
        if is_older:
            _back_up(connection, backup)
        apply_migrations(connection, version)
        ((outdated,),) = connection.sql("SELECT count(*) FROM runs WHERE outdated AND replaced_by IS NULL").fetchall()
    if is_older:
        notify(f"{path} was migrated to format version {len(migrations())}; the old file is kept as {backup.name}")
    if outdated:
        notify(
            f"this sercat corrects the results of {counted(outdated, 'run')} in {path}: `sercat stale` says why, and"
            " `sercat rerun` replaces them"
        )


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
