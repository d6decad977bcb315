"""Heavy-ion rates by the integral rectangular-parallelepiped (IRPP) method.

Reference: Petersen, Pickel, Adams and Smith, IEEE Trans. Nucl. Sci. 39 (1992) 1577 (second-hand).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.errors import require_range
from sercat.models.space.chords import box_surface_um2, chord_share_above
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull
from sercat.models.units import SECONDS_PER_DAY, UM2_PER_CM2

_LOG_STEP = 0.01
_SHORTEST_CHORD_SHARE = 1e-3  # of the shortest edge; what is shorter joins the first bin
_LOG_AREA_STEP = 0.25


def _threshold_nodes() -> tuple[Floats, Floats]:
    """A Weibull curve is a spread of thresholds: nodes in ln(hazard), and the share that each stands for."""
    k = np.arange(420.0)
    log_hazard = 3.5 - 0.02 * k - 5.5e-7 * k**3
    weight = np.exp(log_hazard - np.exp(log_hazard)) * (0.02 + 3 * 5.5e-7 * k**2)
    return log_hazard, weight / weight.sum()


_LOG_HAZARD, _THRESHOLD_SHARE = _threshold_nodes()


def _log_thresholds(parameters: Floats) -> Floats:
    """ln(LET) at those nodes, for each row of (sigma_sat, onset, width, shape)."""
    _, onset, width, shape = parameters.T[:, :, None]
    return np.asarray(np.log(np.maximum(onset + width * np.exp(np.minimum(_LOG_HAZARD / shape, 200)), 1e-300)))


@dataclass(frozen=True)
class Volume:
    """The sensitive box. A side that is not given follows from the face having the area sigma_sat."""

    depth_um: float = 1.0
    funnel_um: float = 0.0
    x_um: float | None = None
    y_um: float | None = None

    def __post_init__(self) -> None:
        require_range("depth", self.depth_um, 1e-4, 1e4, "um")
        require_range("funnel", self.funnel_um, 0, 1e4, "um")
        for side in (self.x_um, self.y_um):
            if side is not None:
                require_range("box side", side, 1e-4, 1e6, "um")

    def face_um(self, sigma_sat_cm2: float) -> tuple[float, float]:
        area_um2 = sigma_sat_cm2 * UM2_PER_CM2
        x_um = self.x_um or (area_um2 / self.y_um if self.y_um else float(np.sqrt(area_um2)))
        return x_um, self.y_um or area_um2 / x_um


@dataclass(frozen=True)
class ThresholdResponse:
    """Upsets a day for each cm2 of a box's face, against the LET that just upsets it at normal incidence."""

    log_let: Floats
    rate_per_cm2_day: Floats

    def at(self, let_MeV_cm2_mg: Floats | float) -> Floats:
        return self.at_log(np.log(np.maximum(let_MeV_cm2_mg, 1e-300)))

    def at_log(self, log_let: Floats) -> Floats:
        return np.asarray(np.interp(log_let, self.log_let, self.rate_per_cm2_day, right=0.0))

    def weibull_mean(self, parameters: Floats) -> Floats:
        """The mean over the thresholds of each row of (sigma_sat, onset, width, shape)."""
        return self.at_log(_log_thresholds(parameters)) @ _THRESHOLD_SHARE


@lru_cache(maxsize=512)
def _chord_shares(x_um: float, y_um: float, depth_um: float, funnel_um: float) -> tuple[float, Floats]:
    """The first step of ln(path / normal path), and the share of the chords in each. No spectrum changes them."""
    normal_um = depth_um + funnel_um
    paths_um = np.array([_SHORTEST_CHORD_SHARE * min(x_um, y_um, depth_um), np.linalg.norm([x_um, y_um, depth_um])])
    shortest, longest = np.log((paths_um + funnel_um) / normal_um) / _LOG_STEP
    steps = np.arange(np.floor(shortest), np.floor(longest) + 2)
    above = chord_share_above(normal_um * np.exp(steps * _LOG_STEP) - funnel_um, x_um, y_um, depth_um)
    above[0] = 1.0
    return float(steps[0]), -np.diff(above)


def threshold_response(
    spectrum: LetSpectrum, x_um: float, y_um: float, depth_um: float, funnel_um: float = 0.0
) -> ThresholdResponse:
    """An ion of LET L on a chord s upsets the box when L (s + funnel) / (depth + funnel) passes the threshold.

    On logarithmic grids, the sum over chords for every threshold is one correlation.
    """
    first_step, chord_share = _chord_shares(float(x_um), float(y_um), float(depth_um), float(funnel_um))
    lets = spectrum.let_MeV_cm2_mg[spectrum.let_MeV_cm2_mg > 0]
    lowest = min(lets[0], lets[-1] * 1e-4)
    let_steps = np.arange(np.floor(np.log(lowest) / _LOG_STEP), np.ceil(np.log(lets[-1]) / _LOG_STEP) + 2)
    flux = spectrum.flux_above_per_cm2_s(np.exp(let_steps * _LOG_STEP))
    upsetting_flux = np.convolve(flux, chord_share)
    upsetting_flux[: chord_share.size - 1] += (
        flux[0] * np.cumsum(chord_share[:0:-1])[::-1]
    )  # below the grid, the flux is level
    log_let = (let_steps[0] + first_step + 0.5 + np.arange(upsetting_flux.size)) * _LOG_STEP
    mean_area_ratio = box_surface_um2(x_um, y_um, depth_um) / (4 * x_um * y_um)
    return ThresholdResponse(log_let, upsetting_flux * mean_area_ratio * SECONDS_PER_DAY)


def _response(spectrum: LetSpectrum, volume: Volume, sigma_sat_cm2: float) -> ThresholdResponse:
    return threshold_response(spectrum, *volume.face_um(sigma_sat_cm2), volume.depth_um, volume.funnel_um)


def irpp_rate_per_day(curve: Weibull, spectrum: LetSpectrum, volume: Volume) -> float:
    """Upsets a day of whatever `curve` is the cross section of: one bit, or one device.

    Parameters
    ----------
    curve : cross section against LET at normal incidence, in cm2 and MeV cm2/mg.
    spectrum : the isotropic ion flux inside the shielding.
    volume : the sensitive box.
    """
    response = _response(spectrum, volume, curve.sigma_sat_cm2)
    return curve.sigma_sat_cm2 * float(response.weibull_mean(curve.parameters[None])[0])


def areas_spanning(sigma_sat_cm2: Floats) -> Iterator[tuple[float, Indices, Floats]]:
    """A few areas to interpolate between, in the logarithm; with each, the rows that lie near it and their weights.

    Each curve of a region has its own box. A few boxes are enough to find the rows that give the extremes.
    """
    log_area = np.log(sigma_sat_cm2)
    nodes = np.linspace(log_area.min(), log_area.max() + 1e-9, int(np.ptp(log_area) / _LOG_AREA_STEP) + 2)
    for node in nodes:
        weight = 1 - np.abs(log_area - node) / (nodes[1] - nodes[0])
        if (near := np.flatnonzero(weight > 0)).size:
            yield float(np.exp(node)), near, weight[near]


def irpp_rate_range_per_day(region: Floats, spectrum: LetSpectrum, volume: Volume) -> tuple[float, float]:
    """The least and the greatest rate over rows of (sigma_sat, onset, width, shape)."""
    log_rate, log_thresholds = np.log(region[:, 0]), _log_thresholds(region)
    for area_cm2, near, weight in areas_spanning(region[:, 0]):
        mean = _response(spectrum, volume, area_cm2).at_log(log_thresholds[near]) @ _THRESHOLD_SHARE
        log_rate[near] += weight * np.log(np.maximum(mean, 1e-300))
    least, greatest = (Weibull(*region[row].tolist()) for row in (log_rate.argmin(), log_rate.argmax()))
    return irpp_rate_per_day(least, spectrum, volume), irpp_rate_per_day(greatest, spectrum, volume)
