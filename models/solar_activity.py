"""The sun's activity, as the parameter W of Matthia et al. and of PARMA, by date."""

from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Self

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.errors import InputError
from sercat.models.mixtures import condensed

# The first was fitted to CREME96's solar minimum on one low polar orbit.
SOLAR_ACTIVITY = {"min": 15.0, "max": 130.0}
_STEP = 5.0


@cache
def _monthly_activity() -> dict[np.datetime64, float]:
    """From Usoskin's potential, by a fit to PARMA's monthly W of 1965 to 2022, whose rms is 4."""
    potentials_MV = {
        np.datetime64(f"{row['year']}-{month:02d}"): float(row[str(month)])
        for row in read_table("solar_modulation.csv")
        for month in range(1, 13)
    }
    return {month: max(-39.5 + 0.1830 * p - 3.855e-5 * p**2, 0.0) for month, p in potentials_MV.items()}


def recorded_years() -> tuple[int, int]:
    years = [int(str(month)[:4]) for month in _monthly_activity()]
    return min(years), max(years)


def modulation_MV(activity: float) -> float:
    """The potential on Usoskin's scale of 2017, by a fit over the same months."""
    return 377.6 + 4.004 * activity + 0.00756 * activity**2


@dataclass(frozen=True)
class Sun:
    """Values of W, and the share of the time that each holds."""

    activities: Floats
    time_shares: Floats

    @classmethod
    def of(cls, activity: "float | Sun") -> "Sun":
        return activity if isinstance(activity, Sun) else cls(np.array([float(activity)]), np.ones(1))

    @classmethod
    def between(cls, first: date, last: date) -> Self:
        """Both days count. Past the end of the record it is solar minimum, which has the most cosmic rays."""
        if last < first:
            raise InputError(f"the end, {last}, is before the start, {first}")
        if first.year < recorded_years()[0]:
            raise InputError(f"the record of the sun starts in {recorded_years()[0]}: for {first}, give --solar")
        days = np.arange(np.datetime64(first), np.datetime64(last) + 1)
        months, lengths = np.unique(days.astype("datetime64[M]"), return_counts=True)
        activities = np.array([_monthly_activity().get(month, SOLAR_ACTIVITY["min"]) for month in months])
        return cls(*condensed(activities, lengths / days.size, _STEP))

    @property
    def mean_activity(self) -> float:
        return float(self.activities @ self.time_shares)

    @property
    def share_near_maximum(self) -> float:
        """Of the time."""
        is_near = 2 * self.activities >= sum(SOLAR_ACTIVITY.values())
        return 1.0 if is_near.all() else float(self.time_shares[is_near].sum())
