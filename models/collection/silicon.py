"""How doping sets the motion and the lifetime of excess carriers in silicon at 300 K. All constants are second-hand."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sercat.models.arrays import Floats
from sercat.models.errors import InputError

_THERMAL_V = 0.02585
_LIGHTLY_DOPED_LIFETIME_NS, _LIFETIME_KNEE_PER_CM3 = 1e4, 1e16  # Scharfetter's relation, with the usual values
_AUGER_CM6_PER_NS = 9.9e-41  # Dziewior and Schmid (1977), for p-type silicon


def ambipolar_diffusivity_cm2_s(doping_per_cm3: ArrayLike) -> Floats:
    """Of electrons and holes that move together, from the mobilities of Arora, Hauser and Roulston (1982).

    >>> round(float(ambipolar_diffusivity_cm2_s(1e15)))
    18
    """
    doping = np.asarray(doping_per_cm3, float)
    electron_cm2_V_s = 88 + 1252 / (1 + (doping / 1.26e17) ** 0.88)
    hole_cm2_V_s = 54.3 + 407 / (1 + (doping / 2.35e17) ** 0.88)
    return np.asarray(_THERMAL_V * 2 * electron_cm2_V_s * hole_cm2_V_s / (electron_cm2_V_s + hole_cm2_V_s))


def recombination_per_ns(doping_per_cm3: ArrayLike) -> Floats:
    """One over the lifetime: through traps, and by the Auger effect."""
    doping = np.asarray(doping_per_cm3, float)
    return np.asarray(
        (1 + doping / _LIFETIME_KNEE_PER_CM3) / _LIGHTLY_DOPED_LIFETIME_NS + _AUGER_CM6_PER_NS * doping**2
    )


@dataclass(frozen=True)
class Doping:
    """Of one type, against depth: exponential between the points, and level beyond them.

    Its gradient makes a built-in field, in which carriers drift toward lighter doping at D d(ln N)/dz. A diffusivity
    or a lifetime that is given holds at every depth, in place of the doping's own; a lifetime may be infinite.
    """

    depth_um: tuple[float, ...] = (0.0,)
    per_cm3: tuple[float, ...] = (1e15,)
    diffusivity_cm2_s: float | None = None
    lifetime_ns: float | None = None

    def __post_init__(self) -> None:
        if len(self.depth_um) != len(self.per_cm3) or not self.per_cm3 or min(self.per_cm3) <= 0:
            raise InputError("doping needs one or more depths, each with a concentration above zero")
        if np.any(np.diff(self.depth_um) <= 0):
            raise InputError("the depths of the doping must rise from point to point")

    def log_at(self, depth_um: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(depth_um, float), self.depth_um, np.log(self.per_cm3)))

    def diffusivity_um2_ns(self, depth_um: ArrayLike) -> Floats:
        own_cm2_s = ambipolar_diffusivity_cm2_s(np.exp(self.log_at(depth_um)))
        return 0.1 * (np.full_like(own_cm2_s, self.diffusivity_cm2_s) if self.diffusivity_cm2_s else own_cm2_s)

    def recombination_per_ns(self, depth_um: ArrayLike) -> Floats:
        own = recombination_per_ns(np.exp(self.log_at(depth_um)))
        return np.full_like(own, 1 / self.lifetime_ns) if self.lifetime_ns else own
