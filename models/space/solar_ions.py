"""Protons and heavy ions of CREME96's three solar cases, outside the Earth's field.

Reference: ECSS-E-ST-10-04C (2008), Tables B-9 to B-11, after Tylka et al., IEEE Trans. Nucl. Sci. 44 (1997) 2150.
"""

from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.stopping.materials import Ion
from sercat.models.units import CM2_PER_M2, SPHERE_SR

SolarEvent = Literal["worst-week", "worst-day", "peak-5-min"]
IonCharge = Literal["bare", "partial"]

# What each flux is the mean over (second-hand): a worst week is not seven days, nor a worst day 24 hours.
DURATION_HOURS: dict[str, float] = {"worst-week": 180.0, "worst-day": 18.0, "peak-5-min": 5 / 60}
_CARBON, _CALCIUM = 6, 20


@cache
def _log_spectrum(event: str, element: str) -> tuple[Floats, Floats]:
    rows = [row for row in read_table("solar_ions.csv") if row["case"] == event]
    log_energy, log_flux = np.log([(float(row["energy_MeV_per_u"]), float(row[element])) for row in rows]).T
    return log_energy, log_flux


@cache
def _scalings() -> dict[int, tuple[str, float]]:
    return {int(row["z"]): (row["follows"], float(row["factor"])) for row in read_table("solar_ion_scaling.csv")}


def creme96_flux_per_cm2_s_MeV_u(ion: Ion, energy_MeV_per_u: ArrayLike, event: SolarEvent) -> Floats:
    """Omnidirectional. A power law joins the tabulated points, and the first goes on below 1 MeV/u.

    Only H, He, C, N, O and Fe are CREME96's. The other elements are scaled from these by solar abundances.
    """
    element, factor = _scalings().get(ion.z, ("H", 0.0))
    log_energy, log_flux = _log_spectrum(event, element)
    wanted = np.log(np.asarray(energy_MeV_per_u, float))
    below = np.minimum(wanted - log_energy[0], 0) * (log_flux[1] - log_flux[0]) / (log_energy[1] - log_energy[0])
    per_m2_s_sr = np.exp(np.interp(wanted, log_energy, log_flux, right=-np.inf) + below)
    return np.asarray(factor * per_m2_s_sr * SPHERE_SR / CM2_PER_M2)


def charge_state(ion: Ion, charge: IonCharge) -> float:
    """The partial charges are ASSUMED, after iron's 15 or so in gradual events (Leske et al., second-hand)."""
    if charge == "bare" or ion.z < _CARBON:
        return ion.z
    return 0.85 * ion.z if ion.z <= _CALCIUM else 14.0
