"""Whose fault-free values a block of strikes can need. On a large die, few. This module is private."""

from collections.abc import Sequence

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import inner_kernel, unsigned
from sercat.models.logic.graph import WORD_BITS, Graph, Words
from sercat.models.logic.layout import ZoneMap

_MARGIN = 1.01  # on an oval's reach, far above any rounding


@inner_kernel
def mark_what_follows(fanin: Indices, edge_gate: Indices, marks: Words) -> None:
    """Give each node the bits of all the nodes that lead to it."""
    for edge in range(fanin.size):
        marks[unsigned(edge_gate[edge])] |= marks[unsigned(fanin[edge])]


@inner_kernel
def mark_what_leads(fanin: Indices, edge_gate: Indices, marks: Words) -> None:
    """Give each node the bits of all the nodes that it leads to."""
    for edge in range(fanin.size - 1, -1, -1):
        marks[unsigned(fanin[edge])] |= marks[unsigned(edge_gate[edge])]


def _nodes_near(zones: ZoneMap, ovals: Floats) -> Indices:
    """Those with a zone in the bins around these ovals. A row of `ovals` holds the fields of an Oval."""
    x_um, y_um, long_um, short_um, _, _ = ovals.T
    reach_um = _MARGIN * max(long_um.max(), short_um.max()) + zones.reach_um
    corners_um = np.array([[x_um.min(), y_um.min()], [x_um.max(), y_um.max()]]) + np.array([-reach_um, reach_um])
    bins = np.floor((corners_um - zones.origin_um) / zones.bin_um).clip(0, [zones.columns - 1, zones.rows - 1])
    (left, bottom), (right, top) = bins.astype(np.intp).tolist()
    rows = np.arange(bottom, top + 1) * zones.columns
    spans = zip(zones.bin_start[rows + left].tolist(), zones.bin_start[rows + right + 1].tolist(), strict=True)
    return np.concatenate([zones.node[start:end] for start, end in spans])


def needed_nodes(graph: Graph, edge_gate: Indices, zones: ZoneMap, blocks: Sequence[Floats]) -> list[Indices]:
    """For each block of ovals, in order: the nodes that a pulse from under them can reach, and all that lead there."""
    marks, bits = np.zeros(graph.ends.size, np.int64), 1 << np.arange(len(blocks)) % WORD_BITS
    for bit, ovals in zip(bits, blocks, strict=True):
        marks[_nodes_near(zones, ovals)] |= bit
    mark_what_follows(graph.fanin, edge_gate, marks)
    mark_what_leads(graph.fanin, edge_gate, marks)
    marks[0] = -1  # the constant 0 also stands for the inputs that a gate lacks
    return [np.flatnonzero(marks & bit != 0) for bit in bits]
