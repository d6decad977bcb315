"""The four-parameter Weibull curve of cross section against LET or energy."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.errors import InputError

_SATURATING_HAZARD = 40.0  # from here on, 1 - exp(-hazard) is 1 to the last digit


def weibull_sigma_cm2(x: ArrayLike, parameters: ArrayLike) -> Floats:
    """sigma_sat (1 - exp(-((x - onset) / width)^shape)), for one row of parameters or for many."""
    sigma_sat, onset, width, shape = np.moveaxis(np.asarray(parameters, float), -1, 0)[..., None]
    reduced = (np.asarray(x, float) - onset) / width
    is_below = reduced <= 0
    with np.errstate(over="ignore"):  # numpy takes far longer over zeros and huge numbers, so they are kept out
        hazard = np.minimum(np.where(is_below, 1.0, reduced) ** shape, _SATURATING_HAZARD)
    return np.where(is_below, 0.0, -sigma_sat * np.expm1(-hazard))


@dataclass(frozen=True)
class Weibull:
    """`onset` and `width` are in MeV cm2/mg for heavy ions, and in MeV for nucleons."""

    sigma_sat_cm2: float
    onset: float
    width: float
    shape: float

    def __post_init__(self) -> None:
        if not (np.all(np.isfinite(self.parameters)) and min(self.sigma_sat_cm2, self.width, self.shape) > 0):
            raise InputError(f"a Weibull curve needs sigma_sat, width and shape above zero, not {self}")

    @property
    def parameters(self) -> Floats:
        return np.array([self.sigma_sat_cm2, self.onset, self.width, self.shape], float)

    @staticmethod
    def sigma_of_rows_cm2(x: ArrayLike, parameters: ArrayLike) -> Floats:
        return weibull_sigma_cm2(x, parameters)

    def sigma_cm2(self, x: ArrayLike) -> Floats:
        return weibull_sigma_cm2(x, self.parameters)

    def reaches(self, share: ArrayLike) -> Floats:
        """The LET or energy at which the curve has this share of sigma_sat."""
        hazard = -np.log1p(-np.asarray(share, float))
        return np.asarray(self.onset + self.width * hazard ** (1 / self.shape))


def outermost_curves(region: Floats, first: float, last: float) -> Floats:
    """Thin rows of parameters to those that can make a parameter, a cross section or a rate least or greatest.

    Every rate is a positive sum over the curve, times a power of sigma_sat where a box takes its size from it.
    So a row is kept if it is extreme for some such sum: at one point, or under a flux that falls as a power
    law beyond some knee. `first` and `last` span the points with events.
    """
    x = np.geomspace(first / 300, last * 30, 64)
    ratio = x[:, None] / x[::2]
    sigma_cm2 = weibull_sigma_cm2(x[:, None, None], region)[:, :, 0]
    folded = [(ratio / (1 + ratio**slope)).T @ sigma_cm2 for slope in (1.0, 1.5, 2.0, 3.0, 4.0)]
    areas = [region[:, 0] ** power for power in (0.25, 0.5, 1, 2)]
    sums = [*np.split(sigma_cm2, 2), *folded]  # in parts that the processor's cache holds
    extremes = [region.argmin(axis=0), region.argmax(axis=0)]
    for part in sums:
        part += 1e-200  # so that the area decides among zeros
        for probe in chain([part], (part * area for area in areas)):
            extremes += [probe.argmin(axis=1), probe.argmax(axis=1)]
    return np.asarray(region[np.unique(np.concatenate(extremes))])
