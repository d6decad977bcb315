"""Worker processes on this machine. Run as a module, this is one of them."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue

from sercat.catalog.studies.workers.tasks import perform
from sercat.models.errors import CatalogError, SercatError

_TRIES = 3


def _end_with(client: int) -> None:
    while os.getppid() == client:
        time.sleep(0.5)
    os._exit(1)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, and the client tells of that
    threading.Thread(target=_end_with, args=[os.getppid()], daemon=True).start()
    answers, work = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), b""
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints must not pass for an answer
    while True:
        new_work, job = pickle.load(sys.stdin.buffer)
        try:
            answer: bytes | Exception = perform(work := new_work or work, job)
        except SercatError as error:
            answer = error
        except Exception:
            answer = RuntimeError(f"a worker failed:\n{traceback.format_exc()}")
        pickle.dump(answer, answers)
        answers.flush()


class _Process:
    def __init__(self) -> None:
        serve = (
            f"import sys; sys.path[:] = {sys.path!r}; import runpy; runpy.run_module({__name__!r}, run_name='__main__')"
        )
        self.popen = subprocess.Popen([sys.executable, "-c", serve], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.work = b""

    def ask(self, work: bytes, job: bytes) -> bytes | Exception:
        assert self.popen.stdin and self.popen.stdout
        pickle.dump((None if work is self.work else work, job), self.popen.stdin)
        self.popen.stdin.flush()
        self.work = work
        answer: bytes | Exception = pickle.load(self.popen.stdout)
        return answer

    def stop(self) -> None:
        self.popen.kill()
        with suppress(OSError):
            self.popen.communicate()


class LocalWorkers:
    """Unlike a process pool, this loses only one job when a process dies, and needs no guard in the user's script."""

    def __init__(self, count: int, notify: Callable[[str], None]) -> None:
        self.count, self._notify, self._is_closed = count, notify, False
        self._threads, self._all, self._idle = ThreadPoolExecutor(count), list[_Process](), SimpleQueue[_Process]()
        for _ in range(count):
            self._idle.put(self._started())

    def _started(self) -> _Process:
        self._all.append(process := _Process())
        return process

    def _perform(self, work: bytes, job: bytes) -> bytes:
        process = self._idle.get()
        try:
            for _ in range(_TRIES):
                try:
                    answer = process.ask(work, job)
                except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                    if self._is_closed:
                        break
                    self._notify("a worker died, and a new one takes its batch")
                    process = self._started()
                    continue
                if isinstance(answer, Exception):
                    raise answer
                return answer
        finally:
            self._idle.put(process)
        raise CatalogError(f"{_TRIES} workers died on one batch, perhaps for lack of memory: lower --jobs")

    def share(self, work: bytes) -> Callable[[bytes], Future[bytes]]:
        return lambda job: self._threads.submit(self._perform, work, job)

    def close(self) -> None:
        self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._all:
            process.popen.kill()
        self._threads.shutdown()
        for process in self._all:
            process.stop()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        _serve()
