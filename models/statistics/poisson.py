"""Intervals on counts of independent events."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtri

from sercat.models.arrays import Floats
from sercat.models.errors import require_range
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.likelihood import CountLikelihood, Scatter


def normal_quantile(confidence: float) -> float:
    """The half-width of a two-sided normal interval, in standard deviations."""
    return float(ndtri((1 + confidence) / 2))


def poisson_interval(events: ArrayLike, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """The exact central interval on the mean of a Poisson count (Garwood's construction).

    >>> round(float(poisson_interval(0)[1]), 3)
    3.689
    """
    require_range("confidence", confidence, 0.5, 0.999999)
    count = np.asarray(events, float)
    tail = (1 - confidence) / 2
    lower = np.where(count > 0, gammaincinv(np.maximum(count, 1), tail), 0.0)
    return lower, gammaincinv(count + 1, 1 - tail)


def pooled_cross_section(
    events: ArrayLike, exposure_per_cm2: ArrayLike, fluence_error: ArrayLike = 0.0, confidence: float = 0.95
) -> tuple[Interval, Scatter]:
    """One cross section, in cm2, from repeats of one measurement.

    Parameters
    ----------
    events : counts of each run.
    exposure_per_cm2 : fluence times bits of each run.
    fluence_error : relative standard error of each fluence, independent between runs. It joins the exact
        Poisson interval in quadrature, on a logarithmic scale. Scatter between runs beyond both widens it.
    """
    count, exposure = np.atleast_1d(np.asarray(events, float), np.asarray(exposure_per_cm2, float))
    error = np.broadcast_to(np.asarray(fluence_error, float), count.shape)
    total, total_exposure = float(count.sum()), float(exposure.sum())
    lower, upper = (float(bound) for bound in poisson_interval(total, confidence))
    if total == 0:
        return Interval(None, 0.0, upper / total_exposure), Scatter(0.0, 0)
    sigma = total / total_exposure
    deviance = CountLikelihood(count, exposure, error).deviance(np.full(count.shape, np.log(sigma)))
    scatter = Scatter(float(deviance.sum()), count.size - 1)
    fluence_term = normal_quantile(confidence) * np.linalg.norm(error * exposure) / total_exposure
    log_factors = np.hypot(np.log([total / lower, upper / total]), fluence_term) * scatter.widening
    below, above = np.exp(np.minimum(log_factors, 100)).tolist()
    return Interval(sigma, sigma / below, sigma * above), scatter
