"""Collection histories to and from the rows of a `strikes` dataset."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sercat.catalog.common.findings import Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.strikes import BALANCE, INTERVALS
from sercat.catalog.kinds.table import Column, Table, factorise, rounded, texts
from sercat.models.collection.history import Balance, History, Pulses
from sercat.models.units import UM2_PER_CM2

_CHARGE_DECIMALS = 6  # of a femtocoulomb, which is far less than an electron


@dataclass(frozen=True)
class Strikes:
    """One source, with a history for each energy of a beam, or one under None."""

    dataset: Dataset
    header: Table
    weights: dict[str, float]
    histories: dict[float | None, History]

    def cell(self, name: str) -> Any:
        return self.header.cell(name, 0)

    @property
    def source(self) -> str:
        return str(self.cell("source"))

    @property
    def is_beam(self) -> bool:
        return bool(self.cell("particle") != "alpha")

    @property
    def all_sources(self) -> list[str]:
        return list(json.loads(self.cell("all_sources") or "[]"))

    @property
    def cell_area_cm2(self) -> float:
        return float(self.cell("cell_area_um2") / UM2_PER_CM2)

    @property
    def caveats(self) -> list[Finding]:
        return self.dataset.caveats(np.flatnonzero(self.dataset.table.text("record") == "source")[:1])

    def label(self, energy_MeV: float | None) -> str:
        return self.source + (f", {energy_MeV:g} MeV" if energy_MeV else "")


def _constant(value: str | float | None, count: int) -> Column:
    return texts([value] * count) if isinstance(value, str) else rounded(np.full(count, value, float))


def strikes_table(
    histories: Mapping[float | None, History], header: Mapping[str, str | float | None], weights: Mapping[str, float]
) -> Table:
    parts, energy_MeV = list(histories.values()), rounded(np.array(list(histories), float))
    firsts, events = np.cumsum([1, *(part.events for part in parts)]), [part.events for part in parts]
    balance = Balance(*map(np.concatenate, zip(*(part.balance for part in parts), strict=True)))
    pulses = Pulses(*map(np.concatenate, zip(*(part.pulses for part in parts), strict=True)))
    event = pulses.event + firsts[:-1].repeat([part.pulses.event.size for part in parts])
    source = {"energy_MeV": energy_MeV, "trials": np.array([part.trials for part in parts], float)}
    return Table.of_records(
        {
            "source": source | {name: _constant(value, len(parts)) for name, value in header.items()},
            "terminal": {"terminal": texts(weights), "weight": rounded(np.array(list(weights.values()), float))},
            "event": {
                "event": np.arange(1.0, firsts[-1]),
                "energy_MeV": energy_MeV.repeat(events),
                "weight": rounded(balance.weight),
                **{name: getattr(balance, name).round(_CHARGE_DECIMALS) for name in BALANCE},
            },
            "charge": {
                "event": event.astype(float),
                "cell_x": pulses.cell[:, 0].astype(float),
                "cell_y": pulses.cell[:, 1].astype(float),
                "terminal": texts(weights)[pulses.terminal],
                **dict(zip(INTERVALS, pulses.charge_fC.round(_CHARGE_DECIMALS).T, strict=True)),
            },
        }
    )


def _pulses(charges: Table, terminals: Sequence[str]) -> Pulses:
    names, codes = factorise(charges.text("terminal"))
    terminal = np.array([terminals.index(name) for name in names], np.intp)[codes]
    event, x, y = (charges.integers(name) for name in ("event", "cell_x", "cell_y"))
    order, charge_fC = np.lexsort((terminal, y, x, event)), np.column_stack([charges.numbers(n) for n in INTERVALS])
    return Pulses(event[order] - 1, np.column_stack([x, y])[order], terminal[order], charge_fC[order])


def strikes_of(dataset: Dataset) -> Strikes:
    header, terminals, events, charges = map(dataset.table.records, ("source", "terminal", "event", "charge"))
    weights = dict(zip(terminals.text("terminal").tolist(), terminals.numbers("weight").tolist(), strict=True))
    pulses, histories = _pulses(charges, list(weights)), {}
    for row in np.argsort(header.numbers("energy_MeV")).tolist():
        energy_MeV = header.cell("energy_MeV", row)
        is_own = np.nan_to_num(events.numbers("energy_MeV")) == (energy_MeV or 0)
        kept = is_own[pulses.event]
        own = Pulses((np.cumsum(is_own) - 1)[pulses.event[kept]], *(column[kept] for column in pulses[1:]))
        balance = Balance(*(events.numbers(name)[is_own] for name in Balance._fields))
        histories[energy_MeV] = History(balance, own, int(header.cell("trials", row)))
    return Strikes(dataset, header, weights, histories)
