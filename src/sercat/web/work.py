"""Work for the browser, done in turn by one other process, so that any of it can be cancelled.

The catalog survives a sudden end, and only that process ever opens it.
"""

import multiprocessing
import os
import secrets
import signal
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path

from sercat.api import Catalog
from sercat.web.replies import Reply, refusal

Task = Callable[[Catalog], Reply]  # it is pickled
_MOST_KEPT = 40


@dataclass
class Work:
    """`instead` makes the page to show if it is cancelled, and `back` is the address to return to after a download."""

    title: str
    task: Task
    instead: Task | None = None
    back: str | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    started: float = field(default_factory=time.monotonic)
    progress: str = "Waiting for its turn"
    reply: Reply | None = None
    is_cancelled: bool = False
    ended: threading.Event = field(default_factory=threading.Event)


def _end_with_the_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)


def _do_tasks(pipe: Connection, path: Path, warm_up: Callable[[], None]) -> None:
    """It sends any number of messages on its progress, and then the reply."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    catalog = Catalog(path, progress=pipe.send)
    warm_up()
    while True:
        try:
            task: Task = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(task(catalog))
        except Exception as error:  # the next page may well work
            traceback.print_exc()
            pipe.send(refusal(500, f"sercat failed ({type(error).__name__}). The terminal has the details"))


class Worker:
    def __init__(self, path: Path, warm_up: Callable[[], None]) -> None:
        self._path, self._warm_up = path, warm_up
        self._turns, self._lock = ThreadPoolExecutor(1), threading.Lock()
        self._kept: dict[str, Work] = {}
        self._running: Work | None = None
        self._is_closed = False
        self._start_process()

    def _start_process(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_do_tasks, args=(theirs, self._path, self._warm_up), daemon=True)
        self._process.start()
        theirs.close()

    def _reply_to(self, work: Work) -> Reply:
        try:
            self._pipe.send(work.task)
            while isinstance(message := self._pipe.recv(), str):
                work.progress = message
        except (EOFError, OSError):
            return refusal(500, "the work ended suddenly, perhaps for want of memory. The catalog is unharmed")
        assert isinstance(message, Reply)
        return message

    def _do(self, work: Work) -> None:
        with self._lock:
            if work.is_cancelled or self._is_closed:
                return
            if not self._process.is_alive():
                self._start_process()
            self._running, work.progress = work, "Working"
        work.reply = self._reply_to(work)
        with self._lock:
            self._running = None
        work.ended.set()

    def start(self, work: Work) -> Work:
        with self._lock:
            self._kept = dict(list(self._kept.items())[-_MOST_KEPT:]) | {work.id: work}
        self._turns.submit(self._do, work)
        return work

    def find(self, work_id: str) -> Work | None:
        return self._kept.get(work_id)

    def cancel(self, work: Work) -> None:
        with self._lock:
            work.is_cancelled = not work.ended.is_set()
            if work is self._running:
                self._process.kill()
                self._process.join()
        work.ended.set()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._process.kill()
        self._turns.shutdown(cancel_futures=True)
