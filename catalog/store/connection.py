"""Short connections to the catalog file. DuckDB lets in one writer or many readers, so nobody stays."""

import os
import random
import re
import stat
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from sercat.models.errors import CatalogError

Connection = duckdb.DuckDBPyConnection
Notify = Callable[[str], None]

LOCK_WAIT_S = 30.0
_QUIET_WAIT_S = 1.0
_LONGEST_KEPT_S = 0.8
_SMALL_BYTES = 16_000_000  # below this, handing a query to threads takes longer than the query
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "pandas_analyze_sample": 0,  # arrays of objects are text; sampling them tries to import pandas for each value
    "python_enable_replacements": False,
    "write_buffer_row_group_count": 1,  # or a large import is held in memory uncompressed
    "storage_compatibility_version": "v1.0.0",  # so that older clients than ours can read the file
}
# One process cannot hold a file both for reading and for writing.
_IN_PROCESS = threading.RLock()


def _lock_wait_s() -> float:
    stated = os.environ.get("SERCAT_LOCK_WAIT_S", str(LOCK_WAIT_S))
    if not re.fullmatch(r"[0-9]+\.?[0-9]*", stated):
        raise CatalogError(f'SERCAT_LOCK_WAIT_S is "{stated}": set it to a number of seconds')
    return float(stated)


def not_a_catalog(path: Path) -> CatalogError:
    return CatalogError(f"{path} is not a sercat catalog, and was left as it is. Name another file with --catalog")


def is_protected(path: Path) -> bool:
    """DuckDB, as root, would write to a protected file."""
    return not (path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) and os.access(path, os.W_OK))


def _require_usable(path: Path, write: bool) -> None:
    """Only DuckDB may open the file: closing it in any other way would release this process's lock on it."""
    try:
        if not path.is_file():
            raise not_a_catalog(path)
        protected = is_protected(path)
    except OSError as error:
        raise CatalogError(f"cannot read the catalog {path}: {error.strerror}. Check its permissions") from error
    if not os.access(path, os.R_OK):
        raise CatalogError(f"cannot read the catalog {path}: Permission denied. Check its permissions")
    if write and protected:
        raise CatalogError(
            f"the catalog {path} is read-only, so nothing was stored. Make it writable, or work on a copy"
        )


def explained(error: Exception, path: Path) -> CatalogError:
    text = str(error).splitlines()[0]
    if re.search("No space left|File too large|quota exceeded", text):
        return CatalogError(f"no space is left on the disk for {path}, so nothing was stored. Free some, and try again")
    if re.search("Permission denied|Read-only file system", text):
        return CatalogError(
            f"{path} or its folder is read-only, so nothing was stored. Make it writable, or use a copy"
        )
    if "different configuration" in text:
        return CatalogError(
            f"this process already has {path} open in DuckDB: close that connection first. One from Catalog.connect()"
            " lets other calls read, but not write"
        )
    if re.search("not a valid DuckDB database|in-memory database in read-only|[Ee]xtension", text):
        return not_a_catalog(path)
    if "newer version of DuckDB" in str(error):
        return CatalogError(f"{path} was written by a newer DuckDB, and was left as it is: upgrade sercat")
    return CatalogError(f"cannot use the catalog {path} ({text}). If the file is damaged, restore it from a copy")


def _opened(path: Path, write: bool) -> Connection:
    is_small = not path.exists() or path.stat().st_size < _SMALL_BYTES
    settings = _SETTINGS | {"threads": 1} if is_small else _SETTINGS
    return duckdb.connect(str(path.resolve()), read_only=not write, config=settings)


def _wait_for(path: Path, write: bool, notify: Notify) -> Connection:
    patience_s, started, told = _lock_wait_s(), time.monotonic(), False
    while True:
        try:
            return _opened(path, write)
        except duckdb.IOException as error:
            if not re.search("set lock|already open in", str(error)):
                raise
            found = re.search(r"(?:held|open) in\s+(.*?\(PID \d+\))", str(error))
            holder = found[1] if found else "another process"
        waited_s = time.monotonic() - started
        if waited_s >= patience_s:
            raise CatalogError(
                f"{path} is still locked by {holder} after {patience_s:g} s, so nothing was changed."
                " Close that program, or set SERCAT_LOCK_WAIT_S to wait longer"
            )
        if waited_s > _QUIET_WAIT_S and not told:
            notify(f"{path} is locked by {holder}; waiting up to {patience_s:g} s")
            told = True
        time.sleep(random.SystemRandom().uniform(0.01, 0.1))


class _Keeper:
    """Opening the file takes longer than most queries, and is quick while any connection to it is left open."""

    def __init__(self) -> None:
        self.wanted_by, self._lock = set[object](), threading.Lock()
        self._kept: tuple[Connection, threading.Timer] | None = None

    def keep(self, path: Path) -> None:
        with self._lock:
            if self.wanted_by and self._kept is None:
                self._kept = _opened(path, write=False), threading.Timer(_LONGEST_KEPT_S, self.let_go)
                self._kept[1].start()

    def let_go(self) -> None:
        with self._lock:
            if self._kept:
                self._kept[1].cancel()
                self._kept[0].close()
                self._kept = None


_KEEPER = _Keeper()


def keep_no_longer() -> None:
    _KEEPER.let_go()


@contextmanager
def many_reads() -> Iterator[None]:
    """Within this, the file stays open from one read to the next, but never for long, and never past a write."""
    _KEEPER.wanted_by.add(this_block := object())
    try:
        yield
    finally:
        _KEEPER.wanted_by.remove(this_block)
        if not _KEEPER.wanted_by:
            _KEEPER.let_go()


@contextmanager
def connect(path: Path, *, write: bool, notify: Notify, new: bool = False) -> Iterator[Connection]:
    """Closing a connection rolls back whatever it has not committed."""
    with _IN_PROCESS:
        if not new:
            _require_usable(path, write)
        if write:
            _KEEPER.let_go()
        try:
            with _wait_for(path, write, notify) as connection:
                connection.execute("SET enable_progress_bar = false")
                if not write:
                    _KEEPER.keep(path)
                yield connection
        except duckdb.Error as error:
            raise explained(error, path) from error
        except RuntimeError as error:  # how DuckDB passes on a Ctrl-C that came during a query
            if "interrupted" in str(error):
                raise KeyboardInterrupt from None
            raise


def connect_for_user(path: Path, notify: Notify) -> Connection:
    """Read-only. The caller closes it, and gets DuckDB's own errors."""
    with _IN_PROCESS:
        _require_usable(path, write=False)
        try:
            connection = _wait_for(path, False, notify)
        except duckdb.Error as error:
            raise explained(error, path) from error
    connection.execute("SET SESSION python_enable_replacements = true")  # so that a query can join a data frame
    return connection


def in_memory() -> Connection:
    return duckdb.connect(":memory:", config=_SETTINGS)


def sql_literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def sql_name(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
