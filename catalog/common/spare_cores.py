"""Many small jobs of Python, which threads cannot share, done ahead in forked processes.

The caller works from the first job on, and the helpers from the last back, until they meet. Nobody waits for a helper,
so one that hangs or dies, as a fork of a process with threads may, costs only time.
"""

import gc
import io
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NoReturn, TypeVar

from sercat.models.batches import spare_cores
from sercat.models.errors import InputError

Job = TypeVar("Job")
Done = TypeVar("Done")

_JOBS_A_HELPER = 20
_MOST_HELPERS = 7
_CAN_FORK = sys.platform == "linux"  # the libraries of macOS do not survive it, and Windows has none


class _Shared:
    """Large objects that both sides hold. A fork has them at the same addresses, so only those travel."""

    def __init__(self, objects: Iterable[object]) -> None:
        self._by_address = {id(each): each for each in objects}

    def packed(self, result: object) -> bytes:
        pickler: Any = pickle.Pickler(packed := io.BytesIO())
        pickler.persistent_id = lambda each: id(each) if id(each) in self._by_address else None
        pickler.dump(result)
        return packed.getvalue()

    def unpacked(self, packed: bytes) -> Any:
        unpickler: Any = pickle.Unpickler(io.BytesIO(packed))
        unpickler.persistent_load = self._by_address.__getitem__
        return unpickler.load()


def _help(do: Callable[[int], bytes], numbers: range, pipe: tuple[int, int]) -> NoReturn:
    try:
        gc.disable()  # what is garbage here may be the caller's open catalog
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.close(pipe[0])
        answers = os.fdopen(pipe[1], "wb")
        for number in numbers:
            with suppress(InputError):  # the caller meets it again, and tells of it
                pickle.dump((number, do(number)), answers)
                answers.flush()
    finally:
        os._exit(0)


def _listen(reading_end: int, done: dict[int, bytes]) -> None:
    with os.fdopen(reading_end, "rb") as answers, suppress(EOFError, pickle.UnpicklingError):
        while True:
            number, packed = pickle.load(answers)
            done[number] = packed


@contextmanager
def _helping(do: Callable[[int], bytes], numbers: range, done: dict[int, bytes]) -> Iterator[None]:
    reading_end, writing_end = os.pipe()
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            helper = os.fork()
        if helper == 0:
            _help(do, numbers, (reading_end, writing_end))
    finally:
        os.close(writing_end)
        threading.Thread(target=_listen, args=(reading_end, done), daemon=True).start()
    try:
        yield
    finally:
        with suppress(OSError):
            os.kill(helper, signal.SIGKILL)
            os.waitpid(helper, 0)


@contextmanager
def done_ahead(
    work: Callable[[Job], Done], jobs: Sequence[Job], shared: Iterable[object] = ()
) -> Iterator[Callable[[Job], Done]]:
    """Gives what stands in for `work` on these jobs. The work must change nothing, and its results survive pickling.

    `shared` are large objects that they refer to.
    """
    count = min(spare_cores(), len(jobs) // _JOBS_A_HELPER, _MOST_HELPERS) if _CAN_FORK else 0
    number_of, done, both = {id(job): number for number, job in enumerate(jobs)}, dict[int, bytes](), _Shared(shared)

    def result_of(job: Job) -> Done:
        packed = done.pop(number_of[id(job)], None)
        result: Done = work(job) if packed is None else both.unpacked(packed)
        return result

    helping = partial(_helping, lambda number: both.packed(work(jobs[number])), done=done)
    with ExitStack() as helpers:
        for place in range(count):
            with suppress(OSError):  # no process can be started
                helpers.enter_context(helping(range(len(jobs) - 1 - place, -1, -count)))
        yield result_of
