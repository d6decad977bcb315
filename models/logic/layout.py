"""Cells on a die, and where their sensitive zones then lie."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.logic.binding import Design
from sercat.models.logic.functions import state_of
from sercat.models.logic.generic import with_generic_zones
from sercat.models.logic.graph import Words, starts_of
from sercat.models.logic.library import INTERNAL
from sercat.models.logic.numbering import looked_up
from sercat.models.logic.orientations import ORIENTATIONS

_BIN_UM, _MOST_BINS_A_SIDE = 0.5, 2000


@dataclass(frozen=True)
class Placement:
    """As in DEF, a cell's place is the lower left corner of its outline once it is turned."""

    die_um: tuple[float, float, float, float]
    names: list[str]
    x_um: Floats
    y_um: Floats
    orientations: list[str]

    @property
    def area_um2(self) -> float:
        left, bottom, right, top = self.die_um
        return (right - left) * (top - bottom)


class Outlines(NamedTuple):
    """A row for each instance of a design, in its order."""

    centre_um: Floats
    half_um: Floats
    turn: Floats


def in_design_order(design: Design, placement: Placement) -> Placement:
    """Private. With a row for each instance of the design, and no other."""
    if (names := list(design.instances)) == placement.names:
        return replace(placement, names=names)  # the same objects, which the next comparison need not read
    rows = looked_up({name: row for row, name in enumerate(placement.names)}, names)
    orientations = [placement.orientations[row] for row in rows.tolist()]
    return Placement(placement.die_um, names, placement.x_um[rows], placement.y_um[rows], orientations)


def outlines_of(design: Design, placement: Placement) -> Outlines:
    placement, way_of = in_design_order(design, placement), {name: way for way, name in enumerate(ORIENTATIONS)}
    turns = np.array(list(ORIENTATIONS.values()), float).reshape(-1, 2, 2)
    turn = turns.take(looked_up(way_of, placement.orientations), axis=0)
    half_um = np.einsum("nij,nj->ni", np.abs(turn), design.sizes_um / 2)
    return Outlines(np.column_stack([placement.x_um, placement.y_um]) + half_um, half_um, turn)


def overlapping(outlines: Outlines, tolerance_um: float = 1e-3) -> int:
    """How many cells overlap the one before them in their row. Cells off the rows may overlap unseen."""
    low, high = outlines.centre_um - outlines.half_um, outlines.centre_um + outlines.half_um
    row = np.floor(outlines.centre_um[:, 1] / (2 * np.median(outlines.half_um[:, 1])) + 0.123)
    order = np.lexsort((low[:, 0], row))
    shared_um = np.minimum(high[order[1:]], high[order[:-1]]) - np.maximum(low[order[1:]], low[order[:-1]])
    return int(np.count_nonzero((shared_um > tolerance_um).all(axis=1)))


def instance_of_gates(design: Design) -> Indices:
    return design.instance_of_gates.copy()


class ZoneMap(NamedTuple):
    """The zones of a die, sorted by the square bin that holds their centre, row by row."""

    centre_um: Floats
    half_um: Floats
    node: Indices
    is_p: Mask
    states: Words  # bit s: sensitive in state s of the gate's inputs, or for a wide gate of its output
    origin_um: Floats
    bin_um: float
    columns: int
    rows: int
    bin_start: Indices
    reach_um: Floats  # the largest of `half_um`
    instance: Indices  # by node


def _turned(turn: Floats, point_um: Floats) -> Floats:
    turned_um: Floats = turn[..., 0] * point_um[0] + turn[..., 1] * point_um[1]  # `@` is slow on small matrices
    return turned_um


def zone_map(design: Design, placement: Placement) -> ZoneMap:
    """A zone on an inner net makes a pulse at every output of its cell."""
    outlines, instance, parts = outlines_of(design, placement), design.instance_of_gates, []
    for cell, pin, _, nodes in design.groups:
        own = instance[nodes - design.circuit.graph.first_gate]
        middle_um, turn = outlines.centre_um.take(own, axis=0), outlines.turn.take(own, axis=0)
        for zone in (cell if cell.has_states else with_generic_zones(cell)).zones:
            if zone.sensitive_in and (zone.net in (pin, INTERNAL) or zone.net in cell.inputs):
                low, high = np.reshape(zone.box_um, (2, 2))
                centre_um = middle_um + _turned(turn, (low + high - np.array(cell.size_um)) / 2)
                states = np.array(sum(1 << state_of(state) for state in zone.sensitive_in), np.uint64).view(np.int64)
                half_um = np.abs(_turned(turn, (high - low) / 2))
                parts.append(
                    (centre_um, half_um, nodes, np.full(nodes.size, zone.type == "p"), states.repeat(nodes.size))
                )
    centre_um, *others = map(np.concatenate, zip(*parts, strict=True))
    origin_um = np.array([along.min() for along in centre_um.T])
    x_um, y_um = centre_um[:, 0] - origin_um[0], centre_um[:, 1] - origin_um[1]
    bin_um = max(_BIN_UM, float(max(x_um.max(), y_um.max())) / _MOST_BINS_A_SIDE)
    column, row = (np.floor(along_um / bin_um).astype(np.intp) for along_um in (x_um, y_um))
    columns, rows = int(column.max()) + 1, int(row.max()) + 1
    bins = row * columns + column
    order = np.sort(bins * bins.size + np.arange(bins.size)) % bins.size  # a stable argsort takes far longer
    half_um, node, is_p, states = (values.take(order, axis=0) for values in others)
    return ZoneMap(
        centre_um.take(order, axis=0),
        half_um,
        node,
        is_p,
        states,
        origin_um,
        bin_um,
        columns,
        rows,
        starts_of(np.bincount(bins, minlength=columns * rows)),
        np.array([along.max() for along in half_um.T]),
        np.pad(instance, (design.circuit.graph.first_gate, 0)),
    )
