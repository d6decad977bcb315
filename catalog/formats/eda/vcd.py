"""A value change dump: the signals of a simulation, and when each changed."""

import io
from collections import defaultdict

from sercat.catalog.common.limits import MAX_ROWS, require_at_most
from sercat.catalog.formats.eda import sources
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.rows import columns_of
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError

_NO_BITS = ("real", "realtime", "shortreal", "string", "event", "parameter")


def recognises(head: str) -> bool:
    return not head.lstrip('\ufeff"').startswith(("record", "#", "PK\x03\x04"))


def _bit_range(index: int | tuple[int, int] | None, size: int) -> tuple[float, float]:
    if isinstance(index, tuple) and abs(index[0] - index[1]) + 1 == size:
        return index
    if size == 1:
        return (index, index) if isinstance(index, int) else (float("nan"),) * 2
    return size - 1, 0


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    from vcd.reader import TokenKind, VCDParseError, tokenize

    sources.require_only(options, file)
    scope, signals, time = list[str](), list[tuple[object, ...]](), "0"
    times, levels = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    try:
        for token in tokenize(io.BytesIO(data + b"\n")):
            if token.kind is TokenKind.CHANGE_SCALAR:
                times[token.scalar_change.id_code].append(time)
                levels[token.scalar_change.id_code].append(token.scalar_change.value)
            elif token.kind is TokenKind.CHANGE_VECTOR:
                code, value = token.vector_change
                times[code].append(time)
                levels[code].append(value if isinstance(value, str) else f"{value:b}")
            elif token.kind is TokenKind.CHANGE_TIME:
                time = str(token.time_change)
            elif token.kind is TokenKind.SCOPE:
                scope.append(token.scope.ident)
            elif token.kind is TokenKind.UPSCOPE:
                del scope[-1:]
            elif token.kind is TokenKind.VAR and (var := token.var).type_.value not in _NO_BITS:
                name = var.reference + (f"[{var.bit_index}]" if isinstance(var.bit_index, int) and var.size > 1 else "")
                signals.append((".".join(scope), name, var.id_code, *_bit_range(var.bit_index, var.size)))
    except (VCDParseError, ValueError) as error:
        raise InputError(f"{file} is no VCD, or is damaged at line {error}. Dump it again with $dumpvars") from None
    require_at_most(file, len(signals), MAX_ROWS, "signals", "dump fewer levels of the design")
    if not (signals and times):
        raise InputError(f"{file} is no VCD, or has no signal that changes. Dump the design's ports with $dumpvars")
    number_of = {code: number for number, code in enumerate(times, 1)}
    known = ((scope, name, number_of[code], *ends) for scope, name, code, *ends in signals if code in number_of)
    waves = ((number, " ".join(times[code]), " ".join(levels[code])) for code, number in number_of.items())
    parts = {
        "signal": columns_of("scope name wave first_bit last_bit", known),
        "wave": columns_of("wave times levels", waves),
    }
    return sources.reading_of("VCD", file, Table.of_records(parts), [], {})
