"""The charge that each event left at each terminal against time: the paper's collection history."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices

# The ends of the intervals of time. One more interval holds all that comes later.
TIME_EDGES_NS = (*(round(step * 10.0**power, 2) for power in range(-2, 3) for step in (1, 2, 5)), 1000.0)


class Balance(NamedTuple):
    """By event. `collected_fC` includes the cells with too little charge to be listed."""

    weight: Floats
    made_fC: Floats
    collected_fC: Floats
    recombined_fC: Floats
    lost_fC: Floats


class Pulses(NamedTuple):
    """One for each event, cell and terminal, in that order. `cell` has the column and row from the struck cell."""

    event: Indices
    cell: Indices
    terminal: Indices
    charge_fC: Floats  # a column for each interval of time


@dataclass(frozen=True)
class History:
    """The events came of `trials` particles sent, and each stands for its weight in them."""

    balance: Balance
    pulses: Pulses
    trials: int

    @property
    def events(self) -> int:
        return int(self.balance.weight.size)


def joined(parts: list[History]) -> History:
    firsts = np.cumsum([0, *(part.events for part in parts)])
    pulses = [part.pulses._replace(event=part.pulses.event + first) for part, first in zip(parts, firsts, strict=False)]
    return History(
        Balance(*map(np.concatenate, zip(*(part.balance for part in parts), strict=True))),
        Pulses(*map(np.concatenate, zip(*pulses, strict=True))),
        sum(part.trials for part in parts),
    )


def cell_numbers(pulses: Pulses) -> Indices:
    """Which struck cell each pulse is of, counted through all events."""
    is_new = (np.diff(pulses.event, prepend=-1) != 0) | np.diff(pulses.cell, axis=0, prepend=pulses.cell[:1]).any(
        axis=1
    )
    return np.asarray(np.cumsum(is_new) - 1)
