"""The runs of a study, computed here or on workers, and recorded in the order in which they were asked for."""

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from sercat.catalog.runs import running
from sercat.catalog.runs.computing import compute
from sercat.catalog.runs.identity import new_record
from sercat.catalog.runs.method import Method
from sercat.catalog.runs.running import Outcome
from sercat.catalog.store.workspace import Workspace
from sercat.catalog.studies.workers.tasks import Workers, packed
from sercat.models import batches
from sercat.models.errors import InputError

_COMMIT_EVERY_S = 2.0
_AHEAD_A_WORKER = 4
_MOST_JOBS = 1024


@contextmanager
def workers_for(jobs: int | None, scheduler: str | None, notify: Callable[[str], None]) -> Iterator[Workers | None]:
    if jobs is not None and (scheduler is not None or not 1 <= jobs <= _MOST_JOBS):
        raise InputError(f"give either --jobs, from 1 to {_MOST_JOBS}, or --scheduler")
    workers: Workers | None = None
    if scheduler is not None:
        from sercat.catalog.studies.workers.cluster import ClusterWorkers

        workers = ClusterWorkers(scheduler, notify)
    elif jobs is not None:
        from sercat.catalog.studies.workers.local import LocalWorkers

        workers = LocalWorkers(jobs, notify)
    try:
        yield workers
    finally:
        if workers:
            workers.close()


def _on_workers(
    workers: Workers, extras: tuple[str, ...], work: Callable[[Any], Any], jobs: Sequence[Any]
) -> Iterator[Any]:
    submit, under_way = workers.share(packed(work, extras)), deque[Future[bytes]]()
    try:
        for job in jobs:
            under_way.append(submit(pickle.dumps(job)))
            if len(under_way) > _AHEAD_A_WORKER * workers.count:
                yield pickle.loads(under_way.popleft().result())
        while under_way:
            yield pickle.loads(under_way.popleft().result())
    finally:
        for future in under_way:
            future.cancel()


@contextmanager
def at_place(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


class Request(NamedTuple):
    """`place` is for its errors, `position` for progress, and `outcomes` is the list that its own joins."""

    method: Method
    name: str | None
    place: str
    position: str
    outcomes: list[Outcome]


class RunQueue:
    """A short run goes to a worker whole. A long one is led from here, and its batches go to all the workers."""

    def __init__(self, workspace: Workspace, workers: Workers | None) -> None:
        self._workspace, self._workers, self._stored_at = workspace, workers, time.monotonic()
        self._waiting: deque[tuple[Request, Future[bytes] | None]] = deque()

    def names_to_come(self) -> set[str]:
        """Those of the datasets that the waiting runs will yield."""
        return {
            name for request, _ in self._waiting for name in running.output_names(request.method, request.name).values()
        }

    def _store(self, position: str) -> None:
        self._workspace.commit()
        self._workspace.database.notify(position)
        self._stored_at = time.monotonic()

    def _record(self, request: Request, future: Future[bytes] | None) -> None:
        if future and self._workspace.new_runs and not wait([future], _COMMIT_EVERY_S).done:
            self._store(request.position)
        with at_place(request.place):
            computed = pickle.loads(future.result()) if future else None
            request.outcomes.append(running.execute(self._workspace, request.method, request.name, computed))
        if time.monotonic() - self._stored_at > _COMMIT_EVERY_S:
            self._store(request.position)

    def finish(self) -> None:
        while self._waiting:
            self._record(*self._waiting.popleft())

    def add(self, request: Request) -> None:
        method, workers, run = request.method, self._workers, new_record(request.method)[0].run
        extras, is_new = tuple(method.extras_used()), not self._workspace.has_run(run)
        if is_new and method.is_long:
            self.finish()
            self._workspace.commit()  # all before it is safe, however long it takes
            with batches.shared_by(partial(_on_workers, workers, extras) if workers else batches.in_threads):
                self._record(request, None)
            return
        future = (
            workers.share(packed(partial(compute, method), extras))(pickle.dumps(run)) if workers and is_new else None
        )
        self._waiting.append((request, future))
        while len(self._waiting) > (_AHEAD_A_WORKER * workers.count if workers else 0):
            self._record(*self._waiting.popleft())
