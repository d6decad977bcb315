from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from sercat.models.memory import signatures
from sercat.models.memory.signatures import Flips


def random_flips(random, cells, cycles, each, pairing):
    own = [np.unique(random.integers(cells, size=each)) for _ in range(cycles)]
    return Flips(np.repeat(np.arange(cycles), list(map(len, own))), np.concatenate(own), pairing)


@pytest.mark.parametrize("pairing", ["xor", "difference"])
@pytest.mark.parametrize("in_windows", [False, True])
def test_pairs_are_counted_as_plain_python_counts_them(pairing, in_windows, monkeypatch):
    if in_windows:
        monkeypatch.setattr(signatures, "_FEW_PAIRS", 0)
        monkeypatch.setattr(signatures, "_WINDOW", 256)
    flips = random_flips(np.random.default_rng(1), 3000, 5, 60, pairing)
    pairs = (pair for cycle in range(5) for pair in combinations(flips.cell[flips.cycle == cycle].tolist(), 2))
    plain = Counter(a ^ b if pairing == "xor" else b - a for a, b in pairs)
    found = signatures.repeats(flips, 3000).signatures
    assert {times: count for times, count in enumerate(found) if times and count} == Counter(plain.values())
    signature, times = plain.most_common(1)[0]
    assert flips.linked(signature).shape == (2, times)


@pytest.mark.parametrize("pairing", ["xor", "difference"])
def test_random_logs_have_no_signature(pairing):
    random = np.random.default_rng(3)
    for cycles, each in [(1, 400), (50, 4), (20, 100), (1, 2000)] * 15:
        flips = random_flips(random, 2**20, cycles, each, pairing)
        assert signatures.trusted_signatures(flips, signatures.repeats(flips, 2**20)) == []
