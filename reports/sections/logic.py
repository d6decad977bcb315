"""The part of a report that shows where a circuit's errors come from: a map of the die, and the worst gates."""

import numpy as np

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.table import Table
from sercat.catalog.review.evidence import CitedVersion, Evidence
from sercat.reports.plots.die_map import heat_map
from sercat.reports.sections.parts import Part
from sercat.reports.tables import Grid, grid

_WORST_GATES, _WORST_TILES = 15, 8


def _maps(tiles: Table, gates: Table) -> list[tuple[str, str]]:
    gate_counts = tiles.numbers("gates")
    own_share = tiles.numbers("feeding_own") / np.where(gate_counts > 0, gate_counts, np.nan)
    errors = heat_map(tiles, tiles.numbers("probability"), "Errors a strike", gates)
    feeding = heat_map(tiles, own_share, "Share of the tile's gates")
    return [
        (errors, "The error probability of each tile, and the worst gates."),
        (feeding, "Gates that lead to a flip-flop of their own tile."),
    ]


def _whole(table: Table, name: str, row: int) -> int | None:
    return None if table.cell(name, row) is None else round(table.cell(name, row))


def _gates_table(gates: Table) -> Grid:
    shares, is_struck = np.nan_to_num(gates.numbers("share")), "tile" in gates.columns and bool(gates.cell("tile", 0))
    return grid(
        {
            "Rank": _whole(gates, "rank", row),
            **{name.capitalize(): gates.cell(name, row) for name in ("gate", "cell", "net")},
            "Tile": _whole(gates, "tile", row),
            "LET": gates.cell("let_MeV_cm2_mg", row),
            "Pulses": _whole(gates, "trials", row) if is_struck else None,
            "Errors": _whole(gates, "hits", row) if is_struck else None,
            "Probability": gates.cell("probability", row),
            "Share": float(shares[row]),
            "Up to here": float(shares[: row + 1].sum()),
        }
        for row in range(min(_WORST_GATES, gates.size))
    )


def _tiles_table(tiles: Table) -> Grid:
    names = {"tile": "Tile", "trials": "Strikes", "hits": "Errors", "gates": "Gates", "flip_flops": "Flip-flops"}
    return grid(
        {header: _whole(tiles, name, row) for name, header in names.items()}
        | {
            "Gates that lead to one": _whole(tiles, "feeding_own", row),
            "Errors a strike": tiles.cell("probability", row),
        }
        for row in np.argsort(-np.nan_to_num(tiles.numbers("probability")), kind="stable")[:_WORST_TILES].tolist()
    )


def _part(dataset: Dataset, version: CitedVersion) -> Part:
    gates, tiles = dataset.table.records("gate"), dataset.table.records("tile")
    first_let = gates.groups(["let_MeV_cm2_mg"])[0]
    gates = Table({name: column[first_let] for name, column in gates.columns.items()}, first_let.size)
    tenth = -(-gates.size // 10)
    text = (
        f"{str(version.source).rstrip('.')}. The worst tenth of the {gates.size:,} gates hold"
        f" {np.nansum(gates.numbers('share')[:tenth]):.0%} of the whole. The view gate_sensitivities ranks them all."
    )
    if not tiles.size:
        return Part("Sensitive gates", version, [], [_gates_table(gates)], text)
    tables = [_gates_table(gates), _tiles_table(tiles)]
    return Part(
        "Where errors come from",
        version,
        _maps(tiles, gates),
        tables,
        f"{text} Tiles count from the lower left, row by row.",
        True,
    )


def drawn(evidence: Evidence) -> list[Part]:
    """Of many, as a study has, the last of each method."""
    method_of = {run.run: run.method for run in evidence.runs}
    last = {method_of.get(str(dataset.record.made_by)): dataset for dataset in evidence.of_kind("sensitivity")}
    return [_part(dataset, evidence.versions[dataset.record.uid]) for dataset in last.values()]
