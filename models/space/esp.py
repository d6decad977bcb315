"""The solar protons of a whole mission, at a level of confidence.

Reference: Xapsos et al., IEEE Trans. Nucl. Sci. 47 (2000) 486, as ECSS-E-ST-10-04C (2008) tabulates it.
"""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.errors import require_range


def esp_fluence_above_per_cm2(energy_MeV: ArrayLike, active_years: float, percentile: float) -> Floats:
    """Omnidirectional, at 1 AU. The table spans 1 to 300 MeV, and its slope at each end goes on as a power law.

    Parameters
    ----------
    active_years : the mission's years among the seven active ones of each cycle. The model takes one at least.
    percentile : the chance, in percent, that the fluence is not exceeded.
    """
    require_range("time near solar maximum", active_years, 1, 100, "years")
    require_range("percentile", percentile, 50, 99.9)
    rows = read_table("esp.csv")
    mean_per_cm2, variance = np.array(
        [(row["mean_per_cm2"], row["relative_variance"]) for row in rows if row["mean_per_cm2"]], float
    ).T
    spread = np.sqrt(np.log1p(variance / active_years))
    fluence = active_years * mean_per_cm2 * np.exp(NormalDist().inv_cdf(percentile / 100) * spread - spread**2 / 2)
    faster = fluence[-1] * np.array([row["share_of_100_MeV"] for row in rows if row["share_of_100_MeV"]], float)
    log_fluence = np.log(np.minimum.accumulate(np.append(fluence, faster)))
    log_energy, wanted = np.log([float(row["energy_MeV"]) for row in rows]), np.log(np.asarray(energy_MeV, float))
    slopes = np.diff(log_fluence) / np.diff(log_energy)
    outside = slopes[0] * np.minimum(wanted - log_energy[0], 0) + slopes[-1] * np.maximum(wanted - log_energy[-1], 0)
    return np.asarray(np.exp(np.interp(wanted, log_energy, log_fluence) + outside))
