"""The workers of a Dask cluster that is already running."""

import threading
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from typing import Any

from sercat.catalog.studies.workers.tasks import identity, require_same
from sercat.models.errors import CatalogError, InputError

_CONNECT_S, _WORKER_S, _WATCH_EVERY_S = 10, 60, 1.0


def _entries() -> tuple[Callable[[], Any], Callable[[bytes, bytes], bytes]]:
    """Inner functions travel by value, so the scheduler needs no sercat, and a worker that lacks it can say so."""

    def told_identity() -> Any:
        try:
            from sercat.catalog.studies.workers import tasks
        except ImportError:
            return {}
        return dict(tasks.identity())

    def perform(work: bytes, job: bytes) -> bytes:
        from sercat.catalog.studies.workers import tasks

        return tasks.perform(work, job)

    return told_identity, perform


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the extra distributed: pip install distributed. --jobs does not") from None
    try:
        with warnings.catch_warnings(action="ignore"):  # versions that matter are checked below
            return Client(address, timeout=_CONNECT_S, set_as_default=False, name="sercat")  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f'--scheduler: no Dask scheduler answers at "{address}" ({error}). Check the address'
        ) from None


class ClusterWorkers:
    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        self._client, (told_identity, self._perform) = _connected(address), _entries()
        self._closed, self._under_way = threading.Event(), set[Future[bytes]]()
        try:
            if not self._client.nthreads():
                notify(f"waiting for a worker to join {address}")
                self._client.wait_for_workers(1, timeout=_WORKER_S)
            for worker, theirs in self._client.run(told_identity).items():
                require_same(identity(), theirs, f"the worker {worker}")
            self.count = sum(self._client.nthreads().values())
        except BaseException as error:
            self.close()
            if isinstance(error, TimeoutError):
                raise InputError(f"no worker joined {address}: start one with `dask worker {address}`") from None
            raise
        threading.Thread(target=self._watch, args=[address, notify], daemon=True).start()

    def _watch(self, address: str, notify: Callable[[str], None]) -> None:
        """Dask would wait for a worker for ever, and in silence."""
        waited_s = 0.0
        while not self._closed.wait(_WATCH_EVERY_S):
            with suppress(Exception):  # a scheduler that is lost fails the batches itself
                if self._client.nthreads():
                    waited_s = 0.0
                    continue
                if not waited_s:
                    notify(f"no worker is left at {address}; waiting up to {_WORKER_S} s for one to join")
                waited_s += _WATCH_EVERY_S
            for future in list(self._under_way) if waited_s > _WORKER_S else ():
                with suppress(InvalidStateError):
                    future.set_exception(
                        CatalogError(
                            f"no worker is left at {address}. Start one with `dask worker {address}`, and the study"
                            " goes on from its stored runs"
                        )
                    )

    def share(self, work: bytes) -> Callable[[bytes], Future[bytes]]:
        # A task, where scattered data would be lost with the worker that held it.
        with warnings.catch_warnings(action="ignore"):  # of its size
            shared = self._client.submit(bytes, work, pure=False)

        def submit(job: bytes) -> Future[bytes]:
            own, theirs = Future[bytes](), self._client.submit(self._perform, shared, job, pure=False)
            theirs.add_done_callback(lambda done: _pass_on(done, own))
            own.add_done_callback(lambda _: theirs.release())  # and holds it until then
            self._under_way.add(own)
            own.add_done_callback(self._under_way.discard)
            return own

        return submit

    def close(self) -> None:
        self._closed.set()
        self._client.close()


def _pass_on(theirs: Any, own: Future[bytes]) -> None:
    from distributed import KilledWorker

    with suppress(InvalidStateError):  # it is no longer wanted
        try:
            own.set_result(theirs.result())
        except (KilledWorker, CancelledError, OSError, ImportError) as error:
            own.set_exception(
                CatalogError(f"the cluster lost a batch ({error}). Mend it, and the study goes on from its stored runs")
            )
        except Exception as error:
            own.set_exception(error)
