"""Strikes at random places and times on a placed circuit.

Paliaroutis, Tsoumanis, Evmorfopoulos, Dimitriou and Stamoulis, "A placement-aware soft error rate estimation of
combinational circuits for multiple transient faults in CMOS technology".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.batches import Progress, run_batches, stream
from sercat.models.errors import require_range
from sercat.models.logic.binding import Design
from sercat.models.logic.blocks import Target, follow_ovals
from sercat.models.logic.cones import mark_what_leads
from sercat.models.logic.graph import WORD_BITS, gate_nodes
from sercat.models.logic.layout import Placement, outlines_of, zone_map
from sercat.models.logic.timing import Timing
from sercat.models.logic.transients import ERROR, FATES, Conditions, Strikes

TABLE_I_UM2 = {22.0: 1.178, 47.0: 1.902, 95.0: 2.903, 144.0: 4.613}  # by MeV
WIDTHS_PS = {25.0: (118.0, 128.0), 50.0: (140.0, 160.0), 100.0: (158.0, 202.0)}  # section IV: NMOS and PMOS, by C
TILES_A_SIDE = 10
_BATCH_STRIKES = 32_768


def affected_area_um2(energy_MeV: float) -> float:
    """Table I, with straight lines between its rows."""
    require_range("energy", energy_MeV, min(TABLE_I_UM2), max(TABLE_I_UM2), "MeV")
    return float(np.interp(energy_MeV, list(TABLE_I_UM2), list(TABLE_I_UM2.values())))


def pulse_widths_ps(temperature_C: float) -> Floats:
    """Of NMOS and PMOS strikes, as measured at 65 nm, with straight lines between the temperatures.

    >>> pulse_widths_ps(75).tolist()
    [149.0, 181.0]
    """
    require_range("temperature", temperature_C, min(WIDTHS_PS), max(WIDTHS_PS), "C")
    return np.array([np.interp(temperature_C, list(WIDTHS_PS), one) for one in zip(*WIDTHS_PS.values(), strict=True)])


class Exposure(NamedTuple):
    """Each strike has one of `areas_um2`, by equal chances. `aspect` is its long axis over its short one."""

    areas_um2: Sequence[float]
    aspect: float
    conditions: Conditions


class Tally(NamedTuple):
    by_fate: Indices  # rows: strikes with no pulse, with one, and with several
    tile_strikes: Indices
    tile_errors: Indices
    node_strikes: Indices
    node_errors: Floats


def tile_of(die_um: Sequence[float], x_um: Floats, y_um: Floats) -> Indices:
    """Row by row from the lower left, from 0."""
    left, bottom, right, top = die_um
    shares = np.array([(x_um - left) / (right - left), (y_um - bottom) / (top - bottom)])
    column, row = np.clip(np.floor(shares * TILES_A_SIDE), 0, TILES_A_SIDE - 1).astype(np.intp)
    return np.asarray(row * TILES_A_SIDE + column)


def tile_centres_um(die_um: Sequence[float]) -> tuple[Floats, Floats]:
    left, bottom, right, top = die_um
    row, column = (np.array(np.divmod(np.arange(TILES_A_SIDE**2), TILES_A_SIDE)) + 0.5) / TILES_A_SIDE
    return left + column * (right - left), bottom + row * (top - bottom)


def draw_strikes(count: int, die_um: Sequence[float], exposure: Exposure, rng: np.random.Generator) -> Strikes:
    left, bottom, right, top = die_um
    x, y, turn, phase, energy = rng.random((5, count))
    area_um2 = np.asarray(exposure.areas_um2)[(energy * len(exposure.areas_um2)).astype(np.intp)]
    short_um = np.sqrt(area_um2 / np.pi / exposure.aspect)
    place_um = left + x * (right - left), bottom + y * (top - bottom)
    cos = np.cos(np.pi * turn)
    ovals = np.column_stack([*place_um, short_um * exposure.aspect, short_um, cos, np.sqrt(1 - cos**2)])
    return Strikes(ovals, phase * exposure.conditions.clock_ps, rng.integers(0, 2**62, count))


def _batch(target: Target, die_um: Sequence[float], exposure: Exposure, seed: int, job: tuple[int, int, int]) -> Tally:
    """Every strike has an input vector of its own, so that their count of errors is binomial.

    A batch takes one strip of the die, from left to right: strikes that follow each other then meet the same gates,
    and most of the circuit can be left alone.
    """
    number, strips, count = job
    rng = stream(seed, number)
    left, bottom, right, top = die_um
    low_um, high_um = (bottom + (top - bottom) * edge / strips for edge in (number, number + 1))
    strikes = draw_strikes(count, (left, low_um, right, high_um), exposure, rng)
    strikes.ovals[:, 0].sort()  # all that is drawn is independent, so one column may be sorted alone
    fates, blame = follow_ovals(target, exposure.conditions, strikes, rng)
    tile, tiles = tile_of(die_um, strikes.ovals[:, 0], strikes.ovals[:, 1]), TILES_A_SIDE**2
    by_fate = np.bincount(np.minimum(fates.pulses, 2) * len(FATES) + fates.fate, minlength=3 * len(FATES))
    by_tile = np.bincount(tile, minlength=tiles), np.bincount(tile[fates.fate == ERROR], minlength=tiles)
    return Tally(by_fate.reshape(3, -1), *by_tile, *blame)


def expose(
    design: Design,
    timing: Timing,
    placement: Placement,
    exposure: Exposure,
    strikes: int,
    seed: int = 0,
    progress: Progress | None = None,
) -> Tally:
    target = Target(design.circuit.graph, design.circuit.edge_gate, timing, zone_map(design, placement))
    work = partial(_batch, target, placement.die_um, exposure, seed)
    strips = -(-strikes // _BATCH_STRIKES)
    counts = stream(seed).multinomial(strikes, np.full(strips, 1 / strips)).tolist()
    tallies = run_batches(work, [(number, strips, count) for number, count in enumerate(counts)], progress)
    total = next(tallies)
    for tally in tallies:
        total = Tally._make(map(np.add, total, tally))
    return total


@dataclass(frozen=True)
class Census:
    """Section III.C. By gate: its centre and tile. By tile: gates, flip-flops, and gates that lead to one of those."""

    centre_um: Floats
    tile: Indices
    gates: Indices
    flip_flops: Indices
    feeding_own: Indices


def census(design: Design, placement: Placement) -> Census:
    circuit, centre_um = design.circuit, outlines_of(design, placement).centre_um
    tile, own = tile_of(placement.die_um, *centre_um.T), design.instance_of_gates
    is_flip_flop = map(design.flip_flops.__contains__, design.instances)
    tile_by_name = dict(compress(zip(design.instances, tile.tolist(), strict=True), is_flip_flop))
    marks = np.zeros((TILES_A_SIDE**2 // WORD_BITS + 1, circuit.nodes), np.int64)  # a bit for each tile
    for pin in circuit.netlist.data_pins:
        word, bit = divmod(tile_by_name[pin.name], WORD_BITS)
        marks[word, circuit.node_of.get(pin.net, 0)] |= np.int64(1) << bit
    for row in marks:
        mark_what_leads(circuit.graph.fanin, circuit.edge_gate, row)
    word, bit = np.divmod(tile[own], WORD_BITS)
    feeds = marks[word, np.arange(circuit.nodes)[gate_nodes(circuit.graph)]] >> bit & 1 == 1
    groups = tile[own], np.array(list(tile_by_name.values()), np.intp), tile[own][feeds]
    return Census(centre_um[own], tile[own], *(np.bincount(some, minlength=TILES_A_SIDE**2) for some in groups))
