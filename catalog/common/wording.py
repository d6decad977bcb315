"""Small helpers for messages, and for what users type."""

import difflib
import re
import shlex
from collections.abc import Iterable, Sequence
from decimal import Decimal


def listed(items: Sequence[object], most: int = 8) -> str:
    """`a, b and c`, or `a, b and 7 more`."""
    names = [str(item) for item in items[:most]]
    if len(items) > most:
        names.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def _spans(numbers: Iterable[int]) -> list[str]:
    spans: list[list[int]] = []
    for number in sorted(numbers):
        if spans and number <= spans[-1][1] + 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    return [str(first) if first == last else f"{first}-{last}" for first, last in spans]


def numbered(thing: str, numbers: Sequence[int]) -> str:
    """`line 4`, or `lines 1-3 and 7`."""
    return f"{thing}{'' if len(set(numbers)) == 1 else 's'} {listed(_spans(numbers), 12)}"


def line_list(lines: Iterable[int]) -> str:
    """All of them, as --skip-lines takes them."""
    return ",".join(_spans(lines))


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def whole_number(value: object) -> object:
    """Text such as 1e6 as the integer that it spells. Anything else comes back as it is."""
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]+\.?[0-9]*[eE]\+?[0-9]{1,2}\s*", value):
        number = Decimal(value)
        return int(number) if number == int(number) else value
    return value


def command_line(verb: str, argument: str, *options: str) -> str:
    """An argument that starts with a dash goes last, behind `--`, or it would be taken for an option."""
    words = [*options, "--", argument] if argument.startswith("-") else [argument, *options]
    return f"sercat {verb} {shlex.join(words)}"


def wildcard(name: str) -> str:
    """The regular expression for a name in which * stands for any text. Brackets are a bus's, and stay as they are."""
    return ".*".join(map(re.escape, name.split("*")))
