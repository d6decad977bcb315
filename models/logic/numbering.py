"""From the names in a netlist to numbers, without a loop in Python. This module is private."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import count
from typing import TypeVar

import numpy as np

from sercat.models.arrays import Indices

Key = TypeVar("Key", bound=Hashable)


def looked_up(number_of: Mapping[Key, int], keys: Iterable[Key]) -> Indices:
    return np.fromiter(map(number_of.__getitem__, keys), np.intp)


def numbered(keys: Iterable[Key]) -> tuple[list[Key], Indices]:
    """The distinct keys in order of first appearance, and each key's place among them.

    >>> numbered("abac")
    (['a', 'b', 'c'], array([0, 1, 0, 2]))
    """
    first_of: dict[Key, int] = {}
    firsts = np.fromiter(map(first_of.setdefault, keys, count()), np.intp)
    return list(first_of), (np.cumsum(firsts == np.arange(firsts.size)) - 1)[firsts]


def places_in_spans(starts: Indices, lengths: Indices) -> Indices:
    """Those of each span in turn.

    >>> places_in_spans(np.array([5, 0]), np.array([2, 3]))
    array([5, 6, 0, 1, 2])
    """
    places: Indices = np.arange(lengths.sum()) + (starts - (np.cumsum(lengths) - lengths)).repeat(lengths)
    return places
