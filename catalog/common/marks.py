"""The marks that follow a number wherever it shows."""

from collections.abc import Iterable

MARKS = ("retracted", "superseded", "stale", "synthetic", "second-hand", "in-sample", "proxy")


def merged_marks(*lists: Iterable[str]) -> list[str]:
    """In their usual order. `retracted` says more than `stale`."""
    found = {mark for marks in lists for mark in marks}
    if "retracted" in found:
        found.discard("stale")
    return [mark for mark in MARKS if mark in found]


def marks_where(**flags: bool) -> list[str]:
    """From the columns of a view, which are named after the marks."""
    return merged_marks(name.replace("_", "-") for name, flag in flags.items() if flag)
