"""The parts of a report on a whole chip: the flip-flops that matter, its blocks, and what to harden."""

from collections.abc import Sequence

import numpy as np

from sercat.catalog.kinds.table import Table
from sercat.catalog.review.evidence import CitedVersion, Evidence
from sercat.catalog.store.views import EstimateView
from sercat.models.arrays import Indices
from sercat.models.units import RateUnit
from sercat.reports.formatting import failure_unit, number
from sercat.reports.plots.series import lines_plot
from sercat.reports.sections.parts import Part
from sercat.reports.tables import Grid, grid

_MOST_ROWS, _MOST_LISTED, _MOST_POINTS = 15, 40, 300
_SOURCES = {"flip-flop": "Flip-flops", "gate": "Logic", "memory": "Memories"}
_BLOCK_HEADERS = ("Block", *_SOURCES.values(), "All", "Share")
_FATES = ("failure", "latent", "detected")


def _spread_rows(count: int) -> Indices:
    """Few enough to draw, and densest at the start, where a ranking changes most."""
    return np.unique(np.geomspace(1, count, _MOST_POINTS).round().astype(np.intp)) - 1


def _named(table: Table, row: int, name: str) -> dict[str, object]:
    net = table.cell("net", row)
    own = {"Name": table.cell(name, row), "Net": None if net == table.cell(name, row) else net}
    return own | {"Cell": table.cell("cell", row), "Block": table.cell("block", row)}


def _derating(table: Table, version: CitedVersion) -> Part:
    fates = [fate for fate in _FATES if fate == "failure" or table.numbers(f"{fate}_probability").any()]
    rows, ranks = _spread_rows(table.size), np.arange(1, table.size + 1)
    series = {
        fate: (ranks[rows].tolist(), np.sort(table.numbers(f"{fate}_probability"))[::-1][rows].tolist())
        for fate in fates
    }
    worst = (
        _named(table, row, "flip_flop") | {fate.capitalize(): table.cell(f"{fate}_probability", row) for fate in fates}
        for row in range(min(table.size, _MOST_ROWS))
    )
    harmless = np.count_nonzero(table.numbers("failure_probability") + table.numbers("latent_probability") == 0)
    return Part(
        "Flip-flops",
        version,
        [
            (
                lines_plot(series, ("Flip-flops, each curve in its own order", "Probability"), ""),
                "The fates of an upset.",
            )
        ],
        [grid(worst)],
        f"In {harmless:,} of the {table.size:,}, no upset failed or stayed hidden."
        " The view flip_flop_deratings ranks them all.",
    )


def block_tables(estimates: Sequence[EstimateView]) -> list[tuple[str, Grid]]:
    if not (blocks := [estimate for estimate in estimates if estimate.facts.level == "block"]):
        return []
    unit, whole = failure_unit(not blocks[0].facts.on_ground), estimates[0].value
    rows = (
        {"Block": block.label}
        | {
            header: rate / unit.per_day
            for type, header in _SOURCES.items()
            if (rate := block.facts.by_source.get(type)) is not None
        }
        | {
            "All": (block.value or 0.0) / unit.per_day,
            "Share": f"{(block.value or 0.0) / whole:.1%}" if whole else None,
        }
        for block in blocks
    )
    return [(f"By block, in {unit.name}", grid({name: row.get(name) for name in _BLOCK_HEADERS} for row in rows))]


def _items_table(table: Table, rows: Sequence[int], unit: RateUnit, is_by_area: bool) -> Grid:
    return grid(
        (
            {"Type": table.cell("type", row), **_named(table, row, "name")}
            | {unit.name: table.cell("rate_per_day", row) / unit.per_day}
            | {"Latent": table.cell("latent_per_day", row) / unit.per_day or None}
            | {"um2 so far" if is_by_area else "um2": table.cell("spent_um2" if is_by_area else "added_um2", row)}
            | {"Remains": table.cell("remaining_per_day", row) / unit.per_day if is_by_area else None}
            for row in rows[: _MOST_ROWS if is_by_area else _MOST_LISTED]
        ),
    )


def _hardening(table: Table, version: CitedVersion, estimates: Sequence[EstimateView]) -> list[Part]:
    total = estimates[0]
    unit, area_um2 = failure_unit(not total.facts.on_ground), total.facts.area_um2 or 1.0
    useful = int(np.count_nonzero(table.numbers("rate_per_day")))
    rows = _spread_rows(useful) if useful else np.zeros(0, np.intp)
    spent = [0.0, *(100 * table.numbers("spent_um2")[rows] / area_um2).tolist()]
    remains = [(total.value or 0.0) / unit.per_day, *(table.numbers("remaining_per_day")[rows] / unit.per_day).tolist()]
    plot = lines_plot({"best first": (spent, remains)}, ("Added area (% of the cells')", f"Remains ({unit.name})"), "")
    text = f"By the failures removed for each um2. For all {table.size:,}: sercat export {version.ref} -o list.csv"
    tables = [_items_table(table, range(useful), unit, is_by_area=True)] if useful else []
    parts = [
        Part("What to harden first", version, [(plot, "The rate that remains against the area spent.")], tables, text)
    ]
    listed = np.argsort(table.numbers("shortest_list_rank"))[
        : np.count_nonzero(table.numbers("shortest_list_rank") > 0)
    ]
    if listed.size:
        label = next(estimate.label for estimate in estimates if estimate.quantity == "cells_to_harden")
        added_um2, gates = float(table.numbers("added_um2")[listed].sum()), sum(table.text("type")[listed] == "gate")
        text = (
            f"Hardening {listed.size - gates:,} of the flip-flops and {gates:,} of the gates brings the upper end"
            f" within the limit, for {number(added_um2)} um2, or {added_um2 / area_um2:.0%} more area."
            " The column shortest_list_rank marks them all. Run the hardened netlist to confirm it."
        )
        parts.append(
            Part(f"The shortest list {label}", version, [], [_items_table(table, listed.tolist(), unit, False)], text)
        )
    return parts


def drawn(evidence: Evidence) -> list[Part]:
    parts = [_derating(d.table, evidence.versions[d.record.uid]) for d in evidence.of_kind("derating")[-1:]]
    for dataset in evidence.of_kind("hardening")[-1:]:
        if estimates := [estimate for estimate in evidence.estimates if estimate.run == dataset.record.made_by]:
            parts += _hardening(dataset.table, evidence.versions[dataset.record.uid], estimates)
    return parts
