"""A task as it travels to a worker, and what the worker does with it."""

import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import lru_cache
from typing import Any, Protocol

from sercat.catalog.common import ngspice
from sercat.catalog.common.hashing import code_fingerprint
from sercat.catalog.common.wording import listed
from sercat.catalog.runs.identity import library_versions
from sercat.models import batches
from sercat.models.errors import InputError
from sercat.models.space.trapped_protons import ap8_version

Identity = Mapping[str, str | None]
_EXTRAS = {"aep8": ap8_version, "ngspice": ngspice.version}


class Workers(Protocol):
    """`share` sends the work once, and returns how to submit each job of it. A job's result is pickled."""

    @property
    def count(self) -> int: ...
    def share(self, work: bytes) -> Callable[[bytes], Future[bytes]]: ...
    def close(self) -> None: ...


def identity(extras: tuple[str, ...] = ()) -> Identity:
    """All that must be the same for a result to be so. A patch release of Python changes no arithmetic."""
    versions = {name: version for name, version in library_versions().items() if name != "duckdb"}
    versions["python"] = versions["python"].rpartition(".")[0]
    return {"code": code_fingerprint()[:16], **versions, **{name: _EXTRAS[name]() for name in extras}}


def require_same(own: Identity, theirs: Identity, worker: str = "a worker") -> None:
    if others := [
        f"{name} {theirs.get(name) or 'absent'} for {own[name] or 'none'}"
        for name in own
        if theirs.get(name) != own[name]
    ]:
        raise InputError(f"{worker} has different code: {listed(others)}. Install the same there, and start it again")


def packed(work: Callable[[Any], Any], extras: tuple[str, ...]) -> bytes:
    """The work is wrapped twice, so that a worker checks its code before it reads any."""
    return pickle.dumps((extras, dict(identity(extras)), pickle.dumps(work)))


@lru_cache(maxsize=2)
def _unpacked(work: bytes) -> Callable[[Any], Any]:
    extras, expected, inner = pickle.loads(work)
    require_same(expected, identity(extras))
    function: Callable[[Any], Any] = pickle.loads(inner)
    return function


def perform(work: bytes, job: bytes) -> bytes:
    """A worker is one of many, so it takes one thread for each task."""
    with batches.shared_by(batches.in_this_thread):
        return pickle.dumps(_unpacked(work)(pickle.loads(job)))
