"""How each kind of particle comes and goes along an orbit, for a part of which only the mean rate is known."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.solar_activity import SOLAR_ACTIVITY, Sun
from sercat.models.space.along_orbit import Exposure
from sercat.models.space.geomagnetic import mcilwain_shell, shell_cutoff_GV, transmission
from sercat.models.space.orbits import Orbit
from sercat.models.space.sectors import Sectors
from sercat.models.space.trapped_protons import ap8_version

# ASSUMED to stand for any part: protons above 30 MeV, and ions above LET 10, behind 100 mil.
_PROTON_MEV, _LET, _SHIELD_G_CM2 = 30.0, 10.0, 0.6858


@dataclass(frozen=True)
class Variations:
    """Each is the rate at every step of the orbit's track, over its mean."""

    exposure: Exposure
    duration_s: Floats

    def _over_mean(self, rate: Floats) -> Floats:
        return rate / np.average(rate, weights=self.duration_s) if rate.any() else np.ones(rate.size)

    @cached_property
    def trapped_protons(self) -> Floats:
        return self._over_mean(self.exposure.trapped_flux_per_cm2_s(_PROTON_MEV))

    @cached_property
    def protons(self) -> Floats:
        """Trapped and cosmic ones."""
        cosmic = self.exposure.cosmic_proton_rate_per_day(lambda protons: protons.flux_per_cm2_s(_PROTON_MEV))
        return self._over_mean(self.exposure.trapped_flux_per_cm2_s(_PROTON_MEV) + cosmic)

    @cached_property
    def ions(self) -> Floats:
        return self._over_mean(self.exposure.ion_rate_per_day(lambda ions: float(ions.flux_above_per_cm2_s(_LET))))

    @cached_property
    def solar_particles(self) -> Floats:
        """Nearly all come where there is no cutoff."""
        is_open = shell_cutoff_GV(mcilwain_shell(self.exposure.position)) == 0
        return self._over_mean(is_open.astype(float)) if is_open.any() else self.protons


@lru_cache(maxsize=4)
def variations(orbit: Orbit) -> Variations | None:
    """None outside the field, where the rate is steady."""
    if not transmission(orbit).has_cutoff:
        return None
    position, duration_s = orbit.track()
    sun = Sun.of(SOLAR_ACTIVITY["min"])
    return Variations(Exposure(position, Sectors.of(_SHIELD_G_CM2), sun, "min" if ap8_version() else None), duration_s)


def window_means(rate: Floats, duration_s: Floats, window_s: float) -> Floats:
    """The mean rate over a window that opens at each step of a track, which repeats for ever."""
    time_s, events = np.append(0.0, np.cumsum(duration_s)), np.append(0.0, np.cumsum(rate * duration_s))
    if window_s <= duration_s.min():
        return rate
    laps, rest_s = np.divmod(time_s[:-1] + window_s, time_s[-1])
    return np.asarray(np.maximum(laps * events[-1] + np.interp(rest_s, time_s, events) - events[:-1], 0) / window_s)
