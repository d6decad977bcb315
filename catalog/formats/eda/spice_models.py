"""The .model cards of MOS transistors. Only their numbers are kept, so nothing in a file can become a command."""

import re

from sercat.catalog.common.wording import shortened
from sercat.catalog.formats.eda import sources
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables import text
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.rows import columns_of
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError

_CARD = re.compile(r"\.model\s+(\S+)\s+([np])mos\b(.*)", re.IGNORECASE)
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(meg|[tgkmunpf]?)", re.ASCII)
_SCALES = {"t": 1e12, "g": 1e9, "meg": 1e6, "k": 1e3, "": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}


def recognises(head: str) -> bool:
    return not re.search(r"^\W*model\"?\s*[,;\t]", head, re.MULTILINE) and not head.startswith("PK\x03\x04")


def _statements(content: str) -> list[tuple[int, str]]:
    found: list[tuple[int, str]] = []
    for number, whole in enumerate(content.split("\n"), 1):
        line = re.sub(r"^\*.*|(?:\s\$|;).*", "", whole.strip())
        if line.startswith("+") and found:
            found[-1] = (found[-1][0], f"{found[-1][1]} {line[1:]}")
        elif line and line.lower() != ".end":
            found.append((number, line))
    return found


def _parameters(words: str, place: str) -> dict[str, float]:
    found = {}
    for word in re.sub(r"\s*=\s*", "=", re.sub(r"[(),]", " ", words.lower())).split():
        name, _, value = word.partition("=")
        number = _NUMBER.fullmatch(re.sub(r"^(\d+\.\d+)\.(\d)$", r"\1\2", value) if name == "version" else value)
        if number is None:
            raise InputError(f'{place}: "{shortened(word)}" is no name=number. Write each expression as its value')
        found[name] = float(number[1]) * _SCALES[number[2]]
    return found


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    sources.require_only(options, file)
    content, rows, lines = sources.decoded(data, file, options), list[tuple[object, ...]](), list[int]()
    for line, statement in _statements(content):
        if (card := _CARD.fullmatch(statement)) is None:
            raise InputError(
                f'{file}, line {line}: "{shortened(statement)}" is no .model of an nmos or a pmos, and nothing else is'
                " read. In place of .include or .lib, give --models for each file"
            )
        own = [(card[1], card[2].lower(), *item) for item in _parameters(card[3], f"{file}, line {line}").items()]
        rows, lines = rows + own, lines + [line] * len(own)
    if not rows:
        raise InputError(f"{file} holds no .model card with parameters. Check that it is the file of transistor models")
    labels = text.labels_in("#" + line[1:] for line in content.splitlines()[:50] if line.startswith("*"))
    return sources.reading_of(
        "SPICE models", file, Table.of(columns_of("model type parameter value", rows)), [], labels, lines
    )
