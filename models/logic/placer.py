"""A quick placer: pull each cell to the middle of its nets, spread all over the rows again, and repeat."""

import math
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.batches import stream
from sercat.models.logic.binding import Design
from sercat.models.logic.layout import Placement

_LARGEST_NET = 40  # larger ones, such as a reset, go everywhere anyway
_ROUNDS = 60


class _Pins(NamedTuple):
    cell: Indices
    net: Indices


def _pins(design: Design) -> _Pins:
    netlist, number_of = design.circuit.netlist, {name: number for number, name in enumerate(design.instances)}
    pairs = [(gate.name, net) for gate in design.circuit.gates for net in (*gate.inputs, gate.net)]
    pairs += [(pin.name, pin.net) for pin in netlist.flip_flop_pins if pin.role != "control"]
    nets: dict[str, int] = {}
    cell, net = np.array([(number_of[name], nets.setdefault(net, len(nets))) for name, net in dict.fromkeys(pairs)]).T
    return _Pins(cell, net)


def _pulled(place: Floats, pins: _Pins, sweeps: int) -> Floats:
    size = np.bincount(pins.net)
    weight = np.where(size <= _LARGEST_NET, 1 / size, 0.0)[pins.net]
    total = np.bincount(pins.cell, weight, place.size)
    for _ in range(sweeps):
        middle = np.bincount(pins.net, place[pins.cell]) / size
        pull = np.bincount(pins.cell, weight * middle[pins.net], place.size)
        place = np.where(total > 0, pull / np.maximum(total, 1e-9), place)
    return place


def _spread(along: Floats, across: Floats, width: Floats, strips: int) -> tuple[Indices, Floats, Floats]:
    """Cut into equally full strips. Returns each cell's strip, the width before it there, and that strip's total."""
    order = np.argsort(across, kind="stable")
    strip = np.empty(width.size, np.intp)
    strip[order] = (np.cumsum(width[order]) - width[order] / 2) * strips / width.sum()
    order, filled = np.lexsort((along, strip)), np.bincount(strip, width, strips).astype(float)
    before = np.empty(width.size)
    before[order] = np.cumsum(width[order]) - width[order]
    return strip, before - (np.cumsum(filled) - filled)[strip], filled[strip]


def wire_length_um(design: Design, x_um: Floats, y_um: Floats) -> float:
    """The mean half perimeter of the nets that join two cells or more, from the cells' centres."""
    pins = _pins(design)
    order, size = np.argsort(pins.net, kind="stable"), np.bincount(pins.net)
    starts = np.cumsum(size) - size
    spans = [
        np.maximum.reduceat(v, starts) - np.minimum.reduceat(v, starts)
        for v in (x_um[pins.cell[order]], y_um[pins.cell[order]])
    ]
    return float(np.sum(spans) / max(np.count_nonzero(size > 1), 1))


def place(design: Design, utilisation: float = 0.7, seed: int = 0) -> Placement:
    """Rows on a square die, every other one upside down so that they share their supplies."""
    width, height = design.sizes_um.T
    row_um, pins = float(height.max()), _pins(design)
    rows = max(round(math.sqrt(width.sum() / utilisation / row_um)), 1)
    x, y = stream(seed).random((2, width.size))
    for number in range(_ROUNDS):
        # Long pulls first, which order the whole die; then short ones, which order neighbours.
        sweeps = 1 + 24 * (_ROUNDS - number) ** 2 // _ROUNDS**2
        x, y = _pulled(x, pins, sweeps), _pulled(y, pins, sweeps)
        by_rows = number % 2 == 1
        strip, before, filled = _spread(*((x, y) if by_rows else (y, x)), width, rows)
        along, across = (before + width / 2) / filled, (strip + 0.5) / rows
        x, y = (along, across) if by_rows else (across, along)
    die_um = float(max(width.sum() / utilisation / rows, filled.max()))
    return Placement(
        die_um=(0.0, 0.0, round(die_um, 6), round(rows * row_um, 6)),
        names=list(design.instances),
        x_um=np.round(x * die_um - width / 2, 6),
        y_um=np.round(strip * row_um, 6),
        orientations=["FS" if row % 2 else "N" for row in strip.tolist()],
    )
