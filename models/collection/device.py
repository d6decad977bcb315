"""A repeated cell of junctions and insulators in doped silicon. Depth runs down from the top of that silicon."""

from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal, Self

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.collection.silicon import Doping
from sercat.models.errors import InputError
from sercat.models.transport.stack import Layer, Span

RegionKind = Literal["junction", "depletion", "contact", "insulator", "passive"]
Outline = tuple[tuple[float, float], ...]

TOUCHING_UM = 1e-7  # things nearer than this only touch


def rectangle(x_um: Span, y_um: Span) -> Outline:
    return (x_um[0], y_um[0]), (x_um[1], y_um[0]), (x_um[1], y_um[1]), (x_um[0], y_um[1])


@dataclass(frozen=True)
class Region:
    """An upright prism on a triangle or a rectangle.

    Junctions, depletion layers and contacts collect every carrier that reaches them; at a contact with no terminal it
    recombines. An insulator turns carriers back, and no charge is made in it. A passive area is plain silicon.
    `funnel_um` is the length of track, on either side of the region, from which a track that meets it is drained.
    """

    name: str
    kind: RegionKind
    outline_um: Outline
    depth_um: Span
    terminal: str | None = None
    funnel_um: float = 0.0

    @property
    def sides(self) -> Floats:
        """A row for each: the outward normal's x and y, and the distance from the origin along it."""
        corners = np.array(self.outline_um, float)
        normals = (np.roll(corners, -1, axis=0) - corners)[:, ::-1] * [1, -1]
        normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)
        normals *= np.sign(np.sum(normals * (corners - corners.mean(axis=0)), axis=1, keepdims=True))
        return np.column_stack([normals, np.sum(normals * corners, axis=1)])

    def _gaps_um(self, other: Self) -> Floats:
        """How far the other's corners lie outside each side."""
        return np.asarray(self.sides[:, :2] @ np.array(other.outline_um).T - self.sides[:, 2:])

    @property
    def narrowest_um(self) -> float:
        return float((-self._gaps_um(self)).max(axis=1).min())

    def overlaps(self, other: Self) -> bool:
        if min(self.depth_um[1], other.depth_um[1]) - max(self.depth_um[0], other.depth_um[0]) < TOUCHING_UM:
            return False
        return all(a._gaps_um(b).min(axis=1).max() < -TOUCHING_UM for a, b in ((self, other), (other, self)))


@dataclass(frozen=True)
class Device:
    """`layers[active]` is the silicon. A `shared` terminal is one node for all cells, and counts in the struck one.

    Charge in a collecting region, and in a funnel, arrives as an exponential pulse with the given time. At the back,
    carriers are lost unless it reflects. The top of the silicon reflects wherever no region lies.
    """

    layers: tuple[Layer, ...]
    active: int
    pitch_um: tuple[float, float]
    regions: tuple[Region, ...]
    terminals: tuple[str, ...]
    shared: frozenset[str] = frozenset()
    doping: Doping = field(default_factory=Doping)
    reflecting_back: bool = False
    prompt_ns: float = 0.01  # assumed: a micrometre at the saturation velocity
    funnel_ns: float = 0.1  # assumed: the paper gives only fractions of a nanosecond

    def __post_init__(self) -> None:
        for region in self.regions:
            self._check(region)
        for terminal in self.terminals:
            if not any(region.kind == "junction" and region.terminal == terminal for region in self.regions):
                raise InputError(f'the terminal "{terminal}" has no junction: give it one, or leave it out')
        for one, other in combinations(self.regions, 2):
            alike = one.terminal == other.terminal and (one.terminal is not None or one.kind == other.kind)
            if not alike and one.overlaps(other):
                raise InputError(
                    f'the regions "{one.name}" and "{other.name}" overlap, and only those of one terminal, or of one'
                    " kind without a terminal, may. Correct their coordinates"
                )

    def _check(self, region: Region) -> None:
        corners, place = np.array(region.outline_um), f'the region "{region.name}"'
        if corners.min() < -TOUCHING_UM or np.any(corners > np.array(self.pitch_um) + TOUCHING_UM):
            raise InputError(
                f"{place} leaves the cell, which runs from 0 to {self.pitch_um[0]:g} um in x and to"
                f" {self.pitch_um[1]:g} um in y. Draw a region that crosses the edge as two"
            )
        if not 0 <= region.depth_um[0] < region.depth_um[1] <= self.thickness_um + TOUCHING_UM:
            raise InputError(f"{place} leaves the silicon, whose depths run from 0 to {self.thickness_um:g} um")
        if not region.narrowest_um >= 1e-4:
            raise InputError(f"{place} has no area: its corners lie on a line")
        if region.terminal is None and region.kind in ("junction", "depletion"):
            raise InputError(f"{place} collects charge, and needs a terminal")
        if region.terminal is not None and region.kind in ("insulator", "passive"):
            raise InputError(f"{place} collects no charge: leave out its terminal")
        if region.terminal not in (None, *self.terminals):
            raise InputError(
                f'{place} names the terminal "{region.terminal}", and there are {", ".join(self.terminals)}'
            )

    @property
    def thickness_um(self) -> float:
        return self.layers[self.active].thickness_um

    @property
    def area_um2(self) -> float:
        return self.pitch_um[0] * self.pitch_um[1]

    @property
    def usual_step_um(self) -> float:
        """The shortest step that the walk needs beside a wall."""
        return min(min(self.pitch_um) / 120, *(r.narrowest_um / 24 for r in self.regions if r.kind != "passive"))

    def without_funnels(self) -> Self:
        return replace(self, regions=tuple(replace(region, funnel_um=0.0) for region in self.regions))
