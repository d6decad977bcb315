"""Less time spent on tidying memory."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_SEARCHES = 100_000  # at the usual 700, the search for cycles takes a fifth of a short command
_LARGE_BLOCK_BYTES = 30_000_000


def tidy_less_often() -> None:
    """Only for a process of our own: a program that imports sercat keeps its settings."""
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    atexit.register(gc.freeze)  # or all that the libraries hold is searched again at the end
    # Once glibc has freed a block, it keeps smaller ones for reuse. Else each array is given back, and faulted in anew.
    bytes(_LARGE_BLOCK_BYTES)


@contextmanager
def without_collection() -> Iterator[None]:
    """Large files make many small objects and no cycles, and the search for those takes a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
