"""Heavy-ion rates by methods simpler than IRPP."""

import numpy as np

from sercat.models import units
from sercat.models.space.irpp import Volume, threshold_response
from sercat.models.spectra import LetSpectrum
from sercat.models.statistics.weibull import Weibull

PETERSEN_GEO_COEFFICIENT = 485.0  # Petersen (1998), second-hand: GEO at solar minimum, behind 100 mil
GENG_FUNNEL_RATIO = 1320 / 495  # their Eq. 5: the mobility of electrons over that of holes
_FC_PER_UM_AT_LET_1 = units.SILICON_FC_PER_MEV * units.SILICON_G_PER_CM3 * units.MG_PER_G * 1e-4


def charge_fC(let_MeV_cm2_mg: float, volume: Volume) -> float:
    """What an ion leaves in the box and its funnel at normal incidence."""
    return let_MeV_cm2_mg * _FC_PER_UM_AT_LET_1 * (volume.depth_um + volume.funnel_um)


def rpp_rate_per_day(critical_charge_fC: float, sigma_sat_cm2: float, spectrum: LetSpectrum, volume: Volume) -> float:
    """The classic method of Pickel and Blandford (1978, second-hand): one critical charge and one box.

    `sigma_sat_cm2` is the whole sensitive area. It is the box's face, unless the volume has sides of its own.
    """
    response = threshold_response(spectrum, *volume.face_um(sigma_sat_cm2), volume.depth_um, volume.funnel_um)
    return sigma_sat_cm2 * float(response.at(critical_charge_fC / charge_fC(1.0, volume)))


def geng_face_rate_per_day(curve: Weibull, spectrum: LetSpectrum, volume: Volume) -> float:
    """Eq. 4 of Geng et al.: pi f times the integral of the cross section over the flux for each steradian.

    The paper gives no f. It is assumed here to be the box's surface over four times its face, which is exact for a
    flux of which every ion upsets; and the funnel is assumed to deepen that box.
    """
    x_um, y_um = volume.face_um(curve.sigma_sat_cm2)
    geometry = (x_um * y_um + (x_um + y_um) * (volume.depth_um + volume.funnel_um)) / (2 * x_um * y_um)
    let = np.geomspace(max(curve.onset, 1e-4), max(spectrum.let_MeV_cm2_mg[-1], curve.onset + 1) * 1.001, 2000)
    flux_per_sr = -np.diff(spectrum.flux_above_per_cm2_s(let)) / units.SPHERE_SR
    return float(np.pi * geometry * curve.sigma_cm2(np.sqrt(let[1:] * let[:-1])) @ flux_per_sr) * units.SECONDS_PER_DAY


def petersen_rate_per_day(curve: Weibull, coefficient: float = PETERSEN_GEO_COEFFICIENT) -> float:
    """The figure of merit: C sigma_sat / L25^2, where the curve has a quarter of sigma_sat at the LET L25."""
    return coefficient * curve.sigma_sat_cm2 / float(curve.reaches(0.25)) ** 2
