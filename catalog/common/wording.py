"""Small helpers for messages."""

import difflib
from collections.abc import Iterable, Sequence


def listed(items: Sequence[object], most: int = 8) -> str:
    """`a, b and c`, or `a, b and 7 more`."""
    names = [str(item) for item in items[:most]]
    if len(items) > most:
        names.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def numbered(thing: str, numbers: Sequence[int]) -> str:
    """`line 4`, or `lines 1-3 and 7`."""
    spans: list[list[int]] = []
    for number in sorted(numbers):
        if spans and number <= spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    names = [str(first) if first == last else f"{first}-{last}" for first, last in spans]
    return f"{thing}{'' if len(numbers) == 1 else 's'} {listed(names, 12)}"


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""
