"""Which flipped cells are one event, from the pairs that recur too often for chance. The layout need not be known.

Reference: Clemente et al., IEEE Trans. Nucl. Sci. 63 (2016) 2087, and Franco et al., 64 (2017) 2152 and 67 (2020) 1547
(second-hand).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import betaln, gammainc, xlog1py, xlogy

from sercat.models.arrays import Floats, Indices
from sercat.models.compiled import kernel
from sercat.models.errors import InputError

Pairing = Literal["xor", "difference"]

MOST_FLIPS_IN_A_CYCLE, MOST_PAIRS, MOST_SIGNATURES = 20_000, 2_000_000_000, 100
_RARE = 0.001  # signatures to expect by chance
_FEW_PAIRS = 20_000_000
_WINDOW = 1 << 26  # the most signatures counted at a time, in 4 bytes each


@dataclass(frozen=True)
class Flips:
    """Flipped cells, sorted by read cycle and then by cell, with none twice in a cycle. Cycles count up from 0."""

    cycle: Indices
    cell: Indices
    pairing: Pairing = "xor"

    @cached_property
    def starts(self) -> Indices:
        return np.append(np.flatnonzero(np.diff(self.cycle, prepend=-1)), self.cycle.size)

    @property
    def pairs(self) -> int:
        sizes = np.diff(self.starts)
        return int(np.sum(sizes * (sizes - 1) // 2))

    def linked(self, signature: int) -> Indices:
        """Two rows, with the places of the two cells of each pair that has it."""
        partner = self.cell ^ signature if self.pairing == "xor" else self.cell + signature
        other = _places_of(self.cell, self.starts, partner)
        first = np.flatnonzero(other > np.arange(other.size))
        return np.array([first, other[first]])


@kernel
def _places_of(cell: Indices, starts: Indices, wanted: Indices) -> Indices:
    """Within each cell's own cycle, or -1."""
    places = np.full(cell.size, -1)
    for cycle in range(starts.size - 1):
        start, stop = starts[cycle], starts[cycle + 1]
        found = start + np.searchsorted(cell[start:stop], wanted[start:stop])
        for one in range(start, stop):
            if found[one - start] < stop and cell[found[one - start]] == wanted[one]:
                places[one] = found[one - start]
    return places


@kernel
def _all_signatures(cell: Indices, starts: Indices, is_xor: bool, signatures: Indices) -> None:
    filled = 0
    for cycle in range(starts.size - 1):
        for one in range(starts[cycle], starts[cycle + 1]):
            for other in range(one + 1, starts[cycle + 1]):
                signatures[filled] = cell[one] ^ cell[other] if is_xor else cell[other] - cell[one]
                filled += 1


@kernel
def _count_in_window(cell: Indices, starts: Indices, is_xor: bool, lowest: int, counts: Indices) -> None:
    """The window's size is a power of two, so a cell's partners in it lie side by side."""
    for cycle in range(starts.size - 1):
        own = cell[starts[cycle] : starts[cycle + 1]]
        least = (own ^ lowest) & -counts.size if is_xor else own + lowest
        first, last = np.searchsorted(own, least), np.searchsorted(own, least + counts.size)
        for one in range(own.size):
            partners, first_cell = own[max(first[one], one + 1) : last[one]], own[one]
            for partner in partners:
                counts[np.uint64((first_cell ^ partner if is_xor else partner - first_cell) - lowest)] += 1


@dataclass(frozen=True)
class Repeats:
    """`signatures[k]` is how many were seen k times. `frequent` are those above chance, by falling `counts`."""

    signatures: Indices
    frequent: Indices
    counts: Indices
    most_by_chance: int


def expected_signatures(times: Indices, pairs: int, cells: float, pairing: Pairing) -> Floats:
    """How many signatures are seen exactly so many times, among pairs of cells that flip independently."""
    if pairing == "difference":
        return np.asarray(gammainc(times + 1, 2 * pairs / cells) * cells**2 / (2 * max(pairs, 1)))
    k = np.minimum(times, pairs)
    ways = -np.log1p(pairs) - betaln(pairs - k + 1, k + 1)
    return np.where(times > pairs, 0.0, cells * np.exp(ways + xlogy(k, 1 / cells) + xlog1py(pairs - k, -1 / cells)))


def _most_by_chance(pairs: int, cells: float, pairing: Pairing) -> int:
    mean = pairs / cells
    times = np.arange(int(mean) + 1, int(2 * mean + 20 * np.sqrt(mean)) + 60)
    return int(times[np.argmax(expected_signatures(times, pairs, cells, pairing) < _RARE)])


def _require_few_enough(flips: Flips) -> None:
    remedy = "Give the --signature values from a smaller log, or add the column that tells read cycles apart"
    if (most := int(np.diff(flips.starts).max(initial=0))) > MOST_FLIPS_IN_A_CYCLE:
        raise InputError(
            f"one read cycle holds {most:,} flips, past the limit of {MOST_FLIPS_IN_A_CYCLE:,} that can be paired."
            f" {remedy}"
        )
    if flips.pairs > MOST_PAIRS:
        raise InputError(f"the read cycles hold {flips.pairs:,} pairs, past the limit of {MOST_PAIRS:,}. {remedy}")


def repeats(flips: Flips, cells: float) -> Repeats:
    """Count every pair within a cycle by its signature. `cells` is how many could have flipped."""
    _require_few_enough(flips)
    most_by_chance, is_xor = _most_by_chance(flips.pairs, cells, flips.pairing), flips.pairing == "xor"
    histograms, frequent, counts = [np.zeros(1, np.intp)], [], []

    def tally(times: Indices) -> Indices:
        blocks = np.array_split(times, times.size // 2**22 + 1)  # bincount copies what it is given
        histograms.extend(np.bincount(block) for block in blocks)
        above = np.flatnonzero(times > most_by_chance)
        counts.append(times[above].astype(np.intp))
        return above

    if flips.pairs <= _FEW_PAIRS:
        signatures = np.empty(flips.pairs, np.intp)
        _all_signatures(flips.cell, flips.starts, is_xor, signatures)
        distinct, times = np.unique(signatures, return_counts=True)
        frequent.append(distinct[tally(times)])
    else:
        span = 1 << int(flips.cell.max()).bit_length()
        window = min(span // 16 or span, _WINDOW)  # a small one stays in the processor's cache
        for lowest in range(0, span, window):
            times = np.zeros(window, np.int32)
            _count_in_window(flips.cell, flips.starts, is_xor, lowest, times)
            frequent.append(lowest + tally(times))
    longest = max(map(len, histograms))
    histogram = np.sum([np.pad(part, (0, longest - part.size)) for part in histograms], axis=0)
    order = np.argsort(-np.concatenate(counts), kind="stable")
    return Repeats(histogram, np.concatenate(frequent)[order], np.concatenate(counts)[order], most_by_chance)


def _joined(event: Indices, links: Indices) -> Indices:
    graph = coo_array((np.ones(links.shape[1], bool), event[links]), shape=(event.size, event.size))
    return np.asarray(connected_components(graph, directed=False)[1][event], np.intp)


def events_by(flips: Flips, signatures: list[int]) -> Indices:
    """A number for each flip, which those of one event share."""
    links = np.concatenate([np.empty((2, 0), np.intp), *map(flips.linked, signatures)], axis=1)
    return _joined(np.arange(flips.cell.size), links)


def trusted_signatures(flips: Flips, found: Repeats) -> list[int]:
    """By falling count, until an event is as large as a count: one large event repeats many signatures by itself."""
    trusted, event = list[int](), np.arange(flips.cell.size)
    for count in np.unique(found.counts[:MOST_SIGNATURES])[::-1]:
        alike = found.frequent[:MOST_SIGNATURES][found.counts[:MOST_SIGNATURES] == count].tolist()
        event = _joined(event, np.concatenate([flips.linked(signature) for signature in alike], axis=1))
        if np.bincount(event).max() >= count:
            break
        trusted += alike
    return trusted


def false_events(flips: Flips, signatures: int, cells: float) -> float:
    """The two-cell events to expect from independent flips that happen to have one of the signatures."""
    return flips.pairs * signatures / cells * (1 if flips.pairing == "xor" else 2)
