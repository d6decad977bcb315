"""Whether, and when, a carrier under all regions comes back up to them. Private.

Down there only depth matters, so the Laplace transform of the first-passage time is exact, slab by slab. It is inverted
on the fixed Talbot contour of Abate and Valko (2004). A carrier then leaves any doping profile in one jump.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sercat.models.arrays import Floats

Complexes = NDArray[np.complex128]

LOG_FIRST, LOG_STEP = np.log(1e-7), np.log(10) / 25  # of the tables' times in ns, and their spreads in um2
_POINTS = 450
_CONTOUR_POINTS = 20
_AT_LAST_PER_NS = 1e-16


class Substrate(NamedTuple):
    """A row for each level, from the deepest face of a region down. A spread is the integral of D over time.

    `by_time` and `by_spread` hold the share of the carriers that are back by each point. `lost` reach the back first.
    """

    by_time: Floats
    by_spread: Floats
    lost: Floats


def _reaching(diffusivity: Floats, drift: Floats, decay: Complexes, thickness_um: Floats, reflects: bool) -> Complexes:
    """From each level, the chance of reaching the first before decaying. `decay` has a row for each slab."""
    on_value: Complexes | float = 0.0 if reflects else 1.0  # the far face holds on_value u + on_flux D u' = 0
    on_flux, ratios = float(reflects), []
    for slab in reversed(range(thickness_um.size)):
        root = np.sqrt(drift[slab] ** 2 + 4 * diffusivity[slab] * decay[slab])
        rising, falling = (root - drift[slab]) / 2, -(root + drift[slab]) / 2
        at_far, at_near = (np.exp(rate * thickness_um[slab] / diffusivity[slab]) for rate in (falling, -rising))
        mirrored = -at_far * (on_value + on_flux * falling) / (on_value + on_flux * rising)
        near = 1 + mirrored * at_near
        ratios.append((at_far + mirrored) / near)
        on_value, on_flux = -(falling + rising * mirrored * at_near) / near, 1.0
    return np.cumprod([np.ones(decay.shape[1:], complex), *reversed(ratios)], axis=0)


def _contour() -> tuple[Complexes, Complexes]:
    """For each point of the tables, where to evaluate a transform, and the weights that give its running integral."""
    angle = np.arange(1, _CONTOUR_POINTS) * np.pi / _CONTOUR_POINTS
    cotangent, radius = 1 / np.tan(angle), 0.4 * _CONTOUR_POINTS
    node = radius * np.append(1, angle * (cotangent + 1j))
    slope = np.append(0.5, 1 + 1j * (angle + (angle * cotangent - 1) * cotangent))
    points = np.exp(LOG_FIRST + LOG_STEP * np.arange(_POINTS))
    return node / points[:, None], radius / _CONTOUR_POINTS * np.exp(node) * slope / node


def substrate_of(
    diffusivity: Floats, drift: Floats, recombination: Floats, thickness_um: Floats, reflecting_back: bool
) -> Substrate:
    """Of slabs listed downward, in um and ns."""
    nodes, weights = _contour()
    at_last = (recombination + _AT_LAST_PER_NS).astype(complex)
    back = _reaching(diffusivity, drift, at_last, thickness_um, reflecting_back).real.clip(0, 1)
    tables = []
    for pace in (np.ones_like(diffusivity), diffusivity):
        decay = recombination[:, None, None] + pace[:, None, None] * nodes
        share = (_reaching(diffusivity, drift, decay, thickness_um, reflecting_back) @ weights).real
        share[:, -1] = back
        tables.append(np.maximum.accumulate(share.clip(0, back[:, None]), axis=1))
    lost = _reaching(diffusivity[::-1], -drift[::-1], at_last[::-1], thickness_um[::-1], False).real[::-1]
    return Substrate(tables[0], tables[1], lost.clip(0, 1) * (not reflecting_back))
