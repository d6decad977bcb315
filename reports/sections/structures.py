"""The part of a report that shows a structure, from above and in section, and its and a circuit's values."""

from typing import Any

from sercat.catalog.kinds.devices import structure_rows, structure_schema
from sercat.catalog.kinds.devices.circuit_schema import Circuit
from sercat.catalog.review.evidence import Evidence
from sercat.models.stopping.materials import ASSUMED_MATERIALS
from sercat.reports.formatting import number
from sercat.reports.plots import cell_views
from sercat.reports.sections.parts import Part
from sercat.reports.tables import Grid, grid

_VIEWS: dict[str, list[tuple[str, str]]] = {}  # by content: many devices may share a structure, which is slow to draw
_MOST_STRUCTURES, _MOST_KEPT = 3, 16


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {number(share, 6)}" for name, share in value.items())
    if isinstance(value, list):
        return "(" + ", ".join(_text(item) for item in value) + ")"
    return number(value, 6) if value is not False else ""


def _assumed(part: structure_schema.Part) -> str:
    keys = ["all"] if part.assumed is True else list(part.assumed or ())
    if not keys and getattr(part, "material", None) in ASSUMED_MATERIALS:
        return "composition"
    return ", ".join(keys)


def _tables(parts: dict[str, structure_schema.Part]) -> list[Grid]:
    by_table: dict[str, list[dict[str, str]]] = {}
    for key, part in parts.items():
        table, _, item = key.partition(".")
        values = {name: _text(value) for name, value in part if name not in ("name", "assumed")}
        row = {table.capitalize(): getattr(part, "name", None) or item or table, **values, "Assumed": _assumed(part)}
        by_table.setdefault(table, []).append(row)
    turned = by_table.pop("source", [])  # it has too many keys for a row
    keys = [key for key in (turned[0] if turned else ()) if key != "Source" and any(row[key] for row in turned)]
    sources = [{"Source": key, **{row["Source"]: row[key] for row in turned[:8]}} for key in keys]
    return [grid(table_rows) for table_rows in (*by_table.values(), sources) if table_rows]


def drawn(evidence: Evidence) -> list[Part]:
    found = []
    for dataset in evidence.of_kind("structure")[:_MOST_STRUCTURES]:
        structure, version = (
            structure_rows.structure_of(dataset.table, dataset.name),
            evidence.versions[dataset.record.uid],
        )
        if version.sha256 not in _VIEWS:
            if len(_VIEWS) == _MOST_KEPT:
                del _VIEWS[next(iter(_VIEWS))]
            _VIEWS[version.sha256] = cell_views.views(structure)
        tables = _tables(structure.parts())
        found.append(Part("Structure", version, _VIEWS[version.sha256], tables, structure.description, half=True))
    for dataset in evidence.of_kind("circuit")[:_MOST_STRUCTURES]:
        circuit = structure_rows.model_of(Circuit, dataset.table, dataset.name)
        for_all = circuit.model_dump(exclude_defaults=True, exclude={"terminal", "description"})
        tables = _tables({f"terminal.{number}": terminal for number, terminal in enumerate(circuit.terminal, 1)})
        if for_all:
            tables.append(grid([for_all]))
        found.append(Part("Circuit", evidence.versions[dataset.record.uid], [], tables, circuit.description))
    return found
