"""Choose among sensitive volumes by how well their rates match observed ones."""

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.space.simple_rates import GENG_FUNNEL_RATIO

# Geng et al.'s six boxes (width, depth), and the funnels that their Eq. 5 gives for those depths, or none.
GENG_BOXES_UM = ((1.0, 0.5), (1.0, 1.0), (1.0, 2.0), (2.0, 1.0), (2.0, 2.0), (2.0, 4.0))
GENG_FUNNELS_UM = (0.0, *(round(GENG_FUNNEL_RATIO * depth_um, 3) for depth_um in (0.5, 1.0, 2.0, 4.0)))
TIE = 0.02  # volumes whose misfits differ by less, in ln(ratio), cannot be told apart


def misfit(log_ratio: Floats) -> Floats:
    """For each volume, the root mean square over devices of ln(estimate / observed). Rows are devices."""
    return np.asarray(np.sqrt(np.mean(log_ratio**2, axis=0)))


def best_volumes(log_ratio: Floats) -> Indices:
    """The best volume, then those that tie with it. Of exact equals the first comes first, whatever the rounding."""
    score = misfit(log_ratio).round(6)
    order = np.argsort(score, kind="stable")
    return np.asarray(order[score[order] <= score.min() + TIE])


def left_out_log_ratios(log_ratio: Floats) -> tuple[Indices, Floats]:
    """For each device, the volume that the others choose, and how it does on that device."""
    chosen = np.array([best_volumes(np.delete(log_ratio, row, axis=0))[0] for row in range(len(log_ratio))])
    return chosen, log_ratio[np.arange(chosen.size), chosen]
