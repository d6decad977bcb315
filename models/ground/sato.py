"""Cosmic-ray neutrons and protons in the atmosphere, from sea level to 20 km.

The formulas are those of Sato et al., Radiat. Res. 170 (2008) 244, and of Sato and Niita, Radiat. Res. 166 (2006) 544,
taken second-hand. The coefficients keep the papers' names. Fluxes are omnidirectional.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.errors import require_range

NEUTRON_GRID_MEV = np.geomspace(1e-9, 1e5, 701)
PROTON_GRID_MEV = np.geomspace(1, 1e5, 251)
USUAL_WATER_FRACTION = 0.15

_PROTON_MEV = 938.27
_THERMAL_MEV = 2.5e-8
_QUIET_MV, _ACTIVE_MV = 400.0, 1200.0  # the potentials at which the papers' two sets were fitted


@cache
def _coefficients() -> dict[tuple[str, str, str], tuple[float, ...]]:
    return {
        (row["particle"], row["name"], row["solar"]): tuple(float(row[f"k{k}"]) for k in range(1, 6) if row[f"k{k}"])
        for row in read_table("sato_2008.csv")
    }


@dataclass(frozen=True)
class _Place:
    """The coefficients of one particle, at a depth and a cutoff."""

    particle: str
    depth_g_cm2: float
    cutoff_GV: float

    @classmethod
    def checked(cls, particle: str, depth_g_cm2: float, cutoff_GV: float) -> "_Place":
        require_range("atmospheric depth", depth_g_cm2, 50, 1150, "g/cm2")
        require_range("cutoff rigidity", cutoff_GV, 0, 20, "GV")
        return cls(particle, depth_g_cm2, max(cutoff_GV, 1.0))  # below 1 GV the air itself is the cutoff

    def listed(self, name: str, solar: str = "") -> tuple[float, ...]:
        return _coefficients()[self.particle, name, solar]

    def value(self, name: str, solar: str = "") -> float:
        if len(row := self.listed(name, solar)) == 1:
            return row[0]
        k1, k2, k3, k4, k5 = row
        return float(k1 + k2 * self.cutoff_GV + k3 / (1 + np.exp((self.cutoff_GV - k4) / k5)))

    def values(self, names: str, solar: str = "") -> list[float]:
        return [self.value(name, solar) for name in names.split()]

    def _level_at(self, names: str, solar: str) -> float:
        scale, fall, share, rise = self.values(names, solar)
        return float(scale * (np.exp(-fall * self.depth_g_cm2) - share * np.exp(-rise * self.depth_g_cm2)))

    def level(self, names: str, modulation_MV: float) -> float:
        """How the secondaries grow and die away with depth, between the quiet and the active sun."""
        quiet, active = self._level_at(names, "min"), self._level_at(names, "max")
        power = self.value("f0") + self.value("f1") * self.depth_g_cm2
        way = (modulation_MV**power - _QUIET_MV**power) / (_ACTIVE_MV**power - _QUIET_MV**power)
        return float(quiet + (active - quiet) * way)


def _free_air_shape(energy_MeV: Floats, place: _Place) -> Floats:
    """For each unit of lethargy."""
    depth = place.depth_g_cm2
    a5, a6, a7, a8, a9, a10, a11, a12 = place.values("a5 a6 a7 a8 a9 a10 a11 a12")
    c1, c2, c3, c5, c6, c7, c8, c9, c10, c11 = place.values("c1 c2 c3 c5 c6 c7 c8 c9 c10 c11")
    c4 = a5 + a6 * depth / (1 + a7 * np.exp(a8 * depth))
    c12 = a9 * (np.exp(-a10 * depth) + a11 * np.exp(-a12 * depth))
    evaporation = c1 * (energy_MeV / c2) ** c3 * np.exp(-energy_MeV / c2)
    cascade = c4 * np.exp(-(np.log10(energy_MeV / c5) ** 2) / (2 * np.log10(c6) ** 2))
    window = (1 + np.tanh(c9 * np.log10(energy_MeV / c10))) * (1 - np.tanh(c11 * np.log10(energy_MeV / c12)))
    return np.asarray(evaporation + cascade + c7 * np.log10(energy_MeV / c8) * window)


def _ground_factor(energy_MeV: Floats, place: _Place, water: float) -> Floats:
    g1, g2, g4 = place.values("g1 g2 g4")
    offset, height, damping = place.listed("h3")
    g3, g5 = offset + height / (water + damping), np.polynomial.polynomial.polyval(water, place.listed("h5"))
    return np.asarray(10 ** (g1 + g2 * (np.log10(energy_MeV) - g3) * (1 - np.tanh(g4 * np.log10(energy_MeV / g5)))))


def _thermal_height(place: _Place, water: float) -> float:
    k1, k2, k3, k4, k5 = place.listed("h6")
    return float((k1 + k2 * np.exp(-k3 * water)) / (1 + k4 * np.exp(-k5 * water)))


def maxwellian_per_MeV(energy_MeV: ArrayLike) -> Floats:
    """The flux of neutrons at room temperature, normalised to 1."""
    reduced = np.asarray(energy_MeV, float) / _THERMAL_MEV
    return np.asarray(reduced * np.exp(-np.minimum(reduced, 700)) / _THERMAL_MEV)


def neutron_flux_per_cm2_s_MeV(
    energy_MeV: ArrayLike, depth_g_cm2: float, cutoff_GV: float, modulation_MV: float, water_fraction: float | None
) -> Floats:
    """Neutrons from thermal energies up.

    Parameters
    ----------
    depth_g_cm2 : the mass of air overhead.
    cutoff_GV : vertical geomagnetic cutoff rigidity.
    modulation_MV : the sun's potential, on Usoskin's scale of 2017.
    water_fraction : of the ground below, by mass; None in free air, which has no thermal peak.
    """
    energy, place = np.asarray(energy_MeV, float), _Place.checked("neutron", depth_g_cm2, cutoff_GV)
    shape = _free_air_shape(energy, place) / energy
    if water_fraction is not None:
        require_range("water fraction", water_fraction, 0, 1)
        thermal = _thermal_height(place, water_fraction) * maxwellian_per_MeV(energy)
        shape = shape * _ground_factor(energy, place, water_fraction) + thermal
    return np.asarray(place.level("a1 a2 a3 a4", modulation_MV) * shape)


def _momentum_GV(energy_MeV: Floats) -> Floats:
    return np.sqrt(energy_MeV * (energy_MeV + 2 * _PROTON_MEV)) / 1e3


def _primary_protons(energy_MeV: Floats, place: _Place, modulation_MV: float) -> Floats:
    a1, a2, a3, a4, a5, a6, a7, a8, a9, a10 = place.values("a1 a2 a3 a4 a5 a6 a7 a8 a9 a10")
    depth = place.depth_g_cm2
    at_top_MeV = energy_MeV + a1 * depth
    interstellar_MeV = at_top_MeV + modulation_MV
    rigidity_GV = _momentum_GV(interstellar_MeV)
    beta = rigidity_GV * 1e3 / (interstellar_MeV + _PROTON_MEV)
    scale = a7 + a8 / (1 + np.exp(np.minimum((interstellar_MeV - a9) / a10, 700)))
    at_top = scale * beta ** (a5 - 1) * rigidity_GV**-a6 * (_momentum_GV(at_top_MeV) / rigidity_GV) ** 2
    return np.asarray(2.325e-7 * np.pi * at_top * (a2 * np.exp(-a3 * depth) + (1 - a2) * np.exp(-a4 * depth)))


def proton_flux_per_cm2_s_MeV(
    energy_MeV: ArrayLike, depth_g_cm2: float, cutoff_GV: float, modulation_MV: float
) -> Floats:
    """Primary protons above the cutoff, and secondary ones below it. The parameters are as for neutrons."""
    energy, place = np.asarray(energy_MeV, float), _Place.checked("proton", depth_g_cm2, cutoff_GV)
    b1, b2, b3, b4 = (np.polynomial.polynomial.polyval(depth_g_cm2, place.listed(f"b{k}")) for k in range(1, 5))
    secondary = place.level("g1 g2 g3 g4", modulation_MV) * b1 * energy**b2 / (1 + b3 * energy**b4)
    a11, a12, a13, a14, a15, a16 = place.values("a11 a12 a13 a14 a15 a16")
    switch_MeV = a13 * (np.hypot(1e3 * place.cutoff_GV, _PROTON_MEV) - _PROTON_MEV - a14 * depth_g_cm2)
    primary_share = (1 + np.tanh(a11 * (energy / max(a15, switch_MeV) - 1))) / 2
    secondary_share = (1 + np.tanh(a12 * (1 - energy / max(a16, switch_MeV)))) / 2
    return np.asarray(_primary_protons(energy, place, modulation_MV) * primary_share + secondary * secondary_share)
