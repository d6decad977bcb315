"""How a method that computes for long tells the user how far it is."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_EVERY_S = 2.0
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("progress", default=None)


def report(share_done: float) -> None:
    if listener := _listener.get():
        listener(share_done)


def part(number: int, count: int) -> Callable[[float], None]:
    """How to report on one of several equal parts of the work, counted from 0."""
    return lambda share_done: report((number + share_done) / count)


@contextmanager
def shown(work: str, notify: Callable[[str], None]) -> Iterator[None]:
    """Quick work says nothing."""
    started = last = time.monotonic()

    def listen(share_done: float) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= _EVERY_S and share_done < 1:
            notify(f"{work}: {share_done:.0%} after {now - started:.0f} s")
            last = now

    token = _listener.set(listen)
    try:
        yield
    finally:
        _listener.reset(token)
