"""Weibull curves for data that say nothing of the onset."""

import numpy as np
from scipy.optimize import least_squares

from sercat.models.arrays import Floats
from sercat.models.statistics.weibull_fit import MAX_SATURATION_RATIO, SHAPE_RANGE

_ONSET_SHARES = (0.0, 0.25, 0.5, 0.75, 0.99)


def curves_over_all_onsets(x: Floats, sigma_cm2: Floats, lowest: float = 0.0) -> Floats:
    """Rows of (sigma_sat, onset, width, shape): the best curve in ln(sigma) for onsets from `lowest` to the first x.

    A computed curve has no noise, so a likelihood fixes its onset sharply, though only by trusting the Weibull form.
    """
    top_cm2, curves = sigma_cm2.max(), []
    bounds = np.log([[0.5, x.max() / 1e3, SHAPE_RANGE[0]], [MAX_SATURATION_RATIO, x.max() * 1e3, SHAPE_RANGE[1]]])

    def misfit(logs: Floats, onset: float) -> Floats:
        height, width, shape = np.exp(logs)
        hazard = np.exp(np.clip(shape * np.log((x - onset) / width), -500, 6))
        return np.asarray(np.log(-np.expm1(-hazard) * height * top_cm2 / sigma_cm2))

    for onset in lowest + (x.min() - lowest) * np.array(_ONSET_SHARES):
        height, width, shape = np.exp(
            least_squares(misfit, np.log([1, x.max() / 3, 1]), bounds=(*bounds,), args=(onset,)).x
        )
        curves.append((height * top_cm2, onset, width, shape))
    # Above those lies a curve through the first point: nearly a step from a known zero, or else a straight rise, as
    # a width in proportion to the charge would give.
    first, shape, level_cm2 = x.argmin(), SHAPE_RANGE[0] if lowest else 1.0, top_cm2 / 0.95
    hazard = -np.log1p(-sigma_cm2[first] / level_cm2)
    curves.append((level_cm2, lowest, (x[first] - lowest) / hazard ** (1 / shape), shape))
    return np.array(curves)
