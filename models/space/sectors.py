"""A shield whose thickness depends on direction, as a sector analysis gives it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.errors import require_range
from sercat.models.mixtures import condensed

MAX_SHIELD_G_CM2 = 50.0
_LOG_STEP = 0.1  # of thickness. A flux that falls as its cube is then right to 0.4%
_LEAST_G_CM2 = 1e-9


@dataclass(frozen=True)
class Sectors:
    """Thicknesses of aluminium, and the share of the solid angle that each covers."""

    thickness_g_cm2: Floats
    solid_angle_share: Floats

    @classmethod
    def of(cls, shield_g_cm2: "float | Sectors") -> "Sectors":
        """A number is a shell."""
        if isinstance(shield_g_cm2, Sectors):
            return shield_g_cm2
        require_range("shield", shield_g_cm2, 0, MAX_SHIELD_G_CM2, "g/cm2")
        return cls(np.array([float(shield_g_cm2)]), np.ones(1))

    @classmethod
    def from_table(cls, thickness_g_cm2: Floats, share: Floats) -> Self:
        """Like thicknesses are joined, and those past the greatest that the models take are held at it."""
        log_thickness = np.log(np.clip(thickness_g_cm2, _LEAST_G_CM2, MAX_SHIELD_G_CM2))
        log_thickness, share = condensed(log_thickness, share / share.sum(), _LOG_STEP)
        return cls(np.exp(log_thickness), share)

    def share_below(self, thickness_g_cm2: float) -> float:
        return float(self.solid_angle_share[self.thickness_g_cm2 < thickness_g_cm2].sum())

    def share_above(self, thickness_g_cm2: float) -> float:
        return float(self.solid_angle_share[self.thickness_g_cm2 > thickness_g_cm2].sum())
