"""Whether events in time come at one steady rate."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, gammainc

from sercat.models.arrays import Floats, Mask

_RARE = 0.01  # the chance of marking any day of a steady log
_LEAST_EXCESS = 3.0  # ASSUMED: an orbit or the solar cycle changes a day's rate by less
_LEAST_MEAN = 3.0  # events in a bin, for the chi-square to hold


@dataclass(frozen=True)
class Dispersion:
    """The variance of the counts over their mean, which is 1 for Poisson counts; and the chance of so much or more."""

    index: float
    p_value: float


def outstanding_days(events: Floats, days: Floats) -> Mask:
    """Those with far more events than the others' rate allows. `days` is the part of each that was watched."""
    marked = np.zeros(events.size, bool)
    while True:
        # Half an event is added, so that a log with no others still has a rate.
        expected = days * (events[~marked].sum() + 0.5) / days[~marked].sum()
        is_unlikely = gammainc(np.maximum(events, 1), expected) < _RARE / events.size
        now = marked | (is_unlikely & (events > _LEAST_EXCESS * expected))
        if (now == marked).all():
            return marked
        marked = now


def dispersion(events: Floats, days: Floats) -> Dispersion | None:
    """Days are joined until each bin expects a few events. None where that leaves under three bins."""
    bins = int(min(events.size, events.sum() / _LEAST_MEAN))
    if bins < 3:
        return None
    place = np.arange(events.size) * bins // events.size
    expected = np.bincount(place, days) * events.sum() / days.sum()
    chi_square = float(np.sum((np.bincount(place, events) - expected) ** 2 / expected))
    return Dispersion(chi_square / (bins - 1), float(chdtrc(bins - 1, chi_square)))
