"""The response of one box of silicon to nucleons, and what follows from it for a heavy-ion curve.

`constants/box_responses.csv` holds the transport's results for many boxes, so that using them needs no simulation.
`benchmarks/tabulate_boxes.py` writes it.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.constants import read_table
from sercat.models.space.irpp import Volume, areas_spanning
from sercat.models.space.simple_rates import charge_fC
from sercat.models.statistics.weibull import Weibull
from sercat.models.transport._monotone import MonotoneCubic
from sercat.models.units import UM2_PER_CM2

DEPTHS_UM = np.array([0.01, 0.03, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 100])
ASPECTS = np.array([0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100, 10_000])  # the side of the face over the depth
ENERGIES_MEV = np.array([1.0, 2, 4, 7, 10, 14, 20, 30, 50, 100, 200, 500, 1000])
THRESHOLD_LETS = np.array(
    [0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 6.5, 8, 10, 12, 15, 20, 25, 30, 40, 60, 100, 200]
)
_SILICON_AROUND_UM = 50.0
_FINE_LETS = np.geomspace(THRESHOLD_LETS[0], THRESHOLD_LETS[-1], 300)
# Between thresholds, interpolation is in this power of the response: nearly a logarithm, which still takes zeros.
_POWER = 0.1
# Between boxes, so low a power lets one box's zero drag down the tail. This one best restores boxes that are left out.
_BOX_POWER = 0.25
# The weight of each threshold, on a straight line in the logarithm, at the centre of each step of `_FINE_LETS`.
_TO_FINE_CENTRES = np.column_stack(
    [
        np.interp(np.log(_FINE_LETS[1:] * _FINE_LETS[:-1]) / 2, np.log(THRESHOLD_LETS), one_threshold)
        for one_threshold in np.eye(THRESHOLD_LETS.size)
    ]
)


def simulate_box(side_um: float, depth_um: float, energies_MeV: Floats, histories: int, seed: int = 0) -> Floats:
    """The cross section over the area of the face, by energy and by `THRESHOLD_LETS`, from the transport itself."""
    # Here, since these load the compiler.
    from sercat.models.stopping.materials import material
    from sercat.models.transport import neutrons, stack

    box = stack.Box((0, side_um), (0, side_um), (_SILICON_AROUND_UM, _SILICON_AROUND_UM + depth_um))
    silicon = stack.Layer("silicon", material("silicon"), 2 * _SILICON_AROUND_UM + depth_um)
    cell = stack.Stack((silicon,), stack.Cell(0, (stack.Volume(box),)))
    charges_fC = THRESHOLD_LETS * charge_fC(1.0, Volume(depth_um))
    found = neutrons.simulate_response(cell, energies_MeV, charges_fC, histories=histories, seed=seed)
    return found.response.sigma_cm2 * UM2_PER_CM2 / side_um**2


@cache
def _table() -> Floats:
    """By depth, aspect, energy and threshold."""
    values = np.array([list(row.values())[3:] for row in read_table("box_responses.csv")], float)
    return np.asarray(values.reshape(DEPTHS_UM.size, ASPECTS.size, ENERGIES_MEV.size, -1) ** _BOX_POWER)


def _log_openness(aspect: Floats | float) -> Floats:
    """A scale that levels off as the response does, when a box widens into a slab."""
    return np.asarray(-np.log1p(1 / np.sqrt(aspect)))


@cache
def _by_depth() -> MonotoneCubic:
    return MonotoneCubic(np.log(DEPTHS_UM), _table())


@lru_cache(maxsize=64)
def _by_openness(depth_um: float) -> MonotoneCubic:
    """Cubic, since straight lines between the boxes would always lie low."""
    log_depth = np.log(np.clip(depth_um, DEPTHS_UM[0], DEPTHS_UM[-1]))
    return MonotoneCubic(_log_openness(ASPECTS), _by_depth().at(log_depth))


@dataclass(frozen=True)
class SquareBox:
    """IRPP's box, as one with a square face of the same area. A funnel deepens it."""

    side_um: float
    depth_um: float

    @classmethod
    def of(cls, volume: Volume, sigma_sat_cm2: float) -> "SquareBox":
        return cls(float(np.sqrt(np.prod(volume.face_um(sigma_sat_cm2)))), volume.depth_um + volume.funnel_um)

    @property
    def is_tabulated(self) -> bool:
        """A wider box than the table's is a slab, as its widest is."""
        return bool(DEPTHS_UM[0] <= self.depth_um <= DEPTHS_UM[-1] and self.side_um >= ASPECTS[0] * self.depth_um)

    def tabulated_response(self) -> Floats:
        """As `simulate_box` gives it at `ENERGIES_MEV`."""
        aspect = np.clip(self.side_um / self.depth_um, ASPECTS[0], ASPECTS[-1])
        return np.asarray(
            np.maximum(_by_openness(self.depth_um).at(float(_log_openness(aspect))), 0) ** (1 / _BOX_POWER)
        )


def _at_fine_centres(response: Floats) -> Floats:
    return np.asarray((_TO_FINE_CENTRES @ response.T**_POWER) ** (1 / _POWER))


def _sensitive_cm2(parameters: Floats) -> Floats:
    return np.diff(Weibull.sigma_of_rows_cm2(_FINE_LETS[1:], parameters), prepend=0.0)


def folded_with_thresholds_cm2(curve: Weibull, response: Floats) -> Floats:
    """The mean of a box's response, at each of its energies, over the thresholds that a heavy-ion curve spreads."""
    return np.asarray(_sensitive_cm2(curve.parameters) @ _at_fine_centres(response))


def nucleon_sigma_cm2(curve: Weibull, volume: Volume) -> Floats:
    """The cross section for protons or neutrons at `ENERGIES_MEV` that a heavy-ion curve implies.

    Parameters
    ----------
    curve : cross section against LET at normal incidence, taken as a spread of critical charges.
    volume : the sensitive box, as IRPP takes it.
    """
    return folded_with_thresholds_cm2(curve, SquareBox.of(volume, curve.sigma_sat_cm2).tabulated_response())


def nucleon_sigma_range_cm2(region: Floats, volume: Volume) -> tuple[Floats, Floats]:
    """The least and the greatest at each energy, over rows of (sigma_sat, onset, width, shape)."""
    sensitive_cm2, rough_cm2 = _sensitive_cm2(region), np.zeros((len(region), ENERGIES_MEV.size))
    for area_cm2, near, weight in areas_spanning(region[:, 0]):
        response = SquareBox.of(volume, area_cm2).tabulated_response()
        rough_cm2[near] += weight[:, None] * (sensitive_cm2[near] @ _at_fine_centres(response))
    outermost = np.unique([rough_cm2.argmin(axis=0), rough_cm2.argmax(axis=0)])
    sigma_cm2 = np.array([nucleon_sigma_cm2(Weibull(*row), volume) for row in region[outermost].tolist()])
    return sigma_cm2.min(axis=0), sigma_cm2.max(axis=0)
