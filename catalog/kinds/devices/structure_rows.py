"""A structure or a circuit as rows of part, item, key and value, which is how it is stored, compared and queried."""

import json
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from sercat.catalog.common import toml_files
from sercat.catalog.common.hashing import canonical_json
from sercat.catalog.kinds.devices.circuit_schema import Circuit
from sercat.catalog.kinds.devices.structure_schema import Structure
from sercat.catalog.kinds.table import Column, Table, texts
from sercat.models.errors import InputError

M = TypeVar("M", bound=BaseModel)

# By kind. A key that stands in no table has the kind as its part.
MODELS: dict[str, type[BaseModel]] = {"structure": Structure, "circuit": Circuit}
MANUALS: dict[type[BaseModel], str] = {Structure: "docs/structures.md", Circuit: "docs/semm.md"}


def _assumed_last(entry: tuple[str, Any]) -> bool:
    return entry[0] == "assumed"


def columns_of(model: BaseModel) -> dict[str, Column]:
    top = type(model).__name__.lower()
    rows: list[tuple[str, float, str, str]] = []
    for part, content in model.model_dump(exclude_defaults=True).items():
        if isinstance(content, list):
            items = [(part, float(number), fields) for number, fields in enumerate(content, 1)]
        else:
            items = [(part, np.nan, content) if isinstance(content, dict) else (top, np.nan, {part: content})]
        rows += [
            (name, item, key, canonical_json(v))
            for name, item, fields in items
            for key, v in sorted(fields.items(), key=_assumed_last)
        ]
    parts, numbers, keys, values = zip(*rows or [(top, np.nan, "description", '""')], strict=True)
    return {"part": texts(parts), "item": np.array(numbers), "key": texts(keys), "value": texts(values)}


def model_of(model: type[M], table: Table, file: str) -> M:
    tables: dict[str, dict[float | None, dict[str, Any]]] = {}
    for row in range(table.size):
        part, item, key, value = (table.cell(name, row) for name in ("part", "item", "key", "value"))
        entry = tables.setdefault(part, {}).setdefault(item, {})
        if key in entry or (None in tables[part] and len(tables[part]) > 1):
            raise InputError(f"{file}, row {row + 1}: {part}.{key} is given twice, or lacks its item. Correct the row")
        entry[key] = json.loads(value)
    fields: dict[str, Any] = tables.pop(model.__name__.lower(), {}).get(None, {})
    for part, items in tables.items():
        fields[part] = items[None] if None in items else [items[item] for item in sorted(items, key=lambda i: i or 0)]
    return toml_files.validated(model, fields, file, MANUALS[model])


def structure_of(table: Table, file: str) -> Structure:
    return model_of(Structure, table, file)


def toml_text(table: Table) -> str:
    lines = []
    for rows in table.groups(("part", "item")):
        if (part := table.cell("part", rows[0])) not in MODELS:
            lines += ["", f"[[{part}]]" if table.cell("item", rows[0]) else f"[{part}]"]
        lines += [
            f"{table.cell('key', row)} = {toml_files.spelled(json.loads(table.cell('value', row)))}" for row in rows
        ]
    return "\n".join(lines) + "\n"
