"""The part of a report that shows a structure: its cell from above and in section, and its values."""

from dataclasses import dataclass
from typing import Any

from sercat.catalog.store.database import Row
from sercat.catalog.structures import rows, schema
from sercat.catalog.structures.schema import Structure
from sercat.models.stopping.materials import ASSUMED_MATERIALS
from sercat.reports import cell_views
from sercat.reports.evidence import Evidence
from sercat.reports.formatting import number
from sercat.reports.tables import Grid, grid

_MOST_STRUCTURES = 3


@dataclass(frozen=True)
class DrawnStructure:
    version: Row
    description: str
    views: list[tuple[str, str]]  # each with its caption
    tables: list[Grid]


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {number(share, 6)}" for name, share in value.items())
    if isinstance(value, list):
        return "(" + ", ".join(_text(item) for item in value) + ")"
    return number(value, 6) if value is not False else ""


def _assumed(part: schema.Part) -> str:
    keys = ["all"] if part.assumed is True else list(part.assumed or ())
    return ", ".join(keys or ["composition"] * (getattr(part, "material", None) in ASSUMED_MATERIALS))


def _tables(structure: Structure) -> list[Grid]:
    by_table: dict[str, list[Row]] = {}
    for key, part in structure.parts().items():
        table, _, item = key.partition(".")
        values = {name: _text(value) for name, value in part if name not in ("name", "assumed")}
        row = {table.capitalize(): getattr(part, "name", None) or item or table, **values, "Assumed": _assumed(part)}
        by_table.setdefault(table, []).append(row)
    return [grid(table_rows) for table_rows in by_table.values()]


def drawn(evidence: Evidence) -> list[DrawnStructure]:
    found = []
    for dataset in evidence.of_kind("structure")[:_MOST_STRUCTURES]:
        structure = rows.structure_of(dataset.table, dataset.name)
        version = evidence.versions[dataset.record.uid]
        found.append(DrawnStructure(version, structure.description, cell_views.views(structure), _tables(structure)))
    return found
