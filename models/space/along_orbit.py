"""A part's rate from place to place: trapped protons at each point, and cosmic rays at each point's cutoff."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.solar_activity import Sun
from sercat.models.space import environment
from sercat.models.space.geomagnetic import Transmission, mcilwain_shell, shell_cutoff_GV, unshadowed_share
from sercat.models.space.orbits import coordinates_of, position_of
from sercat.models.space.sectors import Sectors
from sercat.models.space.trapped_protons import Phase, ap8_local_flux_above_per_cm2_s
from sercat.models.spectra import EnergySpectrum, LetSpectrum
from sercat.models.statistics.curve import AnyCrossSection
from sercat.models.units import SECONDS_PER_DAY

_CUTOFFS_GV = np.append(0.0, np.geomspace(0.55, 16, 14))
_OUTSIDE_EDGES_MEV = np.geomspace(0.1, 3000, 301)


@dataclass(frozen=True)
class Exposure:
    """What a part behind one shield meets at some positions, in Earth radii.

    `trapped` is the phase of AP8, if any, and `drift_deg` how far west and north its protons are shifted.
    """

    position: Floats
    shield: Sectors
    sun: Sun
    trapped: Phase | None
    drift_deg: tuple[float, float] = (0.0, 0.0)

    def elsewhere(self, position: Floats, drift_deg: tuple[float, float]) -> Self:
        other = replace(self, position=position, drift_deg=drift_deg)
        placeless = ("_behind_shield", "_ions", "_cosmic_protons")
        vars(other).update({name: getattr(self, name) for name in placeless})
        return other

    @cached_property
    def _trapped_per_cm2_s(self) -> Floats:
        """Outside the shield, for each position and bin of energy."""
        if self.trapped is None:
            return np.zeros((len(self.position), _OUTSIDE_EDGES_MEV.size - 1))
        (latitude_deg, longitude_deg, radius), (west_deg, north_deg) = coordinates_of(self.position), self.drift_deg
        undrifted = position_of(latitude_deg - north_deg, longitude_deg + west_deg, radius)
        return np.asarray(-np.diff(ap8_local_flux_above_per_cm2_s(undrifted, self.trapped, _OUTSIDE_EDGES_MEV)))

    def trapped_flux_per_cm2_s(self, above_MeV: float) -> Floats:
        """Outside the shield."""
        return np.asarray(self._trapped_per_cm2_s[:, above_MeV <= _OUTSIDE_EDGES_MEV[:-1]].sum(axis=1))

    @cached_property
    def _behind_shield(self) -> Floats:
        """For each bin outside, where its protons end up among the bins inside."""
        low, high = _OUTSIDE_EDGES_MEV[:-1], _OUTSIDE_EDGES_MEV[1:]
        bins = (EnergySpectrum.from_bins([a], [b], [1.0]) for a, b in zip(low, high, strict=True))
        return np.array([environment.shielded_proton_flux_per_cm2_s(one, self.shield) for one in bins])

    def trapped_rate_per_day(self, curve: AnyCrossSection) -> Floats:
        edges_MeV = environment.PROTON_BIN_EDGES_MEV
        sigma_cm2 = self._behind_shield @ curve.sigma_cm2((edges_MeV[1:] + edges_MeV[:-1]) / 2)
        return np.asarray(self._trapped_per_cm2_s @ sigma_cm2 * SECONDS_PER_DAY)

    def _fields(self) -> list[Transmission]:
        return [Transmission(np.array([cutoff_GV]), np.ones(1), 0.0) for cutoff_GV in _CUTOFFS_GV]

    @cached_property
    def _ions(self) -> list[LetSpectrum]:
        return [environment.cosmic_let_spectrum(field, self.shield, self.sun) for field in self._fields()]

    @cached_property
    def _cosmic_protons(self) -> list[EnergySpectrum]:
        fluxes = (environment.cosmic_proton_flux_per_cm2_s(field, self.shield, self.sun) for field in self._fields())
        return [environment.proton_spectrum(flux) for flux in fluxes]

    def _at_local_cutoffs(self, rates_per_day: list[float]) -> Floats:
        cutoff_GV = shell_cutoff_GV(mcilwain_shell(self.position))
        log_rate = np.interp(cutoff_GV, _CUTOFFS_GV, np.log(np.maximum(rates_per_day, 1e-300)))
        return np.asarray(np.where(log_rate > -600, np.exp(log_rate), 0.0) * unshadowed_share(self.position))

    def ion_rate_per_day(self, rate_in: Callable[[LetSpectrum], float]) -> Floats:
        return self._at_local_cutoffs([rate_in(ions) for ions in self._ions])

    def cosmic_proton_rate_per_day(self, rate_in: Callable[[EnergySpectrum], float]) -> Floats:
        return self._at_local_cutoffs([rate_in(protons) for protons in self._cosmic_protons])
