"""The proton fluence of large solar events, from Band fits in rigidity.

Reference: Raukunen et al., J. Space Weather Space Clim. 8 (2018) A04, doi:10.1051/swsc/2017031 (second-hand).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.errors import InputError


@dataclass(frozen=True)
class BandFit:
    fluence_per_cm2: float
    index_1: float
    index_2: float
    rigidity_GV: float

    def fluence_above_per_cm2(self, rigidity_GV: ArrayLike) -> Floats:
        """Omnidirectional. A fit with a negative first index turns over at low rigidity, and is held level there."""
        rigidity = np.maximum(np.asarray(rigidity_GV, float), -self.index_1 * self.rigidity_GV)
        soft = np.minimum(rigidity, (self.index_2 - self.index_1) * self.rigidity_GV)
        below_break = soft**-self.index_1 * np.exp(-soft / self.rigidity_GV)
        return np.asarray(self.fluence_per_cm2 * below_break * (rigidity / soft) ** -self.index_2)


@cache
def events() -> dict[str, tuple[BandFit, ...]]:
    """By name: `october-1989`, and `gle-N` for each numbered ground-level event. An event is the sum of its fits."""
    found: dict[str, tuple[BandFit, ...]] = {}
    for row in read_table("solar_proton_events.csv"):
        name = f"gle-{row.pop('gle')}"
        found[name] = (*found.get(name, ()), BandFit(**{key: float(value) for key, value in row.items()}))
    return {"october-1989": found["gle-43"] + found["gle-44"] + found["gle-45"], **found}


def event(name: str) -> tuple[BandFit, ...]:
    if name not in events():
        raise InputError(f'there is no solar event "{name}": use one of {", ".join(events())}')
    return events()[name]
