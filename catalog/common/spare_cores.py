"""Many small jobs of Python, which threads cannot share, done ahead in other processes.

The caller works from the first job on, and the helpers from the last back, until they meet. Nobody waits for a helper
to start, and whatever one fails to deliver the caller does itself.
"""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from sercat.catalog.common.garbage import tidy_less_often
from sercat.catalog.common.hashing import code_fingerprint
from sercat.models.batches import spare_cores
from sercat.models.errors import InputError

Job = TypeVar("Job")
Done = TypeVar("Done")

_JOBS_A_HELPER = 40  # fewer fits are done before it has started
_MOST_HELPERS = 7


def _help() -> None:
    tidy_less_often()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    if pickle.load(sys.stdin.buffer) != code_fingerprint():  # edited or upgraded since the caller started
        return
    work, numbered_jobs = pickle.load(sys.stdin.buffer)
    for number, job in numbered_jobs:
        with suppress(InputError):  # the caller meets it again, and tells of it
            pickle.dump((number, work(job)), answers)
            answers.flush()


def _converse(helper: subprocess.Popen[bytes], task: bytes, done: dict[int, Any]) -> None:
    assert helper.stdin and helper.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        with helper.stdin:
            helper.stdin.write(task)
        while True:
            number, result = pickle.load(helper.stdout)
            done[number] = result


@contextmanager
def _helping(task: bytes, done: dict[int, Any]) -> Iterator[None]:
    script = f"import sys; sys.path[:] = {sys.path!r}; import {__name__} as own; own._help()"
    command, pipe = [sys.executable, "-c", script], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as helper:
        listener = threading.Thread(target=_converse, args=(helper, task, done), daemon=True)
        listener.start()
        try:
            yield
        finally:
            helper.kill()
            listener.join()


@contextmanager
def done_ahead(work: Callable[[Job], Done], jobs: Sequence[Job]) -> Iterator[Callable[[Job], Done]]:
    """Gives what stands in for `work` on these jobs. The work must change nothing, and survive pickling."""
    count, done = min(spare_cores(), len(jobs) // _JOBS_A_HELPER, _MOST_HELPERS), dict[int, Done]()
    number_of, backwards = {id(job): number for number, job in enumerate(jobs)}, list(enumerate(jobs))[::-1]

    def result_of(job: Job) -> Done:
        number = number_of[id(job)]
        return done.pop(number) if number in done else work(job)

    with ExitStack() as helpers:
        for place in range(count):
            task = pickle.dumps(code_fingerprint()) + pickle.dumps((work, backwards[place::count]))
            with suppress(OSError):  # no process can be started
                helpers.enter_context(_helping(task, done))
        yield result_of
