"""Private. The evaluations' energy groups, and the neutron cross sections averaged over them."""

from functools import cache

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.constants import read_table

LAST_CHANNELS_MEV = 20.0
LAST_GROUP_MEV = 150.0


@cache
def columns(table: str) -> dict[str, Floats]:
    """A table of numbers only."""
    rows = read_table(f"nuclear/{table}.csv")
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def group_of(energy_MeV: float) -> int:
    """A group holds its lower edge, but 20 MeV belongs to the last with channels. Past the ends, the nearest."""
    low_MeV = columns("groups")["low_MeV"]
    return max(int(low_MeV.searchsorted(energy_MeV, "left" if energy_MeV == LAST_CHANNELS_MEV else "right")) - 1, 0)


@cache
def middles_MeV(table: str) -> Floats:
    """Where a cross section that goes as 1/v equals its average over each group."""
    return np.asarray((np.sqrt(columns(table)["low_MeV"]) + np.sqrt(columns(table)["high_MeV"])) ** 2 / 4)
