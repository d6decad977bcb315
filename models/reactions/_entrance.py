"""Private. A projectile and its target, before anything has happened."""

import math
from typing import NamedTuple

from sercat.models.reactions._chart import EJECTILE_MEV, EJECTILE_N, EJECTILE_Z, NEUTRON, PROTON
from sercat.models.reactions.events import TARGETS, Projectile
from sercat.models.reactions.masses import mass_MeV

PROJECTILES = {"neutron": NEUTRON, "proton": PROTON}


class Entrance(NamedTuple):
    """`z`, `n` and `mass_MeV` are those of both together. The energy and the momentum are in the laboratory."""

    projectile: int
    energy_MeV: float
    momentum_MeV: float
    z: int
    n: int
    mass_MeV: float
    target_MeV: float

    @property
    def relative_momentum_MeV(self) -> float:
        """That of either in their centre-of-mass frame."""
        return self.momentum_MeV * self.target_MeV / self.mass_MeV


def entrance_of(projectile: Projectile, target: str, energy_MeV: float) -> Entrance:
    kind, (z, a) = PROJECTILES[projectile], TARGETS[target]
    own_MeV, target_MeV = EJECTILE_MEV[kind], mass_MeV(z, a)
    momentum_MeV = math.sqrt(energy_MeV * (energy_MeV + 2 * own_MeV))
    both_MeV = math.sqrt((own_MeV + target_MeV) ** 2 + 2 * target_MeV * energy_MeV)
    both_z, both_n = z + EJECTILE_Z[kind], a - z + EJECTILE_N[kind]
    return Entrance(kind, float(energy_MeV), momentum_MeV, both_z, both_n, both_MeV, target_MeV)


def threshold_MeV(projectile: Projectile, target: str, products_MeV: float) -> float:
    """The projectile's energy at which there is just enough for products of this mass. Negative if any will do."""
    own_MeV, target_MeV = EJECTILE_MEV[PROJECTILES[projectile]], mass_MeV(*TARGETS[target])
    return (products_MeV**2 - (own_MeV + target_MeV) ** 2) / (2 * target_MeV)
