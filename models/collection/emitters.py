"""Things on a chip that give off alphas. Heights run up from the top of the silicon."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from sercat.models.arrays import Floats, Mask
from sercat.models.constants import read_table
from sercat.models.errors import InputError
from sercat.models.stopping.materials import ALPHA, Material
from sercat.models.stopping.power import range_table
from sercat.models.units import UM2_PER_CM2, UM_PER_CM

Shape = Literal["bar", "cylinder", "sphere"]
Triple = tuple[float, float, float]


@cache
def _lines() -> dict[str, list[tuple[float, float]]]:
    lines: dict[str, list[tuple[float, float]]] = {}
    for row in read_table("alpha_lines.csv"):
        lines.setdefault(row["emitter"], []).append((float(row["energy_MeV"]), float(row["alphas_per_decay"])))
    return lines


def emitter_names() -> list[str]:
    return sorted(_lines())


def alpha_lines(mix: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Energies in MeV, and each one's share of the alphas. `mix` has the activities of the chains' parents."""
    for name in mix.keys() - _lines().keys():
        raise InputError(f'there is no emitter "{name}": use {", ".join(emitter_names())}')
    energy_MeV, alphas = np.array([(e, n * mix[name]) for name in sorted(mix) for e, n in _lines()[name]]).T
    return energy_MeV.copy(), alphas / alphas.sum()


@dataclass(frozen=True)
class Body:
    """Copies of one shape. `size_um` is that of the box around it, and a cylinder stands upright.

    With a wall it is hollow, with the layers inside: a cylinder is then a tube, and a bar or a sphere a shell.
    `emission_per_cm2_h` is what a detector counts over a thick, flat sample of the material, above its threshold.
    """

    name: str
    shape: Shape
    material: Material
    middles_um: tuple[Triple, ...]
    size_um: Triple
    emitter: tuple[tuple[str, float], ...]
    emission_per_cm2_h: float
    detector_threshold_MeV: float = 0.0
    wall_um: float | None = None

    def __post_init__(self) -> None:
        across_um = min(self.size_um[:2] if self.shape == "cylinder" else self.size_um)
        if self.wall_um is not None and 2 * self.wall_um >= across_um:
            raise InputError(
                f'the wall of "{self.name}" leaves no hollow in {across_um:g} um: leave it out for a solid'
            )
        if min(middle[2] for middle in self.middles_um) - self.size_um[2] / 2 < -1e-9:
            raise InputError(f'"{self.name}" reaches below the top of the silicon: raise it')
        if self.detector_threshold_MeV >= alpha_lines(dict(self.emitter))[0].max():
            raise InputError(f'no alpha of "{self.name}" lies above the threshold of its detector: lower that')

    @property
    def outer_area_um2(self) -> float:
        """Of one copy, with a tube's ends closed."""
        x, y, height = self.size_um
        areas = {"bar": 2 * (x * y + y * height + height * x), "cylinder": math.pi * x * (height + x / 2)}
        return areas.get(self.shape, math.pi * x * x)

    def _holds(self, offset_um: Floats) -> Mask:
        """Whether points, each measured from the middle of a copy, lie in its material."""

        def within(inset_um: float) -> Mask:
            half_um = np.divide(self.size_um, 2) - [inset_um, inset_um, inset_um * (self.shape != "cylinder")]
            scaled = offset_um / half_um
            round_axes = {"bar": 0, "cylinder": 2, "sphere": 3}[self.shape]
            return np.asarray((np.abs(scaled).max(axis=1) < 1) & ((scaled[:, :round_axes] ** 2).sum(axis=1) < 1))

        return within(0.0) & ~within(self.wall_um) if self.wall_um else within(0.0)

    def overlaps(self, other: "Body") -> bool:
        """Probes the space that the boxes around two copies share, so a sliver may pass."""
        probes = (np.indices((9, 9, 9)).reshape(3, -1).T + 0.5) / 9
        own_half_um, half_um = np.divide(self.size_um, 2), np.divide(other.size_um, 2)
        for middle_um in np.array(self.middles_um):
            offsets_um = np.array(other.middles_um) - middle_um
            low, high = np.maximum(-own_half_um, offsets_um - half_um), np.minimum(own_half_um, offsets_um + half_um)
            for copy in np.flatnonzero((high - low).min(axis=1) > 1e-6):
                points_um = low[copy] + probes * (high - low)[copy]
                if np.any(self._holds(points_um) & other._holds(points_um - offsets_um[copy])):
                    return True
        return False

    def range_um(self, energy_MeV: Floats | float) -> Floats:
        return range_table(ALPHA, self.material).range_g_cm2(energy_MeV) / self.material.density_g_cm3 * UM_PER_CM

    @property
    def alphas_per_um3_h(self) -> float:
        """A thick sample gives off a quarter of the alphas born within a range of its surface, less the slowest."""
        energy_MeV, share = alpha_lines(dict(self.emitter))
        seen_um = share @ (self.range_um(energy_MeV) - self.range_um(self.detector_threshold_MeV)).clip(0)
        return float(4 * self.emission_per_cm2_h / UM2_PER_CM2 / seen_um)


@dataclass(frozen=True)
class Package:
    """The bodies over a chip, which runs from the origin to `chip_um`. Each also absorbs the others' alphas."""

    chip_um: tuple[float, float]
    bodies: tuple[Body, ...]
