"""Cells on a die, and where their sensitive zones then lie."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.logic.binding import Design
from sercat.models.logic.functions import state_of
from sercat.models.logic.generic import with_generic_zones
from sercat.models.logic.graph import Words, starts_of
from sercat.models.logic.library import INTERNAL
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


def outlines_of(design: Design, placement: Placement) -> Outlines:
    row_of = {name: row for row, name in enumerate(placement.names)}
    rows = [row_of[name] for name in design.instances]
    way_of = {name: way for way, name in enumerate(ORIENTATIONS)}
    turns = np.array(list(ORIENTATIONS.values()), float).reshape(-1, 2, 2)
    turn = turns[[way_of[placement.orientations[row]] for row in rows]]
    half_um = np.einsum("nij,nj->ni", np.abs(turn), design.sizes_um / 2)
    return Outlines(np.column_stack([placement.x_um[rows], placement.y_um[rows]]) + half_um, half_um, turn)


def overlapping(outlines: Outlines, tolerance_um: float = 1e-3) -> int:
    """How many cells overlap the one before them in their row. Cells off the rows may overlap unseen."""
    low, high = outlines.centre_um - outlines.half_um, outlines.centre_um + outlines.half_um
    row = np.floor(outlines.centre_um[:, 1] / (2 * np.median(outlines.half_um[:, 1])) + 0.123)
    order = np.lexsort((low[:, 0], row))
    shared_um = np.minimum(high[order[1:]], high[order[:-1]]) - np.maximum(low[order[1:]], low[order[:-1]])
    return int(np.count_nonzero((shared_um > tolerance_um).all(axis=1)))


def instance_of_gates(design: Design) -> Indices:
    number_of = {name: number for number, name in enumerate(design.instances)}
    return np.array([number_of[gate.name] for gate in design.circuit.gates], np.intp)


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


def zone_map(design: Design, placement: Placement) -> ZoneMap:
    """A zone on an inner net makes a pulse at every output of its cell."""
    outlines, instance, parts = outlines_of(design, placement), instance_of_gates(design), []
    for cell, pin, _, nodes in design.groups:
        own = instance[nodes - design.circuit.graph.first_gate]
        for zone in (cell if cell.has_states else with_generic_zones(cell)).zones:
            if zone.sensitive_in and (zone.net in (pin, INTERNAL) or zone.net in cell.inputs):
                low, high = np.reshape(zone.box_um, (2, 2))
                centre_um = outlines.centre_um[own] + outlines.turn[own] @ ((low + high - np.array(cell.size_um)) / 2)
                states = np.array(sum(1 << state_of(state) for state in zone.sensitive_in), np.uint64).view(np.int64)
                half_um = np.abs(outlines.turn[own]) @ ((high - low) / 2)
                parts.append(
                    (centre_um, half_um, nodes, np.full(nodes.size, zone.type == "p"), states.repeat(nodes.size))
                )
    centre_um, *others = map(np.concatenate, zip(*parts, strict=True))
    origin_um, span_um = centre_um.min(axis=0), np.ptp(centre_um, axis=0)
    bin_um = max(_BIN_UM, float(span_um.max()) / _MOST_BINS_A_SIDE)
    columns, rows = (math.floor(span / bin_um) + 1 for span in span_um)
    column, row = np.floor((centre_um - origin_um) / bin_um).astype(np.intp).T
    order = np.argsort(row * columns + column, kind="stable")
    half_um, node, is_p, states = (values[order] for values in others)
    bin_start = starts_of(np.bincount(row * columns + column, minlength=columns * rows))
    return ZoneMap(
        centre_um[order],
        half_um,
        node,
        is_p,
        states,
        origin_um,
        bin_um,
        columns,
        rows,
        bin_start,
        half_um.max(axis=0),
        np.pad(instance, (design.circuit.graph.first_gate, 0)),
    )
