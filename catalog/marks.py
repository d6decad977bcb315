"""The marks that follow a number wherever it shows."""

from collections.abc import Mapping
from typing import Any

MARKS = ("retracted", "superseded", "stale", "synthetic", "second_hand", "in_sample", "proxy")


def marks_of(*rows: Mapping[str, Any]) -> list[str]:
    """From rows of the views, whose columns have these names. `retracted` says more than `stale`."""
    marks = [mark.replace("_", "-") for mark in MARKS if any(row.get(mark) for row in rows)]
    return [mark for mark in marks if mark != "stale" or "retracted" not in marks]
