"""The kind `errors`: a tester's log, with one row for each word that read wrong."""

import re

import numpy as np

from sercat.catalog.common.findings import Code
from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind, spellings
from sercat.catalog.kinds.table import Column, factorise, texts

MAX_WORD_BITS = 1024
_ADDRESS, _WORDS = "address_as_logged", ("word_read", "word_written")
_MOST_ADDRESS = 10**15
_BASES = {"hex": 16, "binary": 2, "decimal": 10}
_SPELLINGS = spellings(hex="hex|hexadecimal|16", binary="bin|binary|2", decimal="dec|decimal|10")
_MARKED = re.compile(r"(?:0x|\$|\d*'h)([0-9a-f]+)|([0-9a-f]+)h|(?:0b|\d*'b)([01]+)")
_BARE = re.compile("[0-9a-f]+")
_FIELDS = (
    Field(_ADDRESS, "text", "address|word address|addr|memory address|error address|location?", stored=False),
    Field("address", "count", "address as a number"),
    Field(
        "word_read",
        "text",
        "word read|read|read word|read value|value read|read data|data read|stored data|content|contents|observed"
        "|actual|got|found|readback|word?|data?|value?",
    ),
    Field(
        "word_written",
        "text",
        "word written|written|written word|written value|value written|written data|data written|write data|write"
        "|pattern|expected|expected data|expected value|golden|reference?",
    ),
    Field("cycle", "count", "cycle|read cycle|round|pass|iteration|scan|sweep|loop", sign="not negative"),
    Field("time", "text", "time|timestamp|time stamp"),
    Field("run", "text", "run"),
    Field("base", "text", "base|radix", choices=_SPELLINGS, stored=False),
)


class _Numerals:
    """The distinct cells of one column. `bare` are those that do not show their base."""

    def __init__(self, draft: Draft, name: str) -> None:
        self.draft, self.name = draft, name
        distinct, self.codes = factorise(draft.text(name))
        self.cells = [cell.casefold().replace("_", "").replace(" ", "") for cell in distinct]
        # Without an x, a word such as 0b10 is hex too if its column is.
        self.bare = [cell for cell in self.cells if cell[:2] != "0x" and not _MARKED.fullmatch(cell)]

    def stated_base(self) -> int | None:
        named = set(re.findall("[a-z]+", self.draft.headers.get(self.name, "").casefold())) & _SPELLINGS.keys()
        stated = _SPELLINGS[named.pop()] if named else self.draft.text("base")[0]
        return _BASES.get(stated)

    def values(self, base: int) -> list[int]:
        is_hex_column = base == 16 and bool(self.bare)
        values = [_parsed(cell, base, is_hex_column) for cell in self.cells]
        problem = "{value} is no number in hex, binary or decimal. Correct the cell, or use --skip-lines"
        self.draft.refuse((np.array([value is None for value in values]))[self.codes], self.name, problem)
        return [value or 0 for value in values]

    def refuse_as_ambiguous(self) -> None:
        is_bare = np.isin(texts(self.cells), texts(self.bare[:1]))[self.codes]
        self.draft.refuse(is_bare, self.name, "{value} does not show its base. Give --set base=hex|binary|decimal")


def _parsed(cell: str, base: int, is_hex_column: bool) -> int | None:
    if not cell.isascii() or len(cell) > MAX_WORD_BITS + 8:
        return None
    try:
        if cell[:2] == "0x" and cell[2:].isalnum():
            return int(cell, 16)
        if (marked := _MARKED.fullmatch(cell)) and not (is_hex_column and _BARE.fullmatch(cell)):
            return int(marked[3], 2) if marked[3] else int(marked[1] or marked[2], 16)
        return int(cell, base) if _BARE.fullmatch(cell) else None
    except ValueError:
        return None


def _shown_base(bare: list[str]) -> int | None:
    """By the digits alone. None where they could be decimal, and 0 where they are padded as decimals seldom are."""
    digits, is_padded = set("".join(bare)), any(len(cell) > 1 and cell[0] == "0" for cell in bare)
    if digits & set("abcdef") and digits <= set("0123456789abcdef"):
        return 16
    if digits <= {"0", "1"} and bare and min(map(len, bare)) >= 8 and len(set(map(len, bare))) == 1:
        return 2
    return 0 if is_padded else None


def _mean_flips(read: _Numerals, written: _Numerals, base: int) -> float:
    reads, writes = read.values(base), written.values(base)
    pairs = zip(read.codes[:2000].tolist(), written.codes[:2000].tolist(), strict=True)
    return float(np.mean([(reads[a] ^ writes[b]).bit_count() for a, b in pairs]))


def _base_of_words(read: _Numerals, written: _Numerals, address: _Numerals) -> int:
    base = read.stated_base() or written.stated_base() or _shown_base(read.bare + written.bare)
    if base or not (read.bare or written.bare):
        return base or 10
    # Upsets flip few bits of a word, so the wrong base shows itself by flipping more.
    as_decimal, as_hex = _mean_flips(read, written, 10), _mean_flips(read, written, 16)
    is_alike = all(len(cell.lstrip("0")) <= 1 for cell in read.bare + written.bare)
    if not is_alike and (as_hex < as_decimal or (as_hex == as_decimal and (base == 0 or _shown_base(address.bare)))):
        (read if read.bare else written).refuse_as_ambiguous()
    return 10


def _hex_column(numerals: _Numerals, base: int) -> Column:
    return texts(f"0x{value:X}" for value in numerals.values(numerals.stated_base() or base))[numerals.codes]


def _finish(draft: Draft) -> None:
    if _ADDRESS not in draft.columns:
        draft.missing("address")
    for name in (_ADDRESS, *_WORDS):
        draft.require(name)
    address, read, written = (_Numerals(draft, name) for name in (_ADDRESS, *_WORDS))
    word_base = _base_of_words(read, written, address)
    address_base = address.stated_base() or _shown_base(address.bare)
    if not address_base and address.bare and (address_base == 0 or (word_base != 10 and len(address.bare) < 20)):
        address.refuse_as_ambiguous()
    addresses = np.array([min(value, _MOST_ADDRESS + 1) for value in address.values(address_base or 10)], float)
    draft.refuse(
        addresses[address.codes] > _MOST_ADDRESS, _ADDRESS, "{value} is too large. Count from the memory's start"
    )
    draft.columns["address"] = addresses[address.codes]
    draft.columns["word_read"], draft.columns["word_written"] = (_hex_column(n, word_base) for n in (read, written))
    if draft.has("cycle").any():
        draft.require("cycle")
    is_right = np.asarray(draft.text("word_read") == draft.text("word_written"))
    draft.warn(Code.UNUSUAL_VALUE, is_right, "word_read", "{value} is what was written, so this row holds no flip")


ERRORS = Kind(
    "errors", "errors_rows", _FIELDS, _finish, "measured", usual_order=("address", "word read", "word written", "cycle")
)
