"""Which flip-flops and gates to harden first. ASSUMED: a hardened one never fails."""

import numpy as np

from sercat.models.arrays import Floats, Indices

# ASSUMED, as added area over the cell's own: two more copies and a voter; and a gate three times as strong.
FLIP_FLOP_COST, GATE_COST = 3.0, 2.0


def best_first(rate: Floats, cost_um2: Floats) -> Indices:
    return np.argsort(-rate / cost_um2, kind="stable")


def left_after(rate: Floats) -> Floats:
    """The sum of those that remain when none, one, two and so on are taken from the front."""
    return np.append(np.cumsum(rate[::-1])[::-1], 0.0)


def shortest_list(halves: Floats, margin: float, limit: float) -> Indices | None:
    """The fewest items without which the rest, with its part of the `margin` for sampling, is within the limit.

    Items that were unlucky in a simulation would look better to harden than they are. So each half of the trials
    ranks them, and the other tells what is left. None if even all will not do.
    """
    ranked = [halves[np.argsort(-halves[:, half], kind="stable"), 1 - half] for half in (0, 1)]
    left = (left_after(ranked[0]) + left_after(ranked[1])) / 2
    is_within = left + margin * (np.sqrt(left / left[0]) if left[0] > 0 else 1.0) <= limit
    return np.argsort(-halves.mean(axis=1), kind="stable")[: is_within.argmax()] if is_within.any() else None
