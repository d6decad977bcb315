"""Galactic cosmic rays near the Earth, outside its field.

Reference: Matthia et al., Adv. Space Res. 51 (2013) 329, doi:10.1016/j.asr.2012.09.022 (second-hand).
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.errors import require_range
from sercat.models.solar_activity import SOLAR_ACTIVITY as SOLAR_ACTIVITY
from sercat.models.space.geomagnetic import rigidity_GV
from sercat.models.stopping.materials import Ion
from sercat.models.stopping.power import speed
from sercat.models.units import CM2_PER_M2, SPHERE_SR


@cache
def _coefficients() -> dict[Ion, tuple[float, float, float]]:
    return {
        Ion(int(row["z"]), float(row["mass_number"])): (float(row["scale"]), float(row["gamma"]), float(row["alpha"]))
        for row in read_table("cosmic_rays.csv")
    }


def species(z_min: int = 1, z_max: int = 92) -> list[Ion]:
    require_range("lowest Z", z_min, 1, 92)
    require_range("highest Z", z_max, z_min, 92)
    return [ion for ion in _coefficients() if z_min <= ion.z <= z_max]


def matthia_flux_per_cm2_s_MeV_u(ion: Ion, energy_MeV_per_u: ArrayLike, solar_activity: float) -> Floats:
    """Omnidirectional differential flux.

    Parameters
    ----------
    ion : one of `species()`.
    solar_activity : the parameter W, which goes roughly as the sunspot number.
    """
    require_range("solar activity", solar_activity, 0, 200)
    scale, gamma, alpha = _coefficients()[ion]
    rigidity, beta = rigidity_GV(ion, energy_MeV_per_u), speed(energy_MeV_per_u)
    modulation = (rigidity / (rigidity + 0.37 + 3e-4 * solar_activity**1.45)) ** (0.02 * solar_activity + 4.7)
    per_m2_s_sr_GV = scale * beta**alpha * rigidity**-gamma * modulation
    GV_per_MeV_u = ion.mass_u / ion.z * 1e-3 / beta
    return np.asarray(per_m2_s_sr_GV * GV_per_MeV_u * SPHERE_SR / CM2_PER_M2)
