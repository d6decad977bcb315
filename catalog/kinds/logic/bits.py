"""The rows that tell what a flip-flop stores next, which netlists and cells share."""

from collections import defaultdict
from collections.abc import Iterable

from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import choice_field, name_field
from sercat.catalog.kinds.rows import columns_of, text_rows
from sercat.catalog.kinds.table import Column, Table
from sercat.models.arrays import Mask
from sercat.models.errors import InputError
from sercat.models.logic.functions import MOST_TABLE_INPUTS, cover_of
from sercat.models.logic.netlist import TRIGGERS, Bit

BIT_FIELDS = (name_field("clock_pin"), choice_field("trigger", *TRIGGERS), name_field("inverse_pin"))
_COLUMNS = "function clock_pin trigger pins pin inverse_pin"


def bit_columns(owner: str, bits: Iterable[tuple[str, tuple[Bit, ...]]]) -> dict[str, Column]:
    """`owner` is the column that names the flip-flop or the cell."""
    rows = ((name, *bit[:3], " ".join(bit.pins), *bit[4:]) for name, own in bits for bit in own)
    return columns_of(f"{owner} {_COLUMNS}", rows)


def bits_by(owner: str, table: Table) -> dict[str, tuple[Bit, ...]]:
    found = defaultdict[str, tuple[Bit, ...]](tuple)
    for name, function, clock, trigger, pins, state, inverse in text_rows(table.records("bit"), f"{owner} {_COLUMNS}"):
        found[name] += (Bit(function, clock, trigger, tuple(pins.split()), state, inverse),)
    return dict(found)


def require_bits(draft: Draft, is_bit: Mask) -> None:
    for function, pins in set(zip(*(draft.text(name)[is_bit].tolist() for name in ("function", "pins")), strict=True)):
        try:
            cover_of(function, min(len(pins.split()) + 2, MOST_TABLE_INPUTS))
        except InputError as error:
            raise InputError(f"{draft.file}, the bit that reads {pins}: {error}. Correct it") from None
