"""An upper limit on a rising cross section, for runs too empty to fit."""

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.statistics.poisson import pooled_cross_section


def upper_envelope(
    x: ArrayLike,
    events: ArrayLike,
    exposure_per_cm2: ArrayLike,
    fluence_error: ArrayLike = 0.0,
    confidence: float = 0.95,
) -> tuple[Floats, Floats]:
    """The distinct LETs or energies, and for each a limit in cm2 that holds there and down to the one before.

    A cross section that never falls is no larger below a run than at it. So runs without events also
    lend their exposure to those below them.
    """
    position, count, exposure = (np.asarray(values, float) for values in (x, events, exposure_per_cm2))
    error = np.broadcast_to(np.asarray(fluence_error, float), count.shape)
    points, limits = np.unique(position), []
    for point in points:
        next_event = position[(position >= point) & (count > 0)].min(initial=np.inf)
        runs = (position == point) | ((position > point) & (position < next_event))
        limits.append(pooled_cross_section(count[runs], exposure[runs], error[runs], confidence)[0].upper)
    return points, np.maximum.accumulate(np.array(limits, float))
