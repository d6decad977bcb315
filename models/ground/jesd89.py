"""The JESD89 spectrum of cosmic-ray neutrons, and its scaling to a site.

The formulas are those of Gordon et al., IEEE Trans. Nucl. Sci. 51 (2004) 3427, taken second-hand.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.errors import require_range

Solar = Literal["min", "mid", "max"]

SEA_LEVEL_DEPTH_G_CM2 = 1033.2
ENERGY_GRID_MEV = np.geomspace(0.1, 1e5, 601)

_ATTENUATION_G_CM2 = 131.3
_BAR_PER_G_CM2 = 9.8025e-4


def reference_flux_per_cm2_s_MeV(energy_MeV: ArrayLike) -> Floats:
    """New York, sea level, outdoors, mid solar activity. It has no thermal part."""
    log_energy = np.log(np.asarray(energy_MeV, float))
    cascade = 1.006e-6 * np.exp(-0.35 * log_energy**2 + 2.1451 * log_energy)
    evaporation = 1.011e-3 * np.exp(-0.4106 * log_energy**2 - 0.667 * log_energy)
    return np.asarray(cascade + evaporation)


def _dorman(alpha: float, k: float, cutoff_GV: float) -> float:
    return float(-np.expm1(-alpha / cutoff_GV**k)) if cutoff_GV > 1e-6 else 1.0


def site_factor(depth_g_cm2: float, cutoff_GV: float, solar: Solar = "mid") -> float:
    """The flux at a site over the reference flux.

    Parameters
    ----------
    depth_g_cm2 : the mass of air overhead.
    cutoff_GV : vertical geomagnetic cutoff rigidity.
    solar : `min` is the quiet sun, with the most neutrons; `mid` is the mean of `min` and `max`.

    >>> round(site_factor(1033.2, 2.08), 4)
    0.9996
    """
    require_range("atmospheric depth", depth_g_cm2, 50, 1150, "g/cm2")
    require_range("cutoff rigidity", cutoff_GV, 0, 20, "GV")
    pressure_bar = _BAR_PER_G_CM2 * depth_g_cm2
    alpha_quiet = np.exp(1.84 + 0.094 * pressure_bar - 0.09 * np.exp(-11 * pressure_bar))
    k_quiet = 1.4 - 0.56 * pressure_bar + 0.24 * np.exp(-8.8 * pressure_bar)
    alpha_active = np.exp(1.93 + 0.15 * pressure_bar - 0.18 * np.exp(-10 * pressure_bar))
    k_active = 1.32 - 0.49 * pressure_bar + 0.18 * np.exp(-9.5 * pressure_bar)
    quiet = 1.098 * _dorman(alpha_quiet, k_quiet, cutoff_GV)
    equal_at_50_GV = _dorman(alpha_quiet, k_quiet, 50) / _dorman(alpha_active, k_active, 50)
    active = 1.098 * _dorman(alpha_active, k_active, cutoff_GV) * equal_at_50_GV
    geomagnetic = {"min": quiet, "max": active, "mid": (quiet + active) / 2}[solar]
    return float(np.exp((SEA_LEVEL_DEPTH_G_CM2 - depth_g_cm2) / _ATTENUATION_G_CM2)) * geomagnetic
