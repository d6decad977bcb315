"""Flips that are no upsets: stuck bits, and the bursts of a functional interrupt. The thresholds are ASSUMED."""

import numpy as np
from scipy.special import gammainc

from sercat.models.arrays import Indices, Mask

_LEAST_REPEATS, _RARE = 3, 0.01
_LONG_RUN, _SHORT_RUN, _GARBLED_WORDS = 32, 8, 16
_CROWDED_SPAN, _TIMES_DENSER = 4, 20


def _runs_at_a_stride(address: Indices) -> Indices:
    """For each word, the length of the unbroken run that it is in, at the commonest distance between words."""
    gaps, times = np.unique(np.diff(address), return_counts=True)
    stride = gaps[times.argmax()]
    order = np.lexsort((address, address % stride))
    run = np.cumsum(np.diff(address[order], prepend=address[order][0]) != stride)
    lengths = np.empty(address.size, np.intp)
    lengths[order] = np.bincount(run)[run]
    return lengths


def _is_crowded(address: Indices, words: int) -> Mask:
    """In a stretch where most words are wrong, far more than in the rest."""
    if address.size < _LONG_RUN or _TIMES_DENSER * _CROWDED_SPAN * address.size > words:
        return np.zeros(address.size, bool)
    opens = address[_LONG_RUN - 1 :] - address[: address.size - _LONG_RUN + 1] < _CROWDED_SPAN * _LONG_RUN
    return np.asarray(np.convolve(opens, np.ones(_LONG_RUN)) > 0)


def in_burst(address: Indices, flips: Indices, words: int, word_bits: int) -> Mask:
    """Of the wrong words of one read cycle, by rising address, with the number of flipped bits in each."""
    if address.size < _SHORT_RUN:
        return np.zeros(address.size, bool)
    is_garbled, run = flips >= max(4, word_bits / 3), _runs_at_a_stride(address)
    in_short_run = run >= _SHORT_RUN
    burst = (run >= _LONG_RUN) | _is_crowded(address, words)
    if 2 * np.sum(is_garbled & in_short_run) > in_short_run.sum():
        burst |= in_short_run
    if is_garbled.sum() >= max(_GARBLED_WORDS, address.size / 2):
        burst |= flips > 1
    return np.asarray(burst)


def repeats_when_stuck(flips: int, cells: float) -> int:
    """A cell that reads wrong in so many cycles was not struck so often by chance."""
    times = np.arange(_LEAST_REPEATS, _LEAST_REPEATS + 100 + int(4 * flips / cells))
    return int(times[np.argmax(cells * gammainc(times, flips / cells) < _RARE)])


def was_never_rewritten(cycle: Indices, cell: Indices) -> bool:
    """Whether flips stay in every later cycle of a run, so that the log repeats them. Cycles count up from 0."""
    _, first, times = np.unique(cell, return_index=True, return_counts=True)
    last_cycle = cycle.max(initial=0)
    early = cycle[first] < last_cycle
    stays = times[early] == last_cycle - cycle[first][early] + 1
    return bool(early.any() and cycle[first].any() and stays.mean() > 0.9)
