"""What becomes of an upset in a flip-flop, or of a pulse at a gate, over the cycles that follow.

It is DETECTED if an alarm differs in any of them; or else a FAILURE if an observed output does; or else LATENT if some
stored bit still differs after the last.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.batches import Progress, batch_sizes, run_batches, stream
from sercat.models.errors import InputError
from sercat.models.logic.graph import WORD_BITS, Graph, Levels, Words
from sercat.models.logic.machine import Machine, random_run, recorded_run
from sercat.models.logic.timing import Timing
from sercat.models.logic.transients import Room
from sercat.models.logic.upsets import Pulses, Tally, follow_pulses, follow_upsets, room_to_work
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.sampling import weighted_count_interval

_BATCH_WORDS = 8
_USUAL_GOOD_WORDS, _MOST_GOOD_WORDS = 40_000_000, 250_000_000  # the fault-free values that a batch keeps
_PULSES_A_TRIAL = 2048  # shared among the gates


@dataclass(frozen=True)
class Simulation:
    """With a `trace`, trials start at its cycles, and need no warm-up. They come in whole words."""

    graph: Graph
    machine: Machine
    cycles: int = 16
    warm_up: int = 64
    trials: int = 1024
    seed: int = 0
    trace: Levels | None = None

    def jobs(self) -> list[tuple[int, int]]:
        """The number and the words of each batch."""
        kept = self.graph.ends.size * (self.cycles + 1)
        if kept > _MOST_GOOD_WORDS:
            most = _MOST_GOOD_WORDS // self.graph.ends.size - 1
            raise InputError(f"--cycles {self.cycles} would take too much memory for this circuit: give {most} at most")
        words = int(np.clip(_USUAL_GOOD_WORDS // kept, 1, _BATCH_WORDS))
        return list(enumerate(batch_sizes(-(-self.trials // WORD_BITS), words)))

    def good_values(self, cycles: int, words: int, rng: np.random.Generator) -> Words:
        good = np.empty((cycles, self.graph.ends.size, words), np.int64)
        if self.trace is None:
            random_run(self.graph, self.machine, self.warm_up, good, rng)
        else:
            recorded_run(self.graph, self.machine, self.trace, good, rng)
        return good


@dataclass(frozen=True)
class Fates:
    """Means, with the fate as the last index. `halves` are those of each item in two independent halves of its
    trials. `by_trial` add up to the items' total. `one_more` is what one more event could have added."""

    halves: Floats
    by_trial: Floats
    one_more: float

    @property
    def by_item(self) -> Floats:
        return np.asarray(self.halves.mean(axis=1))

    def total(self, fates: Sequence[int], confidence: float = 0.95) -> Interval:
        """Items share their trials, so the error comes from the scatter among those."""
        parts = self.by_trial[:, list(fates)].sum(axis=1)
        total, variance = float(parts.sum()), float(parts.var(ddof=1) * parts.size)
        found = weighted_count_interval(total, variance, self.one_more, confidence)
        if variance < self.one_more**2:  # nearly all trials agree, which the gamma interval cannot tell from none
            unseen = weighted_count_interval(0.0, 0.0, self.one_more, confidence).upper or 0.0
            return Interval(total, max(total - unseen, 0.0), max(total + unseen, found.upper or 0.0))
        return Interval(total, found.lower, found.upper)


def _gathered(work: Callable[[tuple[int, int]], Tally], simulation: Simulation, progress: Progress | None) -> Tally:
    tallies = run_batches(work, simulation.jobs(), progress)
    by_item, *by_trial = next(tallies)
    for tally in tallies:
        by_item, by_trial = by_item + tally.by_item, [*by_trial, tally.by_trial]
    return Tally(by_item, np.concatenate(by_trial))


def _upsets_batch(simulation: Simulation, job: tuple[int, int]) -> Tally:
    (number, words), graph, machine = job, simulation.graph, simulation.machine
    good = simulation.good_values(simulation.cycles, words, stream(simulation.seed, number))
    tally = Tally(np.zeros((machine.next_node.size, 2, 3)), np.zeros((words * WORD_BITS, 3)))
    follow_upsets(graph, machine, good, room_to_work(graph, machine, words), tally)
    return tally


def upset_fates(simulation: Simulation, progress: Progress | None = None) -> Fates:
    """The probability of each fate, for each stored bit."""
    by_item, by_trial = _gathered(partial(_upsets_batch, simulation), simulation, progress)
    trials = by_trial.shape[0]
    return Fates(2 * by_item / trials, by_trial / trials, 1 / trials)


def _strikes_a_gate(gates: int, words: int) -> int:
    """Even, so that both halves of the trials have the same."""
    return 2 * int(np.clip(words * WORD_BITS * _PULSES_A_TRIAL // gates // 2, 1, words * WORD_BITS // 2))


def _pulses_batch(simulation: Simulation, timing: Timing, pulses: Pulses, job: tuple[int, int]) -> Tally:
    (number, words), graph, machine, gates = job, simulation.graph, simulation.machine, pulses.rate.size
    good = simulation.good_values(simulation.cycles + 1, words, rng := stream(simulation.seed, 1, number))
    tally = Tally(np.zeros((gates, 2, 3)), np.zeros((words * WORD_BITS, 3)))
    dice, work = rng.random((gates, _strikes_a_gate(gates, words))), room_to_work(graph, machine, words)
    Room(graph).run(follow_pulses, graph, machine, timing, pulses, good, dice, work, tally)
    return tally


def pulse_fates(simulation: Simulation, timing: Timing, pulses: Pulses, progress: Progress | None = None) -> Fates:
    """The rate of each fate, for each gate. What a pulse leaves in flip-flops is followed as one upset of them all."""
    by_item, by_trial = _gathered(partial(_pulses_batch, simulation, timing, pulses), simulation, progress)
    strikes = sum(_strikes_a_gate(pulses.rate.size, words) for _, words in simulation.jobs())
    window_ps = pulses.widths_ps.max() + max(timing.setup_ps.max() + timing.hold_ps.max(), 0.0)
    largest = (pulses.rate * pulses.area_um2.max(axis=1)[pulses.kind]).max() * min(window_ps / pulses.clock_ps, 1.0)
    return Fates(2 * by_item / strikes, by_trial / strikes, float(largest) / strikes)
