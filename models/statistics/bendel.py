"""Bendel's curves of cross section against proton energy, and their fit.

sigma = 1e-12 (B / A)^14 (1 - exp(-0.18 sqrt(Y)))^4 cm2, with Y = (E - A) sqrt(18 / A) and energies in MeV.
The one-parameter form of Bendel and Petersen (1983) has B = 24; Stapor et al. (1990) set B free. The papers were
not opened: the formula is second-hand, and agrees with an independent public implementation of both forms.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.errors import InputError, require_range
from sercat.models.statistics.likelihood import CountLikelihood, Likelihood, LogNormalLikelihood, Scatter
from sercat.models.statistics.profile import Problem, minimise, region_edge

ONE_PARAMETER_B_MEV = 24.0
LOWEST_THRESHOLD_MEV = 0.1
_SLICES = {1: (2,), 2: (31, 2)}


def limiting_sigma_cm2(a_MeV: ArrayLike, b_MeV: ArrayLike = ONE_PARAMETER_B_MEV) -> Floats:
    """The cross section that the curve approaches at high energy."""
    return np.asarray(1e-12 * np.divide(b_MeV, a_MeV) ** 14)


@dataclass(frozen=True)
class Bendel:
    """`onset` is Bendel's A, in MeV."""

    sigma_sat_cm2: float
    onset: float

    def __post_init__(self) -> None:
        if not (np.all(np.isfinite(self.parameters)) and self.parameters.min() > 0):
            raise InputError(f"a Bendel curve needs A and its limiting cross section above zero, not {self}")

    @property
    def b_MeV(self) -> float:
        return float(self.onset * (self.sigma_sat_cm2 / 1e-12) ** (1 / 14))

    @property
    def parameters(self) -> Floats:
        return np.array([self.sigma_sat_cm2, self.onset])

    @staticmethod
    def sigma_of_rows_cm2(x: ArrayLike, parameters: ArrayLike) -> Floats:
        sigma_sat, onset = np.moveaxis(np.asarray(parameters, float), -1, 0)[..., None]
        reduced = np.maximum(np.asarray(x, float) - onset, 0.0) * np.sqrt(18 / onset)
        return np.asarray(sigma_sat * np.expm1(-0.18 * np.sqrt(reduced)) ** 4)

    def sigma_cm2(self, x: ArrayLike) -> Floats:
        return self.sigma_of_rows_cm2(x, self.parameters)

    def reaches(self, share: ArrayLike) -> Floats:
        """The energy at which the curve has this share of its limit."""
        reduced = (np.log1p(-(np.asarray(share, float) ** 0.25)) / 0.18) ** 2
        return np.asarray(self.onset + reduced / np.sqrt(18 / self.onset))


@dataclass(frozen=True)
class BendelFit:
    """The best curve, and rows of (sigma_sat, A) on the edge of its confidence region."""

    curve: Bendel
    region: Floats
    scatter: Scatter


def _parameters(points: Floats) -> Floats:
    """From the coordinates ln(A) and, if it is free, ln(sigma_sat)."""
    onset = np.exp(points[:, 0])
    sigma_sat = np.exp(points[:, 1]) if points.shape[1] == 2 else limiting_sigma_cm2(onset)
    return np.column_stack([sigma_sat, onset])


def _problem(energy_MeV: Floats, sigma: Floats, likelihood: Likelihood, free: int) -> Problem:
    def log_sigma(points: Floats) -> Floats:
        return np.asarray(np.log(Bendel.sigma_of_rows_cm2(energy_MeV, _parameters(points)) + 1e-200))

    def curve(points: Floats) -> tuple[Floats, Floats]:
        here = log_sigma(points)
        return here, np.stack([(here - log_sigma(points - 1e-7 * step)) / 1e-7 for step in np.eye(free)], axis=1)

    first, level = energy_MeV[sigma > 0].min(), np.log(sigma.max())
    low, high = [np.log(min(LOWEST_THRESHOLD_MEV, first / 10)), level - 10], [np.log(first) - 1e-4, level + 25]
    return Problem(curve, likelihood, np.array(low[:free]), np.array(high[:free]))


def _fit(
    energy_MeV: Floats, sigma: Floats, likelihood: Likelihood, free: int, known: bool, confidence: float
) -> BendelFit:
    require_range("number of parameters", free, 1, 2)
    require_range("confidence", confidence, 0.5, 0.999999)
    if not np.any(sigma > 0):
        raise InputError("no run has an event, so there is no curve to fit")
    if np.unique(energy_MeV).size < free:
        raise InputError("a two-parameter Bendel fit needs two distinct energies")
    problem = _problem(energy_MeV, sigma, likelihood, free)
    starts = np.column_stack([np.linspace(problem.low[0], problem.high[0], 60), np.full(60, np.log(sigma.max()))])
    held = minimise(problem, starts[:, :free], 1, steps=40, tolerance=1e-6)
    freed = minimise(problem, held[0], steps=100, tolerance=1e-12)
    points, deviance = np.vstack([freed[0], held[0]]), np.concatenate([freed[1], held[1]])
    curve = Bendel(*_parameters(points)[deviance.argmin()].tolist())
    informative = int(np.count_nonzero(energy_MeV > curve.onset))
    scatter = Scatter(float(deviance.min()), max(informative - free, int(known)), known)
    if not scatter.degrees_of_freedom:
        return BendelFit(curve, np.empty((0, 2)), scatter)
    edge = region_edge(problem, points, deviance, max(scatter.allowance(confidence), 1e-6), _SLICES[free])
    return BendelFit(curve, _parameters(edge), scatter)


def fit_bendel(
    energy_MeV: ArrayLike,
    events: ArrayLike,
    exposure_per_cm2: ArrayLike,
    fluence_error: ArrayLike = 0.0,
    *,
    free_parameters: int = 2,
    confidence: float = 0.95,
) -> BendelFit:
    """Fit counts by Poisson maximum likelihood. The arguments are those of `fit_weibull`."""
    energy, count, exposure = (np.asarray(values, float) for values in (energy_MeV, events, exposure_per_cm2))
    likelihood = CountLikelihood(count, exposure, np.broadcast_to(np.asarray(fluence_error, float), count.shape))
    return _fit(energy, count / exposure, likelihood, free_parameters, True, confidence)


def fit_bendel_to_cross_sections(
    energy_MeV: ArrayLike,
    sigma_cm2: ArrayLike,
    relative_error: ArrayLike | None = None,
    *,
    free_parameters: int = 2,
    confidence: float = 0.95,
) -> BendelFit:
    """Fit cross sections that come without counts, by least squares on ln(sigma)."""
    energy, likelihood = np.asarray(energy_MeV, float), LogNormalLikelihood.of(sigma_cm2, relative_error)
    return _fit(energy, likelihood.sigma_cm2, likelihood, free_parameters, relative_error is not None, confidence)
