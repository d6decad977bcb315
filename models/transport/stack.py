"""A stack of layers, and the cell that repeats in one of them. Depth runs down from the front."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal, Self

import numpy as np

from sercat.models.errors import InputError, require_range
from sercat.models.stopping.materials import Material, material

Role = Literal["board", "package", "metal", "oxide", "silicon"]
Detail = Literal["detailed", "medium", "coarse"]
Side = Literal["front", "back"]
Span = tuple[float, float]

_MOST_TERMS = 2000


@dataclass(frozen=True)
class Layer:
    role: Role
    material: Material
    thickness_um: float


def has_package(layers: tuple[Layer, ...]) -> bool:
    return any(layer.role == "package" and layer.material != material("silicon") for layer in layers)


@dataclass(frozen=True)
class Box:
    """`depth_um` starts at the top of the cell's layer."""

    x_um: Span
    y_um: Span
    depth_um: Span

    @property
    def spans(self) -> tuple[Span, Span, Span]:
        return self.x_um, self.y_um, self.depth_um

    def shared_with(self, other: "Box") -> "Box | None":
        spans = [(max(a[0], b[0]), min(a[1], b[1])) for a, b in zip(self.spans, other.spans, strict=True)]
        return Box(*spans) if all(high - low > 1e-9 for low, high in spans) else None


@dataclass(frozen=True)
class Volume:
    box: Box
    efficiency: float = 1.0


@dataclass(frozen=True)
class Cell:
    """One bit. Without a pitch it stands alone, and reactions may be confined to a radius about its centre.

    Where volumes overlap, either their efficiencies add, or the highest holds.
    """

    layer: int
    volumes: tuple[Volume, ...]
    pitch_um: tuple[float, float] | None = None
    reaction_radius_um: float | None = None
    overlap: Literal["add", "highest"] = "add"

    @property
    def bounds(self) -> Box:
        by_axis = zip(*(volume.box.spans for volume in self.volumes), strict=True)
        return Box(*((min(low for low, _ in spans), max(high for _, high in spans)) for spans in by_axis))

    @property
    def doubts(self) -> list[str]:
        """Ways in which the volumes collect some charge more than once."""
        # Wherever boxes overlap, a corner of the overlap is made of their lower ends.
        corners = np.array([[low + 1e-7 for low, _ in volume.box.spans] for volume in self.volumes])
        total = np.zeros((len(self.volumes),) * 3)
        for volume in self.additive_volumes():
            x, y, depth = (
                (low < ends) & (ends < high) for ends, (low, high) in zip(corners.T, volume.box.spans, strict=True)
            )
            total += volume.efficiency * (x[:, None, None] & y[:, None] & depth)
        doubts = []
        if total.max() > 1 + 1e-9:
            doubts.append(f"overlapping volumes add up to an efficiency of {total.max():.3g}")
        if self._meets_next_cell():
            doubts.append("volumes reach into those of the next cell, and both count that charge")
        return doubts

    def _meets_next_cell(self) -> bool:
        if self.pitch_um is None:
            return False
        shifts = [(i * self.pitch_um[0], j * self.pitch_um[1]) for i, j in ((1, 0), (0, 1), (1, 1), (1, -1))]
        boxes = [volume.box for volume in self.volumes]
        return any(
            box.shared_with(Box((b.x_um[0] + dx, b.x_um[1] + dx), (b.y_um[0] + dy, b.y_um[1] + dy), b.depth_um))
            for dx, dy in shifts
            for box in boxes
            for b in boxes
        )

    def additive_volumes(self) -> list[Volume]:
        """Boxes whose efficiencies add up to the cell's at every point. Some may be negative."""
        if self.overlap == "add":
            return list(self.volumes)
        union: defaultdict[Box, float] = defaultdict(float)  # by inclusion and exclusion
        terms: defaultdict[Box, float] = defaultdict(float)
        for volume in sorted(self.volumes, key=lambda volume: -volume.efficiency):
            covered = [
                (common, -sign) for box, sign in union.items() if sign and (common := box.shared_with(volume.box))
            ]
            for box, sign in [(volume.box, 1.0), *covered]:
                union[box] += sign
                terms[box] += sign * volume.efficiency
            if len(union) > _MOST_TERMS:
                raise InputError(f"the volumes overlap in more than {_MOST_TERMS} ways: nest them, or keep them apart")
        return [Volume(box, efficiency) for box, efficiency in terms.items() if abs(efficiency) > 1e-12]


@dataclass(frozen=True)
class Stack:
    """The layers from the front (package) to the back (board), each without end sideways."""

    layers: tuple[Layer, ...]
    cell: Cell

    def __post_init__(self) -> None:
        active, (top_um, bottom_um) = self.layers[self.cell.layer], self.cell.bounds.depth_um
        if active.material != material("silicon"):
            raise InputError(f"the cell's layer is of {active.material.name}, and charge is collected only in silicon")
        if top_um < 0 or bottom_um > active.thickness_um * (1 + 1e-12):
            raise InputError(
                f"the volumes lie from {top_um:g} to {bottom_um:g} um deep,"
                f" outside their layer of {active.thickness_um:g} um"
            )

    @property
    def boundaries_um(self) -> list[float]:
        return list(accumulate((layer.thickness_um for layer in self.layers), initial=0.0))

    @property
    def has_package(self) -> bool:
        return has_package(self.layers)

    def simplified(self, detail: Detail) -> Self:
        """Section III.B of Abe et al.: `medium` makes the whole chip of silicon, and `coarse` everything."""
        replaced = {"detailed": (), "medium": ("metal", "oxide", "silicon"), "coarse": None}[detail]
        layers = (
            replace(layer, material=material("silicon")) if replaced is None or layer.role in replaced else layer
            for layer in self.layers
        )
        return replace(self, layers=tuple(layers))

    def with_volumes_scaled(self, factor: float) -> Self:
        """Every side times the factor: sideways about the middle of the volumes, and down from their top."""
        require_range("volume scale", factor, 0.01, 100)
        if factor == 1:
            return self
        x_um, y_um, depth_um = self.cell.bounds.spans
        anchors = (sum(x_um) / 2, sum(y_um) / 2, depth_um[0])

        def scaled(box: Box) -> Box:
            pairs = zip(anchors, box.spans, strict=True)
            return Box(*((at + (low - at) * factor, at + (high - at) * factor) for at, (low, high) in pairs))

        volumes = tuple(replace(volume, box=scaled(volume.box)) for volume in self.cell.volumes)
        return replace(self, cell=replace(self.cell, volumes=volumes))
