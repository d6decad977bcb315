"""SEMM's postprocessor: which events make a circuit fail. It is quick, and can be repeated for other circuits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from sercat.models.arrays import Floats, Indices
from sercat.models.collection.history import TIME_EDGES_NS, History, Pulses, cell_numbers
from sercat.models.errors import InputError, require_range

_DECAY_GRID_NS = np.geomspace(1e-3, 1e4, 57)
_LEAST_FACTOR = 0.05  # on a critical charge, however far down its Gaussian
_INDEPENDENT_CHIPS = 256


@dataclass(frozen=True)
class Terminal:
    """`qcrit_fC` is one charge, or one for each of `decay_ns`: linear between those, and level beyond them.

    `tolerance` is the relative standard deviation of the critical charge from chip to chip.
    """

    weight: float = 1.0
    qcrit_fC: tuple[float, ...] = (1.0,)
    decay_ns: tuple[float, ...] = (0.0,)
    tolerance: float = 0.0

    def __post_init__(self) -> None:
        require_range("tolerance", self.tolerance, 0, 0.5)
        if len(self.qcrit_fC) != len(self.decay_ns) or min(self.qcrit_fC) <= 0 or np.any(np.diff(self.decay_ns) <= 0):
            raise InputError("a table of critical charges needs rising decay times, each with a charge above zero")


@dataclass(frozen=True)
class Circuit:
    """A cell fails if its terminals' charges, each times its weight and over its critical charge, add up to over 1.

    An event counts if at least `failures` cells fail. Only the charge of the first `window_ns` is felt. The terminals
    of one chip vary together, as with its supply, unless they vary `independently`.
    """

    terminals: tuple[Terminal, ...]
    failures: int = 1
    window_ns: float | None = None
    independently: bool = False


def decay_times_ns(charge_fC: Floats) -> Floats:
    """For each pulse, the exponential whose collected share is nearest, by least squares over the intervals' ends."""
    models = -np.expm1(-np.divide.outer(TIME_EDGES_NS, _DECAY_GRID_NS))
    found = np.empty(len(charge_fC))
    for start in range(0, found.size, 20_000):
        collected = np.cumsum(charge_fC[start : start + 20_000], axis=1)
        misfit = (models**2).sum(axis=0) - 2 * (collected[:, :-1] / collected[:, -1:].clip(1e-300)) @ models
        best = misfit.argmin(axis=1).clip(1, _DECAY_GRID_NS.size - 2)
        before, at, after = np.take_along_axis(misfit, best[:, None] + [-1, 0, 1], axis=1).T
        offset = ((before - after) / (2 * (before + after - 2 * at)).clip(1e-300)).clip(-1, 1)
        found[start : start + 20_000] = _DECAY_GRID_NS[best] * (_DECAY_GRID_NS[1] / _DECAY_GRID_NS[0]) ** offset
    return found


def _within_window(charge_fC: Floats, window_ns: float | None) -> Floats:
    if window_ns is None:
        return charge_fC
    require_range("window", window_ns, TIME_EDGES_NS[0], TIME_EDGES_NS[-1], "ns")
    whole_intervals = 1 + np.interp(np.log(window_ns), np.log(TIME_EDGES_NS), np.arange(len(TIME_EDGES_NS)))
    return np.asarray(charge_fC * (whole_intervals - np.arange(charge_fC.shape[1])).clip(0, 1))


def normalised_charges(pulses: Pulses, circuit: Circuit) -> Floats:
    """Each pulse's charge, times its weight and over its nominal critical charge."""
    charge_fC = _within_window(pulses.charge_fC, circuit.window_ns)
    normalised = charge_fC.sum(axis=1)
    for number, terminal in enumerate(circuit.terminals):
        own = pulses.terminal == number
        decay_ns = decay_times_ns(charge_fC[own]) if len(terminal.decay_ns) > 1 and terminal.weight else 0.0
        normalised[own] *= terminal.weight / np.interp(decay_ns, terminal.decay_ns, terminal.qcrit_fC)
    return np.asarray(normalised)


def _event_of_cells(pulses: Pulses, cells: Indices) -> Indices:
    return pulses.event[np.flatnonzero(np.diff(cells, prepend=-1))]


def ranked_charges(history: History, circuit: Circuit, ranks: Sequence[int]) -> Floats:
    """For each rank and event, the sum of the cell that is so far from the worst hit; 0 if there are fewer."""
    cells = cell_numbers(history.pulses)
    sums, event = (
        np.bincount(cells, normalised_charges(history.pulses, circuit)),
        _event_of_cells(history.pulses, cells),
    )
    order = np.lexsort((-sums, event))
    rank = np.arange(order.size) - np.searchsorted(event, event) + 1
    found = np.zeros((len(ranks), history.events))
    for row, wanted in zip(found, ranks, strict=True):
        row[event[rank == wanted]] = sums[order[rank == wanted]].clip(0)
    return found


def chips(circuit: Circuit) -> tuple[Floats, Floats]:
    """Chips that stand for the tolerance: a factor on each terminal's critical charge, and each chip's share.

    The first is the nominal one, which has no share unless it is the only one.
    """
    tolerance = np.array([terminal.tolerance for terminal in circuit.terminals])
    if not tolerance.any():
        return np.ones((1, tolerance.size)), np.ones(1)
    if circuit.independently:  # a Latin hypercube, and always the same one
        quantiles = ndtri((np.arange(_INDEPENDENT_CHIPS) + 0.5) / _INDEPENDENT_CHIPS)
        deviates = np.random.default_rng(0).permuted(np.tile(quantiles[:, None], tolerance.size), axis=0)
        share = np.ones(_INDEPENDENT_CHIPS)
    else:
        deviates = (np.arange(-100, 100)[:, None] + 0.5) / 20
        share = np.exp(-(deviates[:, 0] ** 2) / 2)
    factors = (1 + deviates * tolerance).clip(_LEAST_FACTOR)
    return np.vstack([np.ones(tolerance.size), factors]), np.append(0.0, share / share.sum())


@dataclass(frozen=True)
class Failures:
    """`by_event` is the share of the chips that each event makes fail. `by_chip` sums the weights of failing events."""

    by_event: Floats
    by_chip: Floats


def failures_of(history: History, circuit: Circuit) -> Failures:
    pulses, (factors, shares) = history.pulses, chips(circuit)
    normalised, cells = normalised_charges(pulses, circuit), cell_numbers(pulses)
    at_worst = np.bincount(cells, normalised.clip(0) / factors.min(axis=0)[pulses.terminal])
    kept = np.flatnonzero((at_worst[cells] > 1) & (normalised != 0))
    candidates, cell = np.unique(cells[kept], return_inverse=True)
    event = _event_of_cells(pulses, cells)[candidates]
    normalised, terminal = normalised[kept], pulses.terminal[kept]
    by_event, by_chip = np.zeros(history.events), np.zeros(shares.size)
    for chip, factor in enumerate(factors):
        failed_cells = np.bincount(cell, normalised / factor[terminal], candidates.size) > 1
        fails = np.bincount(event[failed_cells], minlength=history.events) >= circuit.failures
        by_event += shares[chip] * fails
        by_chip[chip] = history.balance.weight[fails].sum()
    return Failures(by_event.clip(0, 1), by_chip)
