import numpy as np
import pytest

from sercat.models.memory.protection import ProtectedMemory, mean_time_to_failure
from sercat.models.statistics.poisson import poisson_interval


@pytest.mark.parametrize(
    ("word_bits", "words", "corrects", "rate", "period", "expected"),
    [
        (39, 256, 1, 1e-3, 0.3, 17.76),
        (39, 256, 1, 1e-3, 1, 5.574),
        (39, 256, 1, 1e-3, np.inf, 2.103),
        (39, 256, 2, 1e-3, 4, 30.91),
        (39, 2**20, 1, 1e-7, 1, 128_701),
        (72, 2**27, 1, 1e-6, 1 / 24, 69.97),
    ],
)
def test_against_an_independent_derivation(word_bits, words, corrects, rate, period, expected):
    memory = ProtectedMemory(words, word_bits, corrects)
    assert mean_time_to_failure(memory, rate, period) == pytest.approx(expected, rel=1e-3)


def test_rare_failures_keep_their_digits():
    # M n (n - 1) r^2 T / 2 for SEC-DED, and 3 M T (N r)^2 for three copies.
    assert 1 / mean_time_to_failure(ProtectedMemory(1e6, 39), 1e-12, 1e-5) == pytest.approx(
        1e6 * 741e-29, rel=1e-9, abs=0
    )
    tmr = ProtectedMemory(10, 1000, scheme="tmr")
    assert 1 / mean_time_to_failure(tmr, 1e-12, 1e-3) == pytest.approx(3 * 10 * 1e-3 * 1e-18, rel=1e-9, abs=0)


@pytest.mark.parametrize(("upsets", "failed", "trials"), [(313, 2, 20), (688, 11, 32), (1069, 21, 29), (1507, 17, 20)])
def test_against_tauschs_measurements(upsets, failed, trials):
    """IEEE Trans. Nucl. Sci. 56 (2009) 474, Table I (second-hand), within one standard error of each count."""
    memory = ProtectedMemory(524_288, 39)
    chance = -np.expm1(-memory.hazard(upsets / memory.cells))
    print("Tausch", upsets, chance)
    assert abs(chance - failed / trials) < np.sqrt(chance * (1 - chance) / trials)


def simulated_time(memory, rate, period, shares, random):
    """Event by event. Cells lie in one long row, in which `interleave` words take turns."""
    time, flipped, scrubs = 0.0, {}, 0
    while True:
        time += random.exponential(1 / (rate * memory.cells))
        if time // period > scrubs:
            flipped, scrubs = {}, time // period
        first, size = int(random.random() * memory.cells), 1 + int(np.searchsorted(np.cumsum(shares), random.random()))
        for cell in range(first, first + size):
            block, place = divmod(cell, memory.interleave * int(memory.cells // memory.words))
            word = flipped.setdefault((block, place % memory.interleave), set())
            word ^= {place // memory.interleave}
            spoiled = {bit // memory.word_bits for bit in word} if memory.scheme == "tmr" else word
            if len(spoiled) > memory.corrects:
                return time


@pytest.mark.parametrize(
    ("memory", "period", "shares", "least_ratio"),
    [
        (ProtectedMemory(256, 39), 1.0, [1.0], 1.0),
        (ProtectedMemory(64, 20, scheme="tmr"), 1.0, [1.0], 1.0),
        # One event may spoil several words in one failure, so these formulas err on the safe side.
        (ProtectedMemory(256, 39, interleave=4), 0.3, [0.8, 0.1, 0.05, 0.03, 0.02], 0.85),
        (ProtectedMemory(256, 39, corrects=2, interleave=2), 1.0, [0.8, 0.1, 0.1], 0.7),
    ],
)
def test_against_a_plain_simulation(memory, period, shares, least_ratio):
    random, trials = np.random.default_rng(2), 600
    simulated = np.mean([simulated_time(memory, 1e-3, period, shares, random) for _ in range(trials)])
    ratio = mean_time_to_failure(memory, 1e-3, period, np.array(shares)) / simulated
    print("formula over simulation", ratio)
    low, high = np.array(poisson_interval(trials, 0.999)) / trials
    assert least_ratio * low < ratio < high
