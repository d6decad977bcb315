"""A catalog file at the present format version, and queries against it."""

import json
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from sercat.catalog.store import schema
from sercat.catalog.store.connection import Connection, Notify, connect, connect_for_user, in_memory, is_protected
from sercat.models.errors import CatalogError

_MOST_REMEMBERED = 200
Row = dict[str, Any]
T = TypeVar("T")
Parameters = Sequence[object] | Mapping[str, object] | None


def column_names(connection: Connection) -> list[str]:
    """Of the last result. A join may give two columns one name; the later ones get a number."""
    names: list[str] = []
    for column in connection.description:
        name, copy = column[0], 0
        while name in names:
            name = f"{column[0]}_{(copy := copy + 1)}"
        names.append(name)
    return names


def rows_of(connection: Connection, query: str, parameters: Parameters = None) -> list[Row]:
    """The result as dictionaries, with JSON columns parsed."""
    cursor = connection.execute(query, parameters)
    names = column_names(cursor)
    holds_json = [name for name, column in zip(names, cursor.description, strict=True) if str(column[1]) == "JSON"]
    rows = [dict(zip(names, values, strict=True)) for values in cursor.fetchall()]
    for row in rows:
        row.update((name, json.loads(row[name])) for name in holds_json if row[name] is not None)
    return rows


def among(values: Sequence[object]) -> str:
    """The parameter for `IN (SELECT unnest(?::JSON::VARCHAR[]))`. DuckDB takes a Python list very slowly."""
    return json.dumps(list(values))


AMONG = "(SELECT unnest(?::JSON::VARCHAR[]))"
OF_DEVICES = "/* of devices */"


@dataclass
class Database:
    path: Path
    notify: Notify
    _reader: Connection | None = field(default=None, init=False, repr=False)
    _remembered: dict[Hashable, Any] | None = field(default=None, init=False, repr=False)

    @property
    def exists(self) -> bool:
        return self.path.exists()

    def require(self) -> None:
        if not self.exists:
            raise CatalogError(
                f"there is no catalog at {self.path}. Name one with --catalog, or import something first"
            )

    @property
    def is_read_only(self) -> bool:
        return self.exists and (is_protected(self.path) or is_protected(self.path.resolve().parent))

    def _brought_up_to_date(self, write: bool) -> Path:
        if self.is_read_only and not write:
            return schema.migrated_copy(self.path, self.notify)
        schema.migrate(self.path, self.notify)
        return self.path

    def connect_for_user(self) -> Connection:
        self.require()
        with connect(self.path, write=False, notify=self.notify) as connection:
            is_current = schema.is_current(connection, self.path)
        return connect_for_user(self.path if is_current else self._brought_up_to_date(write=False), self.notify)

    @contextmanager
    def _connect(self, write: bool) -> Iterator[Connection]:
        with connect(self.path, write=write, notify=self.notify) as connection:
            if schema.is_current(connection, self.path):
                yield connection
                return
        with connect(self._brought_up_to_date(write), write=write, notify=self.notify) as connection:
            yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Reads inside this share one connection and one state. A catalog not yet made reads as empty."""
        if self._reader is not None:
            yield self._reader
        elif not self.exists:
            with in_memory() as connection:
                schema.apply_migrations(connection, 0)
                yield connection
        else:
            with self._connect(write=False) as self._reader:
                try:
                    yield self._reader
                finally:
                    self._reader = None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        if not self.exists:
            schema.create(self.path, self.notify)
        with self._connect(write=True) as connection:
            yield connection

    @contextmanager
    def remembering(self) -> Iterator[None]:
        """Within this, a recent read is not made again. It is for reports that share their runs, and write nothing."""
        self._remembered = {}
        try:
            yield
        finally:
            self._remembered = None

    def read(self, key: Hashable, read: Callable[[Connection], T]) -> T:
        """`key` says what is read."""
        if self._remembered is None:
            with self.reading() as connection:
                return read(connection)
        if key not in self._remembered:
            with self.reading() as connection:
                self._remembered[key] = read(connection)
        found: T = self._remembered.pop(key)
        if len(self._remembered) >= _MOST_REMEMBERED:
            del self._remembered[next(iter(self._remembered))]  # the one that was wanted longest ago
        self._remembered[key] = found
        return found

    def query(self, query: str, *parameters: object) -> list[Row]:
        return self.read((query, parameters), lambda connection: rows_of(connection, query, parameters or None))

    def records(self, record: Callable[..., T], query: str, *parameters: object) -> list[T]:
        """The query's columns must be the record's fields."""
        return [record(**row) for row in self.query(query, *parameters)]

    def of_devices(self, query: str, devices: Sequence[str] | None, *parameters: object) -> list[Row]:
        """The rows of these devices, or of none; or with None, all. While remembering, one read serves every device.

        The query has OF_DEVICES in its WHERE, after all its parameters.
        """
        if devices is None:
            return self.query(query, *parameters)
        if self._remembered is None:
            narrowed = query.replace(OF_DEVICES, f"AND (device IS NULL OR device IN {AMONG})")
            return self.query(narrowed, *parameters, among(devices))
        return [row for row in self.query(query, *parameters) if row["device"] is None or row["device"] in devices]

    def texts(self, query: str, *parameters: object) -> list[str]:
        """Of a query that gives one column."""
        return [text for row in self.query(query, *parameters) for text in row.values()]
