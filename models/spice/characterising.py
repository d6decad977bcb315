"""Measure single gates and one flip-flop: all that the gate-level simulator is told about the transistors."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.batches import run_batches
from sercat.models.errors import InputError
from sercat.models.logic.functions import cover_of
from sercat.models.logic.generic import generic_cell, generic_flip_flop
from sercat.models.logic.library import EDGES, Arc, Cell, Library, Window
from sercat.models.logic.stages import OUTPUT
from sercat.models.spice.decks import Bench, Deck, Simulator, Waveforms

STRIKE_PS = 10.0
_SLEWS_PS, _LOADS_FF = np.array([10.0, 40.0, 160.0]), np.array([1.0, 4.0, 16.0, 48.0])
_EDGES_PS, _CLOCK_PS = (100.0, 1100.0), 400.0
_DATA_SLEW_PS, _GATES_A_DECK = 25.0, 16
_LEAST_FC, _MOST_FC = 0.1, 3000.0


def _require(is_so: object, what: str) -> None:
    if not is_so:
        raise InputError(f"{what} with these transistors: check --models, --vdd-v and --length-nm")


def _input_fF(waves: Waveforms, source: str, bench: Bench, until_ps: float) -> float:
    """From the charge that a rising input takes."""
    early = waves.time_ps < until_ps
    return float(-np.trapezoid(waves.values[source][early], waves.time_ps[early]) * 1e3 / bench.vdd_V)


def _delay_and_slew_ps(waves: Waveforms, node: str, bench: Bench) -> Floats:
    """For the first and the second edge of the input. A slew is that of a straight ramp from rail to rail."""
    low, middle, high = (waves.crossings_ps(node, share * bench.vdd_V) for share in (0.2, 0.5, 0.8))
    _require(low.size == middle.size == high.size == 2, "a gate does not switch within a nanosecond")
    return np.array([middle - _EDGES_PS, np.abs(high - low) / 0.6]).T


def _measured_cell(bench: Bench, simulator: Simulator, shape: tuple[str, int]) -> Cell:
    """Each pin is measured in the first state in which the output follows it."""
    cell, cover, pins, arcs = generic_cell(*shape), cover_of(*shape), [], {}
    for place, pin in enumerate(cell.pins_of("input")):
        states = [
            s for s in range(1 << shape[1]) if not s >> place & 1 and cover.value(s) != cover.value(s | 1 << place)
        ]
        deck, points = Deck(bench), list(itertools.product(_SLEWS_PS, _LOADS_FF))
        for number, (slew_ps, load_fF) in enumerate(points):
            source = deck.ramps(f"a{number}", False, _EDGES_PS, slew_ps)
            inputs = [
                f"a{number}" if other == place else deck.level(states and states[0] >> other & 1)
                for other in range(shape[1])
            ]
            deck.gate(shape[0], inputs, f"y{number}")
            deck.load(f"y{number}", load_fF)
            deck.saved += [f"y{number}", f"i({source})"]
        waves = simulator(deck.text(sum(_EDGES_PS) + 900))
        pins.append(pin._replace(capacitance_fF=_input_fF(waves, deck.saved[11], bench, _EDGES_PS[1] - _SLEWS_PS[-1])))
        for state in states[:1]:
            times_ps = np.reshape(
                [_delay_and_slew_ps(waves, f"y{n}", bench) for n in range(len(points))], (_SLEWS_PS.size, -1, 2, 2)
            )
            for turn in (0, 1):
                edge = EDGES[cover.value(state) == bool(turn)]
                arcs[pin.name, OUTPUT, edge] = Arc(
                    _SLEWS_PS, _LOADS_FF, times_ps[:, :, turn, 0], times_ps[:, :, turn, 1]
                )
    return replace(cell, pins=(*pins, cell.pin[OUTPUT]), arcs=arcs or cell.arcs)


def _last_captured_ps(bench: Bench, simulator: Simulator, rises: bool) -> tuple[float, float]:
    """How late, from the clock, an edge of the data may come and still be taken; and the data pin's capacitance."""
    times_ps = np.linspace(-240, 80, 9)
    for _ in range(3):
        deck = Deck(bench)
        deck.clock(_CLOCK_PS)
        for number, time_ps in enumerate(times_ps):
            source = deck.ramps(f"d{number}", not rises, [_CLOCK_PS + time_ps], _DATA_SLEW_PS)
            deck.flip_flop(f"d{number}", f"q{number}")
            deck.saved += [f"q{number}", f"i({source})"]
        waves = simulator(deck.text(_CLOCK_PS + 300))
        taken = sum((waves.values[f"q{n}"][-1] > bench.vdd_V / 2) == rises for n in range(times_ps.size))
        _require(0 < taken < times_ps.size or np.ptp(times_ps) < 100, "the flip-flop does not work")
        taken = min(max(taken, 1), times_ps.size - 1)
        times_ps = np.linspace(times_ps[taken - 1], times_ps[taken], 5)
    return float(times_ps.mean()), abs(_input_fF(waves, deck.saved[1], bench, np.inf))


def measured_library(bench: Bench, simulator: Simulator, shapes: Iterable[tuple[str, int]]) -> Library:
    """A pulse is latched if it begins in time to be taken, and ends too late: so each hold is minus its setup."""
    cells = run_batches(partial(_measured_cell, bench, simulator), sorted({("not", 1), *shapes}))
    by_name = {f"gate{number}": cell for number, cell in enumerate(cells)}
    (fall_ps, _), (rise_ps, data_fF) = run_batches(partial(_last_captured_ps, bench, simulator), [False, True])
    register = generic_flip_flop()
    pins = tuple(pin._replace(capacitance_fF=data_fF) for pin in register.pins)
    return Library(
        by_name | {register.name: replace(register, pins=pins, window=Window(-fall_ps, -rise_ps, fall_ps, rise_ps))}
    )


class Hit(NamedTuple):
    """A strike on the output of one gate, which drives only a capacitance."""

    function: str
    inputs: int
    state: int
    load_fF: float
    charge_fC: float


def _pulses_ps(bench: Bench, simulator: Simulator, hits: Sequence[Hit]) -> Floats:
    deck = Deck(bench)
    for number, hit in enumerate(hits):
        deck.gate(hit.function, [deck.level(hit.state >> pin & 1) for pin in range(hit.inputs)], f"y{number}")
        deck.load(f"y{number}", hit.load_fF)
        deck.strike(f"y{number}", cover_of(hit.function, hit.inputs).value(hit.state), hit.charge_fC, STRIKE_PS)
        deck.saved.append(f"y{number}")
    waves = simulator(deck.text(12 * bench.fall_ps + 10 * max(hit.load_fF for hit in hits) + 200))
    found = [waves.crossings_ps(node, bench.vdd_V / 2) - STRIKE_PS for node in deck.saved]
    _require(all(times.size % 2 == 0 for times in found), "a struck gate does not recover")
    return np.array([(times[0], times[-1] - times[0]) if times.size else (0.0, 0.0) for times in found])


def pulses_ps(bench: Bench, simulator: Simulator, hits: Sequence[Hit]) -> Floats:
    """A row for each hit: when the output passes half the supply, from the strike, and for how long it stays past."""
    distinct = list(dict.fromkeys(hits))
    decks = [distinct[start : start + _GATES_A_DECK] for start in range(0, len(distinct), _GATES_A_DECK)]
    found = dict(
        zip(distinct, np.concatenate(list(run_batches(partial(_pulses_ps, bench, simulator), decks))), strict=True)
    )
    return np.array([found[hit] for hit in hits])


def critical_charge_fC(bench: Bench, simulator: Simulator, hit: Hit) -> float:
    """The least that takes the output past half the supply, to 0.2%."""
    low_fC, high_fC = _LEAST_FC, _MOST_FC
    for _ in range(4):
        charges_fC = np.geomspace(low_fC, high_fC, 9)
        flips = _pulses_ps(bench, simulator, [hit._replace(charge_fC=q) for q in charges_fC[1:-1].tolist()])[:, 1] > 0
        low_fC, high_fC = charges_fC[np.count_nonzero(~flips) :][:2]
    _require(low_fC > _LEAST_FC and high_fC < _MOST_FC, "no critical charge is found")
    return float(np.sqrt(low_fC * high_fC))
