"""Maximum-likelihood fit of the four-parameter Weibull curve, with no starting values."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats, Mask
from sercat.models.errors import InputError, require_range
from sercat.models.statistics.likelihood import CountLikelihood, Likelihood, LogNormalLikelihood, Scatter
from sercat.models.statistics.profile import Problem, minimise, region_edge
from sercat.models.statistics.weibull import Weibull, outermost_curves

MIN_POINTS = 4
MAX_POINTS = 2000
SHAPE_RANGE = (0.2, 30.0)
# Without saturation, sigma_sat and width grow together for ever. They stop at this multiple of the curve's
# value at the highest tested point, where it is a power law to half a percent.
MAX_SATURATION_RATIO = 100.0

_LOG_SATURATION_RATIO = np.log(MAX_SATURATION_RATIO)
_SLICES = (17, 15, 7, 2)
_ONSET_STARTS = 12
_SHAPE_STARTS = (0.6, 1.5, 5.0)
_LEAST_GAP = 0.01
_MAX_RISE = 12.0
_TIE = 1e-5
_NEGLIGIBLE_EVENTS = 0.1


@dataclass(frozen=True)
class WeibullFit:
    """The best curve, and rows of (sigma_sat, onset, width, shape) on the edge of its confidence region.

    The region is empty where nothing says how well the points were measured.
    """

    curve: Weibull
    region: Floats
    scatter: Scatter
    shape_at_limit: bool


class _Rise(NamedTuple):
    """By run and curve: numpy is quickest along the longer side. The last row is for the highest point."""

    shape: Floats
    above: Mask  # the onset
    distance: Floats
    log_distance: Floats
    hazard: Floats
    risen: Floats
    log_share_of_last: Floats  # without the last row


@dataclass(frozen=True)
class _Coordinates:
    """Coordinates in which the likelihood's valleys are nearly straight and its limits form a box.

    gap: root of the onset's distance below the first point with events, relative to that point;
    ln(shape); rise: how far the curve has got at the last point; ln(sigma) at the last point.
    """

    x: Floats
    first: float
    last: float

    def _unpack(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        gap, log_shape, rise = points.T[:3]
        shape = np.exp(log_shape)
        return self.first * (1 - gap**2), shape, (1 + shape) * rise - _LOG_SATURATION_RATIO

    def gap(self, onset: ArrayLike) -> Floats:
        return np.asarray(np.sqrt(1 - np.asarray(onset, float) / self.first))

    @cached_property
    def _x_and_last(self) -> Floats:
        return np.append(self.x, self.last)[:, None]

    def _rise(self, points: Floats) -> _Rise:
        onset, shape, last_log_hazard = self._unpack(points)
        distance = self._x_and_last - onset
        above = distance > 1e-12 * self.first
        distance = np.where(above, distance, 1.0)
        log_distance = np.log(distance / distance[-1])
        hazard = np.exp(np.minimum(np.maximum(last_log_hazard + shape * log_distance, -500), 6))
        risen = -np.expm1(-hazard)
        log_risen = np.where(above, np.log(risen), -600.0)
        return _Rise(shape, above, distance, log_distance, hazard, risen, log_risen[:-1] - log_risen[-1])

    def unscaled(self, points: Floats) -> Floats:
        return self._rise(points).log_share_of_last.T

    def curve(self, points: Floats) -> tuple[Floats, Floats]:
        rise, (gap, _, rise_at_last, level) = self._rise(points), points.T
        slope = rise.above * rise.hazard * (1 - rise.risen) / rise.risen
        jacobian = np.empty((4, *slope.shape))
        jacobian[0] = slope * (1 / rise.distance - 1 / rise.distance[-1]) * (2 * self.first * rise.shape * gap)
        jacobian[1] = slope * rise.shape * (rise_at_last + rise.log_distance)
        jacobian[2] = slope * (1 + rise.shape)
        jacobian[:3, :-1] -= jacobian[:3, -1:]
        jacobian[3] = 1.0
        return (level + rise.log_share_of_last).T, jacobian[:, :-1].transpose(2, 0, 1)

    def parameters(self, points: Floats) -> Floats:
        onset, shape, last_log_hazard = self._unpack(points)
        sigma_sat = np.exp(points[:, 3]) / -np.expm1(-np.exp(np.minimum(last_log_hazard, 6)))
        return np.column_stack([sigma_sat, onset, (self.last - onset) * np.exp(-last_log_hazard / shape), shape])


def _search(problem: Problem, space: _Coordinates, sigma: Floats) -> tuple[Floats, Floats]:
    """The best curve for each of many onsets, and those curves again with the onset set free."""
    low, high = problem.low[0], problem.high[0]
    # The likelihood has a kink wherever the onset passes a run without events.
    kinks = np.clip(space.gap(np.unique(space.x[space.x < space.first])[-4:]), low, high)
    gaps = np.unique([*np.linspace(low, 1, _ONSET_STARTS), *np.geomspace(1, high, 5), *kinks])
    gap, shape = (grid.ravel() for grid in np.meshgrid(gaps, _SHAPE_STARTS, indexing="ij"))
    onset = space.first * (1 - gap**2)
    knee = space.x[sigma >= 0.6 * sigma.max()].min()
    log_hazard = shape * np.log((space.last - onset) / (knee - onset))
    rise = (log_hazard + _LOG_SATURATION_RATIO) / (1 + shape)
    starts = np.column_stack([gap, np.log(shape), rise, np.full(gap.size, np.log(sigma.max()))])
    points, deviance = minimise(problem, starts, 1, steps=40, tolerance=1e-4)
    best = deviance.reshape(gaps.size, -1).argmin(axis=1) + np.arange(gaps.size) * len(_SHAPE_STARTS)
    points, deviance = points[best], deviance[best]

    # Each goes on between the kinks beside it; one on a kink tries both sides.
    walls = np.unique([low, *kinks, high])
    start, side = np.nonzero((gaps[:, None] >= walls[:-1]) & (gaps[:, None] <= walls[1:]))
    lows, highs = np.tile(problem.low, (start.size, 1)), np.tile(problem.high, (start.size, 1))
    lows[:, 0], highs[:, 0] = walls[side], walls[side + 1]
    freed = minimise(replace(problem, low=lows, high=highs), points[start], steps=150, tolerance=1e-10)
    return np.vstack([freed[0], points]), np.concatenate([freed[1], deviance])


def _best(points: Floats, deviance: Floats) -> Floats:
    """Sparse data fit many curves equally well. Take the one with the lowest onset, whatever the rounding."""
    tied = np.flatnonzero(deviance <= deviance.min() + _TIE)
    widest = tied[points[tied, 0] >= points[tied, 0].max() - 1e-2]
    return np.asarray(points[widest[deviance[widest].argmin()]])


def _optimum(
    x: Floats, sigma: Floats, likelihood: Likelihood, negative_onset: bool
) -> tuple[Problem, _Coordinates, Floats, Floats]:
    distinct = np.unique(x).size
    if not (np.all(np.isfinite(x) & (x > 0)) and np.all(np.isfinite(sigma) & (sigma >= 0))):
        raise InputError("a fit needs LETs or energies and exposures above zero, and no negative count")
    if distinct < MIN_POINTS:
        raise InputError(f"a Weibull fit needs {MIN_POINTS} distinct LETs or energies, and has {distinct}")
    if x.size > MAX_POINTS:
        raise InputError(f"one curve takes at most {MAX_POINTS} points, and has {x.size}: add up repeats")
    if not np.any(sigma > 0):
        raise InputError("no run has an event, so there is no curve to fit")
    space = _Coordinates(x, float(x[sigma > 0].min()), float(x.max()))
    level = np.log(sigma.max())
    problem = Problem(
        space.curve,
        likelihood,
        low=np.array([_LEAST_GAP, np.log(SHAPE_RANGE[0]), 0.0, level - 20]),
        high=np.array([space.gap(-space.last * negative_onset), np.log(SHAPE_RANGE[1]), _MAX_RISE, level + 12]),
        unscaled=space.unscaled,
    )
    return problem, space, *_search(problem, space, sigma)


def _finish(optimum: tuple[Problem, _Coordinates, Floats, Floats], scatter: Scatter, confidence: float) -> WeibullFit:
    require_range("confidence", confidence, 0.5, 0.999999)
    problem, space, points, deviance = optimum
    best = _best(points, deviance)
    edge = np.empty((0, 4))
    if scatter.errors_known or scatter.degrees_of_freedom > 0:
        allowance = max(scatter.allowance(confidence), 10 * _TIE)
        edge = region_edge(problem, points, deviance, allowance, _SLICES)
    curve = Weibull(*space.parameters(best[None])[0].tolist())
    region = outermost_curves(space.parameters(edge), space.first, space.last) if edge.size else edge
    return WeibullFit(curve, region, scatter, not problem.low[1] < best[1] < problem.high[1])


def _scatter(counts: CountLikelihood, log_sigma: Floats) -> Scatter:
    # A run below the onset can neither agree nor disagree. Four runs that no curve can follow still count.
    informative = np.count_nonzero((counts.events > 0) | (counts.expected(log_sigma) > _NEGLIGIBLE_EVENTS))
    return Scatter(float(counts.deviance(log_sigma).sum()), max(int(informative) - MIN_POINTS, 1))


def fit_weibull(
    x: ArrayLike,
    events: ArrayLike,
    exposure_per_cm2: ArrayLike,
    fluence_error: ArrayLike = 0.0,
    *,
    negative_onset: bool = False,
    confidence: float = 0.95,
) -> WeibullFit:
    """Fit counts by Poisson maximum likelihood, zero counts included.

    Parameters
    ----------
    x : effective LET in MeV cm2/mg, or energy in MeV, of each run.
    events : independent events of each run.
    exposure_per_cm2 : effective fluence times bits.
    fluence_error : relative standard error of each fluence, independent between runs.
    negative_onset : let the onset go down to minus the highest x, as nucleon curves need.
    """
    position, count, exposure = (np.asarray(values, float) for values in (x, events, exposure_per_cm2))
    runs = CountLikelihood(count, exposure, np.broadcast_to(np.asarray(fluence_error, float), count.shape))
    pooled, distinct, repeat = runs, position, np.arange(position.size)
    if not runs.fluence_error.any():  # repeats of a Poisson run add up exactly
        distinct, repeat = np.unique(position, return_inverse=True)
        count_sum, exposure_sum = (np.bincount(repeat, values).astype(float) for values in (count, exposure))
        pooled = CountLikelihood(count_sum, exposure_sum, np.zeros(1))
    optimum = _optimum(distinct, pooled.events / pooled.exposure_per_cm2, pooled, negative_onset)
    problem, _, points, deviance = optimum
    log_sigma = problem.curve(_best(points, deviance)[None])[0][0]
    # Repeats that agree with each other must not dilute a point's distance from the curve.
    of_runs, of_points = _scatter(runs, log_sigma[repeat]), _scatter(pooled, log_sigma)
    return _finish(optimum, of_points if of_points.widening > of_runs.widening else of_runs, confidence)


def fit_weibull_to_cross_sections(
    x: ArrayLike,
    sigma_cm2: ArrayLike,
    relative_error: ArrayLike | None = None,
    *,
    negative_onset: bool = False,
    confidence: float = 0.95,
) -> WeibullFit:
    """Fit cross sections that come without counts, by least squares on ln(sigma).

    Without `relative_error` every point weighs the same, and the residuals set the size of the region.
    """
    position, likelihood = np.asarray(x, float), LogNormalLikelihood.of(sigma_cm2, relative_error)
    optimum, known = _optimum(position, likelihood.sigma_cm2, likelihood, negative_onset), relative_error is not None
    freedom = max(position.size - MIN_POINTS, int(known))
    return _finish(optimum, Scatter(float(optimum[3].min()), freedom, known), confidence)
