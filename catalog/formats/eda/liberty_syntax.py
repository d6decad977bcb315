"""The groups and attributes of a Liberty file, and its Boolean expressions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sercat.catalog.common.limits import MAX_NESTING
from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.eda.sources import line_at
from sercat.models.errors import InputError

_COMMENT = re.compile(r'("[^"]*")|/\*.*?\*/|//[^\n]*', re.DOTALL)
_STATEMENT = re.compile(
    r'[\s;]*+(?:(\})|([\w.]+)\s*+(?::[ \t\r]*+("[^"]*+"|[^;\n}]*+)|\(((?:"[^"]*+"|[^)"])*+)\)\s*+(\{)?))'
)
_CONTINUATION = re.compile(r"\\[ \t]*\n")  # becomes a return, which ends no statement but still counts as a line
_NAME = re.compile(r"[A-Za-z_][\w\[\].]*")


@dataclass
class Group:
    kind: str
    names: list[str]
    attributes: dict[str, str] = field(default_factory=dict)
    groups: list["Group"] = field(default_factory=list)

    def of_kind(self, *kinds: str) -> Iterator["Group"]:
        return (group for group in self.groups if group.kind in kinds)

    def get(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default).replace('"', "").strip()


def parsed(content: str, file: str) -> Group:
    text = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), content)
    text, stack, position = _CONTINUATION.sub("\r", text), [Group("", [])], 0
    while found := _STATEMENT.match(text, position):
        closes, name, value, arguments, opens = found.groups()
        if opens and len(stack) <= MAX_NESTING:
            stack.append(Group(name, re.findall(r'[^\s",]+', arguments)))
            stack[-2].groups.append(stack[-1])
        elif closes and len(stack) > 1:
            stack.pop()
        elif opens or closes:
            break
        else:
            stack[-1].attributes[name] = arguments if value is None else value
        position = found.end()
    if (rest := text[position:].lstrip(" \t\r\n;")) or len(stack) > 1:
        problem = (
            f'"{shortened(rest[:100].splitlines()[0])}" is not Liberty' if rest else "the file ends inside a group"
        )
        line = line_at(text.replace("\r", "\n"), len(text) - len(rest))
        raise InputError(f"{file}, line {line}: {problem}. Get a fresh copy")
    return stack[0]


def names_in(expression: str) -> set[str]:
    return set(_NAME.findall(expression))


def substituted(expression: str, replacements: Mapping[str, str]) -> str:
    return _NAME.sub(lambda name: f"({replacements[name[0]]})" if name[0] in replacements else name[0], expression)


class _Evaluator:
    """Inversion binds tightest, then ^, then & or * or a space, then | or +."""

    def __init__(self, expression: str, inputs: Sequence[str]) -> None:
        self.tokens = re.findall(rf"{_NAME.pattern}|\S", expression)[::-1]
        states = range(1 << len(inputs))
        self.every = (1 << len(states)) - 1
        self.tables = {name: sum(1 << s for s in states if s >> i & 1) for i, name in enumerate(inputs)}
        self.tables |= {"0": 0, "1": self.every}

    def take(self, *wanted: str) -> bool:
        return bool(self.tokens) and self.tokens[-1] in wanted and bool(self.tokens.pop())

    def factor(self) -> int:
        if self.take("!", "~"):
            return self.factor() ^ self.every
        if self.take("("):
            table = self.either()
            if not self.take(")"):
                raise LookupError
        else:
            table = self.tables[self.tokens.pop()]
        while self.take("'"):
            table ^= self.every
        return table

    def parity(self) -> int:
        table = self.factor()
        while self.take("^"):
            table ^= self.factor()
        return table

    def both(self) -> int:
        table = self.parity()
        while self.take("&", "*") or (self.tokens and self.tokens[-1] not in "|+)"):
            table &= self.parity()
        return table

    def either(self) -> int:
        table = self.both()
        while self.take("|", "+"):
            table |= self.both()
        return table


def table_of(expression: str, inputs: Sequence[str]) -> int | None:
    """The truth table, unless the expression is malformed or reads something else.

    >>> bin(table_of("A' B + A !B", "AB"))
    '0b110'
    """
    evaluator = _Evaluator(expression, inputs)
    try:
        table = evaluator.either()
    except (LookupError, RecursionError):
        return None
    return None if evaluator.tokens else table
