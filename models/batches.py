"""Independent batches of a Monte Carlo run, shared among threads or workers. Results never depend on how many."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from sercat.models.errors import InputError

Job = TypeVar("Job")
Done = TypeVar("Done")
Progress = Callable[[float], None]  # told the share of the work that is done
Sharing = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]]

THREADS_VARIABLE = "SERCAT_THREADS"


def thread_count() -> int:
    if stated := os.environ.get(THREADS_VARIABLE):
        if not (stated.isascii() and stated.isdigit() and 1 <= int(stated) <= 1024):
            raise InputError(f'{THREADS_VARIABLE} is "{stated}": set it to a number from 1 to 1024, or unset it')
        return int(stated)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stream(seed: int, *key: float) -> np.random.Generator:
    """Random numbers that depend only on the seed and on what the batch is, so other batches never move them."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=np.array(key, "<f8").view("<u4").tolist()))


def batch_sizes(count: int, most: int) -> list[int]:
    return [min(most, count - start) for start in range(0, count, most)]


def in_threads(work: Callable[[Job], Done], jobs: Sequence[Job]) -> Iterator[Done]:
    pool = ThreadPoolExecutor(thread_count())
    try:
        yield from pool.map(work, jobs)
    finally:
        pool.shutdown(cancel_futures=True)


def in_this_thread(work: Callable[[Job], Done], jobs: Sequence[Job]) -> Iterator[Done]:
    return map(work, jobs)


_sharing: ContextVar[Sharing] = ContextVar("sharing", default=in_threads)


@contextmanager
def shared_by(sharing: Sharing) -> Iterator[None]:
    """Within this, batches go to `sharing`, which gives their results in order. Work and jobs can be pickled."""
    token = _sharing.set(sharing)
    try:
        yield
    finally:
        _sharing.reset(token)


def spare_cores() -> int:
    """Beside this one. A worker, or the client of workers, has none."""
    return thread_count() - 1 if _sharing.get() is in_threads else 0


def run_batches(work: Callable[[Job], Done], jobs: Sequence[Job], progress: Progress | None = None) -> Iterator[Done]:
    """The results in the order of the jobs."""
    for number, done in enumerate(_sharing.get()(work, jobs), 1):
        if progress:
            progress(number / len(jobs))
        yield done
