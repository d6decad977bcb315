"""A sheet of beam runs that names their logs, and the counts that follow from it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath

import numpy as np

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.measured.counts import log_names
from sercat.catalog.kinds.table import TEXT, Table, stacked, texts
from sercat.catalog.methods.logs._flips import LoggedRun
from sercat.models.arrays import Indices
from sercat.models.errors import InputError

_OF_UPSETS = ("events_by_multiplicity", "flipped_bits", "multiple_cell_events", "bits")


@dataclass(frozen=True)
class Tally:
    """`by_size[0]` are the events of one bit."""

    by_size: Indices
    bursts: int

    @property
    def flipped_bits(self) -> int:
        return int(self.by_size @ np.arange(1, self.by_size.size + 1))


def _is_named(run: LoggedRun, name: str) -> bool:
    path = PureWindowsPath(name.removesuffix(".gz"))  # it takes either slash
    return run.log.record.first_name.casefold() in (name.casefold(), path.name.casefold(), path.stem.casefold())


def runs_by_row(sheet: Dataset, runs: Sequence[LoggedRun]) -> dict[int, list[int]]:
    """The places among `runs` of those that each row of upsets names. Other rows keep their own events."""
    table, found = sheet.table, dict[int, list[int]]()
    for row, name in enumerate(log_names(table).tolist()):
        if not name or table.cell("effect", row) not in (None, "SEU"):
            continue
        label, of_log = table.cell("run", row), [place for place, run in enumerate(runs) if _is_named(run, name)]
        own = [place for place in of_log if runs[place].run == label] if label and len(of_log) > 1 else of_log
        if not own and table.cell("events", row) is None:
            lacking = f'the log {name} has no run "{label}"' if of_log else f'"{name}" is not among --errors'
            known = listed(list(dict.fromkeys(run.log.record.first_name for run in runs)))
            raise InputError(
                f"{sheet.name}, row {row + 1}: {lacking}, which has {known}. For a run with no errors, give 0 events"
            )
        if any(set(places) & set(own) for places in found.values()):
            raise InputError(f"{sheet.name}, row {row + 1}: an earlier row names {name} too. Give each run its own log")
        if own:
            found[row] = own
    if not found:
        raise InputError(f"{sheet.name} names none of these logs: give it a column `log`, with their names or files")
    if len(devices := sorted({table.cell("device", row) for row in found})) > 1:
        raise InputError(f"the logs are of {listed(devices)}: group those of each device apart, with a sheet for each")
    return found


def counted(sheet: Table, tallies: dict[int, Tally], cells: int) -> Table:
    """The sheet with its events. If any log holds a burst, a row of functional interrupts follows for each."""
    rows, own = list(tallies), list(tallies.values())
    columns = {name: np.array(column) for name, column in sheet.columns.items()}
    figures = {
        "events": [tally.by_size.sum() for tally in own],
        "flipped_bits": [tally.flipped_bits for tally in own],
        "multiple_cell_events": [tally.by_size[1:].sum() for tally in own],
    }
    for name, values in figures.items():
        columns[name] = np.array(sheet.numbers(name))
        columns[name][rows] = values
    columns["events_by_multiplicity"] = np.array(sheet.text("events_by_multiplicity"), TEXT)
    columns["events_by_multiplicity"][rows] = [
        json.dumps(t.by_size.tolist() or [0], separators=(",", ":")) for t in own
    ]
    of_upsets = np.isin(sheet.text("effect"), texts(["", "SEU"]))
    columns["bits"] = np.where(np.isnan(sheet.numbers("bits")) & of_upsets, cells, sheet.numbers("bits"))
    if not any(tally.bursts for tally in own) or "SEFI" in sheet.text("effect").tolist():
        return Table.of(columns)
    interrupts = {name: column[rows] for name, column in columns.items() if name not in _OF_UPSETS}
    interrupts |= {"effect": texts(["SEFI"] * len(rows)), "events": np.array([tally.bursts for tally in own], float)}
    return Table.of(stacked([Table.of(columns), Table.of(interrupts)]))
