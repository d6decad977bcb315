"""A ground rate from one irradiation: Eqs. 2 to 4 of Abe et al.

Reference: "A terrestrial SER estimation methodology based on simulation coupled with one-time neutron irradiation
testing".
"""

import math
from dataclasses import dataclass

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.errors import InputError
from sercat.models.ground.response import Flux, Response
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.poisson import normal_quantile

_POWERS = np.linspace(-2, 3, 500)  # of the charge, and none of them zero
_ROUNDING = 1e-9


def _bend(qcrit_fC: Floats, values: Floats) -> float:
    """The power of the charge against which the logarithms of three values lie on a line."""
    drops = -np.diff(np.log(values))
    if drops.min() <= 0:
        return 1.0
    first, last = qcrit_fC[0] / qcrit_fC[1], qcrit_fC[2] / qcrit_fC[1]
    return float(np.interp(drops[1] / drops[0], (last**_POWERS - 1) / (1 - first**_POWERS), _POWERS))


def at_charge(qcrit_fC: Floats, values: Floats, charge_fC: float) -> float:
    """Interpolate a falling curve. This is exact for an exponential and for a power law, and never overshoots."""
    if qcrit_fC.size == 1:
        return float(values[0])
    index = int(np.clip(np.searchsorted(qcrit_fC, charge_fC) - 1, 0, qcrit_fC.size - 2))
    (low, high), (at_low, at_high) = qcrit_fC[index : index + 2], values[index : index + 2]
    if at_low <= 0 or at_high <= 0:
        return float(np.interp(charge_fC, (low, high), (at_low, at_high)))
    triples = [slice(start, start + 3) for start in (index - 1, index) if 0 <= start <= qcrit_fC.size - 3]
    powers = [_bend(qcrit_fC[triple], values[triple]) for triple in triples if values[triple].min() > 0]
    power = (float(np.mean(powers)) if powers else 1.0) or _ROUNDING
    share = math.expm1(power * math.log(charge_fC / low)) / math.expm1(power * math.log(high / low))
    return float(at_low * (at_high / at_low) ** share)


def fitted_charge_fC(qcrit_fC: Floats, sigma_cm2: Floats, measured_cm2: float) -> float:
    """Eq. 3: the charge at which the simulated cross section in a beam is the measured one."""
    if not sigma_cm2[-1] * (1 - _ROUNDING) <= measured_cm2 <= sigma_cm2[0] * (1 + _ROUNDING):
        too_many = measured_cm2 > sigma_cm2[0]
        end = 0 if too_many else -1
        remedy = (
            "Check fluence and bits, enlarge the volume, or simulate lower charges (neutron-response --qcrit-fc)"
            if too_many
            else "Check the fluence and the bits, or simulate higher charges (neutron-response --qcrit-fc)"
        )
        raise InputError(
            f"no critical charge from {qcrit_fC[0]:g} to {qcrit_fC[-1]:g} fC explains the count: it means"
            f" {measured_cm2:.3g} cm2/bit, and the response gives {sigma_cm2[end]:.3g} in this beam at"
            f" {qcrit_fC[end]:g} fC. {remedy}"
        )
    index = int(np.argmax(sigma_cm2 <= measured_cm2 * (1 + _ROUNDING)))
    if index == 0 or sigma_cm2[index] >= measured_cm2:
        return float(qcrit_fC[index])
    from scipy.optimize import brentq  # here, since it is slow to load and few commands need it

    return brentq(lambda q: at_charge(qcrit_fC, sigma_cm2, q) - measured_cm2, *qcrit_fC[index - 1 : index + 1])


@dataclass(frozen=True)
class OneShot:
    """`rate` is in the unit of the site's flux times cm2. `simulation_error` is its relative standard error from the
    response alone. `off_grid` tells that an end of the interval lies beyond the response's charges.
    """

    q_fit_fC: Interval
    rate: Interval
    simulation_error: float = 0.0
    off_grid: bool = False


@dataclass(frozen=True)
class _Calibration:
    """The cross section in the beam and the rate at the site, against charge."""

    qcrit_fC: Floats
    beam_cm2: Floats
    rate: Floats

    def solve(self, sigma_cm2: float) -> tuple[float, float]:
        """The charge and the rate. Past the grid the charge stays at its end, and the rate errs on the wide side."""
        end = 0 if sigma_cm2 > self.beam_cm2[0] else -1 if sigma_cm2 < self.beam_cm2[-1] else None
        if end is None:
            charge_fC = fitted_charge_fC(self.qcrit_fC, self.beam_cm2, sigma_cm2)
            return charge_fC, at_charge(self.qcrit_fC, self.rate, charge_fC)
        power = max(self.sensitivity(self.qcrit_fC[end]), 1.0)
        return float(self.qcrit_fC[end]), float(self.rate[end] * (sigma_cm2 / self.beam_cm2[end]) ** power)

    def sensitivity(self, charge_fC: float) -> float:
        """The relative change of the rate for one of the cross section."""
        near = np.clip([charge_fC / 1.1, charge_fC * 1.1], self.qcrit_fC[0], self.qcrit_fC[-1])
        values = np.array([[at_charge(self.qcrit_fC, curve, q) for q in near] for curve in (self.rate, self.beam_cm2)])
        if values.min() <= 0 or values[1, 0] <= values[1, 1]:
            return 1.0
        return float(np.log(values[0, 0] / values[0, 1]) / np.log(values[1, 0] / values[1, 1]))


def _error_shares(response: Response, flux: Flux, charge_fC: float) -> Floats:
    """The relative error that each tabulated energy gives an integral. Different energies are independent."""
    parts, sigma = response.contributions(flux), response.sigma_cm2
    errors = parts * np.divide(response.error_cm2, sigma, out=np.zeros(sigma.shape), where=sigma > 0)
    at_fit = [np.interp(charge_fC, response.qcrit_fC, row) for row in (parts.sum(axis=0), *errors)]
    return np.array(at_fit[1:]) / at_fit[0] if at_fit[0] else np.zeros(sigma.shape[0])


def _widened(measured: Interval, log_half_width: float) -> list[float]:
    """The two ends, with a further error joined in quadrature on a logarithmic scale."""
    assert measured.value and measured.lower and measured.upper
    below, above = (
        math.hypot(math.log(end / measured.value), log_half_width) for end in (measured.lower, measured.upper)
    )
    return [measured.value * math.exp(-min(below, 100)), measured.value * math.exp(min(above, 100))]


def one_shot(response: Response, beam: Flux, measured_cm2: Interval, site: Flux, confidence: float = 0.95) -> OneShot:
    """Fix the critical charge by one measurement (Eq. 3), and integrate the response at it over a site (Eq. 4).

    Parameters
    ----------
    beam : its fluence for each unit of the fluence by which the cross section was measured.
    measured_cm2 : with its interval at this confidence. An upper limit gives one on the rate.
    site : the flux.

    An error of the response at an energy that beam and site share moves both integrals, and partly cancels.
    """
    curves = _Calibration(response.qcrit_fC, response.folded(beam), response.folded(site))
    if not curves.beam_cm2.any():
        raise InputError("the response is zero for this beam at every charge. Use a faster beam, or more energies")
    highest_cm2 = measured_cm2.value or max(measured_cm2.upper or 0.0, curves.beam_cm2[-1])
    charge_fC = fitted_charge_fC(curves.qcrit_fC, curves.beam_cm2, highest_cm2)
    rate = at_charge(curves.qcrit_fC, curves.rate, charge_fC)
    of_beam, of_site = (_error_shares(response, flux, charge_fC) for flux in (beam, site))
    error = float(np.linalg.norm(of_site - curves.sensitivity(charge_fC) * of_beam))
    quantile = normal_quantile(confidence)
    if measured_cm2.value is None:
        return OneShot(Interval(None, charge_fC), Interval(None, 0.0, rate * math.exp(quantile * error)), error)
    if measured_cm2.upper is None:
        return OneShot(Interval(charge_fC), Interval(rate), error)
    ends_cm2 = _widened(measured_cm2, quantile * float(np.linalg.norm(of_beam)))
    most_fC, least_fC = (curves.solve(end)[0] for end in ends_cm2)
    counted = Interval(rate, *(max(curves.solve(end)[1], rate * 1e-30) for end in _widened(measured_cm2, 0.0)))
    return OneShot(
        Interval(charge_fC, least_fC, most_fC),
        Interval(rate, *_widened(counted, quantile * error)),
        error,
        off_grid=bool(ends_cm2[0] < curves.beam_cm2[-1] or ends_cm2[1] > curves.beam_cm2[0]),
    )


def share_between(response: Response, flux: Flux, charge_fC: float, low_MeV: float, high_MeV: float) -> float:
    """The share of the upsets that these energies cause. For the peak of a beam, this is the factor a of Eq. 2."""
    part, whole = (
        at_charge(response.qcrit_fC, response.folded(f), charge_fC) for f in (flux.between(low_MeV, high_MeV), flux)
    )
    return min(part / whole, 1.0) if whole else 0.0
