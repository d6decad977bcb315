"""Intervals on the means of Monte Carlo samples."""

from scipy.special import betaincinv, gammaincinv

from sercat.models.arrays import Floats
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.poisson import normal_quantile


def normal_interval(mean: float, standard_error: float, confidence: float = 0.95) -> Interval:
    """Of a quantity that cannot be negative."""
    half_width = normal_quantile(confidence) * standard_error
    return Interval(mean, max(mean - half_width, 0.0), mean + half_width)


def mean_interval(sample: Floats, confidence: float = 0.95) -> Interval:
    if sample.size < 2:
        return Interval(float(sample.mean()))
    return normal_interval(float(sample.mean()), float(sample.std(ddof=1) / sample.size**0.5), confidence)


def share_interval(successes: float, trials: int, confidence: float = 0.95) -> Interval:
    """Clopper and Pearson's exact interval. No success gives an upper limit.

    >>> round(share_interval(0, 100).upper, 4)
    0.0362
    """
    tail = (1 - confidence) / 2
    lower = betaincinv(successes, trials - successes + 1, tail) if successes > 0 else 0.0
    upper = betaincinv(successes + 1, trials - successes, 1 - tail) if successes < trials - 1e-9 else 1.0
    return Interval(min(successes / trials, 1.0) or None, float(lower), float(upper))


def weighted_count_interval(total: float, variance: float, one_more: float, confidence: float = 0.95) -> Interval:
    """Of a sum of weighted Poisson events: the gamma interval of Fay and Feuer (1997). With equal weights it is exact.

    `one_more` is the weight of an event that might have been seen too.
    """
    tail = (1 - confidence) / 2

    def quantile(mean: float, spread: float, share: float) -> float:
        return float(gammaincinv(mean**2 / spread, share) * spread / mean) if mean > 0 and spread > 0 else 0.0

    upper = quantile(total + one_more, variance + one_more**2, 1 - tail)
    return Interval(total or None, quantile(total, variance, tail), upper)
