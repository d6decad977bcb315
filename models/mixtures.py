"""Many values with their shares, as a few that stand for them."""

import numpy as np

from sercat.models.arrays import Floats


def condensed(values: Floats, shares: Floats, step: float) -> tuple[Floats, Floats]:
    """Values within one step become their mean, and their shares add up.

    >>> [part.tolist() for part in condensed(np.array([1.0, 3.0, 20.0]), np.array([0.25, 0.25, 0.5]), 10)]
    [[2.0, 20.0], [0.5, 0.5]]
    """
    values, shares = values[shares > 0], shares[shares > 0]
    _, cell = np.unique(np.floor(values / step), return_inverse=True)
    total = np.bincount(cell, shares).astype(float)
    return np.bincount(cell, shares * values) / total, total
