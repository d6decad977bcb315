"""Minimise a deviance from many starts at once, and trace the edge of its confidence region.

The least and greatest value of any quantity over that edge are its profile-likelihood interval. So a
few hundred points on it carry a fit's uncertainty, with all its correlations, to any later rate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.statistics.likelihood import Likelihood

_FIRST_REACH = 4.0 ** np.arange(-6, 1)
_CLOSER_REACH = np.linspace(0.25, 1, 4)
_MAX_ROUNDS = 8
_PROFILE_STEPS = 25
_PROFILE_TOLERANCE = 1e-3
_LONGEST_STEP = 2.0


@dataclass(frozen=True)
class Problem:
    """`curve` maps points (m, p) to ln(sigma) at each run (m, n) and its derivatives (m, p, n).

    Where the last coordinate only scales the curve, `unscaled` may give ln(sigma) less that coordinate. Most points
    of a region differ in nothing else, and are then far cheaper.
    """

    curve: Callable[[Floats], tuple[Floats, Floats]]
    likelihood: Likelihood
    low: Floats
    high: Floats
    unscaled: Callable[[Floats], Floats] | None = None


# From the numbers of some starts and their present points, to the deviance, its gradient and its curvature.
_LocalModel = Callable[[Indices, Floats], tuple[Floats, Floats, Floats]]


def _local_model(problem: Problem, starts: Floats, first_free: int) -> _LocalModel:
    def of_any(_: Indices, points: Floats) -> tuple[Floats, Floats, Floats]:
        log_sigma, jacobian = problem.curve(points)
        deviance = problem.likelihood.deviance(log_sigma)
        score, weight = problem.likelihood.slopes(log_sigma, deviance)
        jacobian = jacobian[:, first_free:]
        gradient = np.einsum("mpn,mn->mp", jacobian, score)
        return deviance.sum(axis=1), gradient, np.einsum("mpn,mqn->mpq", jacobian * weight[:, None], jacobian)

    if problem.unscaled is None or first_free != starts.shape[1] - 1:
        return of_any
    by_run = problem.unscaled(starts).T

    def of_scale(rows: Indices, points: Floats) -> tuple[Floats, Floats, Floats]:
        log_sigma = (by_run.take(rows, axis=1) + points[:, -1]).T
        deviance = problem.likelihood.deviance(log_sigma)
        score, weight = problem.likelihood.slopes(log_sigma, deviance)
        return deviance.sum(axis=1), score.sum(axis=1)[:, None], weight.sum(axis=1)[:, None, None]

    return of_scale


def _damped_step(curvature: Floats, slope: Floats, movable: Mask, damping: Floats) -> Floats:
    if slope.shape[1] == 1:
        curvature = curvature[:, 0]
        return np.asarray(slope * movable / (curvature + damping[:, None] * (1 + 1e-4 * curvature)))
    matrix = curvature * (movable[:, :, None] & movable[:, None, :])
    diagonal = np.einsum("mpp->mp", matrix)  # a view
    diagonal += (damping * (1 + 1e-4 * diagonal.sum(axis=1)))[:, None]
    return np.asarray(np.linalg.solve(matrix, (slope * movable)[:, :, None])[:, :, 0])


def minimise(
    problem: Problem, starts: Floats, first_free: int = 0, *, steps: int, tolerance: float
) -> tuple[Floats, Floats]:
    """Bounded Levenberg-Marquardt descent from each start, over the coordinates from `first_free` on.

    The problem's bounds may have one row a start. Returns the points and their deviances.
    """
    points, active = np.clip(starts, problem.low, problem.high), np.arange(len(starts))
    lows, highs = (np.broadcast_to(b, points.shape)[:, first_free:] for b in (problem.low, problem.high))
    local_model = _local_model(problem, points, first_free)
    deviance, gradient, curvature = local_model(active, points)
    damping = np.full(len(points), 1e-3)
    for _ in range(steps if gradient.shape[1] else 0):
        if not active.size:
            break
        trial, slope, low, high = (array.take(active, axis=0) for array in (points, gradient, lows, highs))
        free = trial[:, first_free:]
        movable = ~(((free <= low) & (slope < 0)) | ((free >= high) & (slope > 0)))
        step = _damped_step(curvature[active], slope, movable, damping[active])
        promised = (step * slope).sum(axis=1)
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        trial[:, first_free:] = np.minimum(np.maximum(free + step, low), high)
        new_deviance, new_gradient, new_curvature = local_model(active, trial)
        gain = deviance[active] - new_deviance
        better = np.flatnonzero(gain > 0)
        moved = active[better]
        points[moved], deviance[moved] = trial.take(better, axis=0), new_deviance[better]
        gradient[moved], curvature[moved] = new_gradient[better], new_curvature[better]
        change = np.where(gain > 0.5 * promised, 0.2, np.where(gain > 0, 2.0, 10.0))
        damping[active] = np.maximum(damping[active] * change, 1e-10)
        active = active[promised > tolerance]
    return points, deviance


def _profile(problem: Problem, starts: Floats, axis: int, slack: float) -> tuple[Floats, Floats]:
    """The best point for each start, holding the coordinates up to `axis`. A row's starts agree before that one."""
    if problem.unscaled is not None and axis == starts.shape[-1] - 1:
        log_sigma = problem.unscaled(starts[:, 0]).T[:, None] + np.ascontiguousarray(starts[:, :, -1].T)
        return starts, problem.likelihood.deviance(log_sigma.T).sum(axis=-1)
    flat = starts.reshape(-1, starts.shape[-1])
    points, deviance = minimise(problem, flat, axis + 1, steps=_PROFILE_STEPS, tolerance=slack)
    return points.reshape(starts.shape), deviance.reshape(starts.shape[:-1])


def _edge(
    problem: Problem, inside: Floats, floor: Floats, axis: int, bound: Floats, ceiling: float, slack: float
) -> Floats:
    """From each point, go along `axis` towards its bound until the profile deviance meets the ceiling."""
    inside, deviance = inside.copy(), floor.copy()
    outside, outer_deviance = inside.copy(), np.full(len(inside), np.inf)
    target = bound.copy()
    active = np.flatnonzero(floor < ceiling)
    for round_number in range(_MAX_ROUNDS):
        if not active.size:
            break
        reach = _CLOSER_REACH if round_number else _FIRST_REACH
        starts = np.repeat(inside[active, None], reach.size, axis=1)
        starts[:, :, axis] = (1 - reach) * starts[:, :, axis] + reach * target[active, None]
        points, found = _profile(problem, starts, axis, slack)
        last = np.where(found <= ceiling, np.arange(reach.size), -1).max(axis=1)
        gained, closed = last >= 0, last < reach.size - 1
        inside[active[gained]] = points[gained, last[gained]]
        deviance[active[gained]] = found[gained, last[gained]]
        outside[active[closed]] = points[closed, last[closed] + 1]
        outer_deviance[active] = np.where(closed, found[np.arange(active.size), (last + 1) * closed], np.inf)
        # A start from nearer by may show that the point thought outside is not: then the way is open again.
        target[active] = np.where(closed, outside[active, axis], bound[active])
        coarse = outer_deviance[active] - deviance[active] > 0.5 * (ceiling - floor[active]) + slack
        active = active[coarse & (inside[active, axis] != bound[active])]
    # The root of the deviance is close to linear along a profile.
    near, far, goal = (np.sqrt(np.maximum(d - floor, 0)) for d in (deviance, outer_deviance, ceiling))
    share = np.clip((goal - near) / np.maximum(far - near, 1e-12), 0, 1)
    return np.asarray(inside + share[:, None] * (outside - inside))


def _slices(
    problem: Problem, known: Floats, ends: Floats, axis: int, count: int, slack: float
) -> tuple[Floats, Floats]:
    """The best point on each of `count` slices between two ends, closer together near the ends."""
    share = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    position = ends[:, :1, axis] * (1 - share) + ends[:, 1:, axis] * share
    anchors = np.concatenate([ends, known], axis=1)
    nearest = np.abs(position[:, :, None] - anchors[:, None, :, axis]).argmin(axis=2)
    starts = np.take_along_axis(anchors, nearest[:, :, None], axis=1)
    starts[:, :, axis] = position
    points, deviance = _profile(problem, starts, axis, slack)
    return points.reshape(-1, points.shape[-1]), deviance.ravel()


def region_edge(
    problem: Problem, known: Floats, known_deviance: Floats, allowance: float, slices: Sequence[int]
) -> Floats:
    """Points on the edge of the region whose deviance is within `allowance` of the least.

    `known` are points already minimised for their first coordinate; they keep a far part of the region
    from being missed. The region is cut into `slices[0]` along that coordinate, each of those along the
    next, and so on, so that the points follow a curved valley wherever it goes.
    """
    least = float(known_deviance.min())
    ceiling, slack = least + allowance, _PROFILE_TOLERANCE * allowance
    within = known_deviance <= ceiling
    anchors, floors = known[within][None], known_deviance[within][None]
    for axis, count in enumerate(slices):
        outermost = np.stack([anchors[:, :, axis].argmin(axis=1), anchors[:, :, axis].argmax(axis=1)], 1)
        starts = np.take_along_axis(anchors, outermost[:, :, None], axis=1).reshape(-1, known.shape[1])
        floor = np.take_along_axis(floors, outermost, axis=1).ravel()
        bounds = np.tile([problem.low[axis], problem.high[axis]], len(anchors))
        ends = _edge(problem, starts, floor, axis, bounds, ceiling, slack).reshape(len(anchors), 2, -1)
        points, deviance = _slices(problem, anchors, ends, axis, count, slack)
        kept = deviance <= ceiling + 0.05 * allowance
        anchors, floors = points[kept, None], deviance[kept, None]
    return np.asarray(anchors[:, 0])
