"""Intervals on the means of Monte Carlo samples."""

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
