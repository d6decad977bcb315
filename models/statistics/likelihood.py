"""How well a cross section explains beam runs: deviances and their slopes against ln(sigma)."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, chdtri, fdtri

from sercat.models.arrays import Floats
from sercat.models.errors import InputError

SCATTER_SIGNIFICANCE = 0.05
_SMALLEST_FLUENCE_ERROR = 1e-8  # here the negative binomial is the Poisson law, to rounding
_LARGEST_LOG_EVENTS = 200.0


class Likelihood(Protocol):
    def deviance(self, log_sigma: Floats) -> Floats:
        """Twice the log-likelihood that each run loses against a perfect match."""

    def slopes(self, log_sigma: Floats, deviance: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's derivative for each run, and a positive stand-in for its curvature."""


@dataclass(frozen=True)
class CountLikelihood:
    """Poisson counts. A gamma-distributed error on each fluence makes them negative binomial."""

    events: Floats
    exposure_per_cm2: Floats
    fluence_error: Floats

    def expected(self, log_sigma: Floats) -> Floats:
        log_events = log_sigma + np.log(self.exposure_per_cm2)
        return np.asarray(np.exp(np.minimum(log_events, _LARGEST_LOG_EVENTS)))

    def deviance(self, log_sigma: Floats) -> Floats:
        events, expected = self.events, self.expected(log_sigma)
        size = np.maximum(self.fluence_error, _SMALLEST_FLUENCE_ERROR) ** -2
        log_ratio = np.log(np.maximum(events, 1) / self.exposure_per_cm2) - log_sigma
        spread = (events + size) * np.log1p((expected - events) / (events + size))
        return np.asarray(np.maximum(2 * (events * log_ratio + spread), 0.0))

    def slopes(self, log_sigma: Floats, deviance: Floats) -> tuple[Floats, Floats]:
        expected = self.expected(log_sigma)
        inflation = 1 + expected * self.fluence_error**2
        score = (self.events - expected) / inflation
        # Fisher's information vanishes where far too few events are expected; the second term does not.
        return score, np.maximum(expected / inflation, score**2 / (deviance + 1e-6))


@dataclass(frozen=True)
class LogNormalLikelihood:
    """Cross sections with no counts behind them, each with a relative standard error."""

    sigma_cm2: Floats
    relative_error: Floats

    @classmethod
    def of(cls, sigma_cm2: ArrayLike, relative_error: ArrayLike | None) -> Self:
        """Without errors, every point weighs the same, and the residuals must set the scale."""
        sigma = np.asarray(sigma_cm2, float)
        if np.any(sigma <= 0):
            raise InputError("a cross section of zero cannot be weighed without its fluence")
        return cls(
            sigma, np.broadcast_to(np.asarray(0.1 if relative_error is None else relative_error, float), sigma.shape)
        )

    def deviance(self, log_sigma: Floats) -> Floats:
        return ((np.log(self.sigma_cm2) - log_sigma) / self.relative_error) ** 2

    def slopes(self, log_sigma: Floats, deviance: Floats) -> tuple[Floats, Floats]:
        weight = np.broadcast_to(self.relative_error**-2, log_sigma.shape)
        return (np.log(self.sigma_cm2) - log_sigma) * weight, weight


@dataclass(frozen=True)
class Scatter:
    """What a fit leaves unexplained. `errors_known` is false where the residuals alone give the errors."""

    deviance: float
    degrees_of_freedom: int
    errors_known: bool = True

    @property
    def excessive(self) -> bool:
        if not self.errors_known or self.degrees_of_freedom < 1:
            return False
        return bool(chdtrc(self.degrees_of_freedom, self.deviance) < SCATTER_SIGNIFICANCE)

    def allowance(self, confidence: float) -> float:
        """How far the deviance may rise inside the interval.

        Excess scatter scales it by the deviance per degree of freedom (the square of the Birge ratio).
        Where the residuals alone give the errors, Student's factor applies as well.
        """
        if not self.errors_known:
            quantile = fdtri(1, self.degrees_of_freedom, confidence)
            return float(quantile * self.deviance / self.degrees_of_freedom)
        return float(chdtri(1, 1 - confidence)) * self.widening**2

    @property
    def widening(self) -> float:
        """The factor by which excess scatter multiplies every error."""
        return float(np.sqrt(self.deviance / self.degrees_of_freedom)) if self.excessive else 1.0
