"""Move records and rows between Python and DuckDB in bulk. Row by row, an ORM manages 700 a second."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, TypeVar

import numpy as np
from sqlalchemy import JSON

from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.kinds.fields import SQL_TYPES, Kind
from sercat.catalog.kinds.table import NOTE_PREFIX, TEXT, Column, Table, is_text
from sercat.catalog.store.connection import Connection, sql_literal
from sercat.catalog.store.database import rows_of
from sercat.catalog.store.records import Record

R = TypeVar("R", bound=Record)

_BLOCK_RECORDS = 20_000
_BLOCK_ROWS = 122_880  # one row group of DuckDB, which it compresses and writes out at once


def _table_of(model: type[Record]) -> Any:
    return Record.metadata.tables[str(model.__tablename__)]


def fetch(connection: Connection, model: type[R], condition: str, *parameters: object) -> list[R]:
    """`condition` is SQL of our own; whatever comes from the user goes in `parameters`."""
    query = f"SELECT * FROM {model.__tablename__} WHERE {condition}"
    return [model(**row) for row in rows_of(connection, query, parameters)]


def _insert_block(connection: Connection, query: str, block: Mapping[str, Column]) -> None:
    connection.register("block", block)
    connection.execute(query)
    connection.unregister("block")


def insert(connection: Connection, model: type[Record], rows: Sequence[Mapping[str, Any]]) -> None:
    """Add records, and pass over those whose key is there already."""
    table = _table_of(model)
    verb = "INSERT OR IGNORE" if model.keyed else "INSERT"
    holds_json = {column.name for column in table.columns if isinstance(column.type, JSON)}

    def as_text(name: str, value: object) -> str | None:
        if name in holds_json:
            return canonical_json(value)
        return None if value is None else value.isoformat() if isinstance(value, datetime) else str(value)

    for start in range(0, len(rows), _BLOCK_RECORDS):
        some = rows[start : start + _BLOCK_RECORDS]
        block = {name: np.array([as_text(name, row[name]) for row in some], object) for name in some[0]}
        _insert_block(connection, f"{verb} INTO {table.name} BY NAME FROM block", block)


def store_rows(connection: Connection, kind: Kind, sha256: str, table: Table) -> None:
    names = list(table.columns)
    cell = {
        name: f"nullif(c{place}::VARCHAR, '')" if is_text(table.columns[name]) else f"nullif(c{place}, 'nan'::DOUBLE)"
        for place, name in enumerate(names)
    }
    selected = [f'{cell[f.name]}::{SQL_TYPES[f.type]} AS "{f.name}"' for f in kind.stored_fields if f.name in cell]
    if notes := sorted(name for name in names if name.startswith(NOTE_PREFIX)):
        pairs = (f"{sql_literal(name.removeprefix(NOTE_PREFIX))}, {cell[name]}" for name in notes)
        selected.append(f"json_object({', '.join(pairs)}) AS notes")
    selected += [f"{sql_literal(sha256)} AS sha256", '"row"']
    query = f"INSERT INTO {kind.table} BY NAME SELECT {', '.join(selected)} FROM block"
    if table.size > _BLOCK_ROWS:
        connection.execute("RESET threads")  # a small catalog is opened with one
    for start in range(0, table.size, _BLOCK_ROWS):
        parts = (table.columns[name][start : start + _BLOCK_ROWS] for name in names)
        block: dict[str, Column] = {
            f"c{place}": part.astype(object) if is_text(part) else part.copy() for place, part in enumerate(parts)
        }
        block["row"] = np.arange(start + 1, min(start + _BLOCK_ROWS, table.size) + 1)
        _insert_block(connection, query, block)


def load_rows(connection: Connection, kind: Kind, sha256: str) -> Table:
    rows = f"FROM {kind.table} WHERE sha256 = {sql_literal(sha256)}"
    counts = ", ".join(f'count("{field.name}")' for field in kind.stored_fields)
    present = connection.sql(f"SELECT {counts} {rows}").fetchall()[0]
    selected = {
        field.name: f"""coalesce("{field.name}"::DOUBLE, 'nan'::DOUBLE)"""
        if field.numeric
        else f"""coalesce("{field.name}"::VARCHAR, '')"""
        for field, count in zip(kind.stored_fields, present, strict=True)
        if count
    }
    if kind.keeps_notes:
        for (key,) in connection.sql(f"SELECT DISTINCT unnest(json_keys(notes)) {rows} ORDER BY 1").fetchall():
            selected[NOTE_PREFIX + key] = f"coalesce(notes ->> {sql_literal('/' + key)}, '')"
    if not selected:
        return Table({}, 0)
    named = ", ".join(f"{expression} AS c{place}" for place, expression in enumerate(selected.values()))
    arrays = connection.sql(f'SELECT {named} {rows} ORDER BY "row"').fetchnumpy().values()
    columns = (np.asarray(array, TEXT if array.dtype == object else float) for array in arrays)
    return Table.of(dict(zip(selected, columns, strict=True)))
