"""What the readers of design files share."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from sercat.catalog.common.findings import Finding
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables import text
from sercat.catalog.kinds.draft import ColumnReading, Draft
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError

_EXPORTED = re.compile(
    r"^\W*record\"?\s*[,;\t]\W*(name|cell)\W+(cell|role|function|inputs|net|x_um)\b", re.MULTILINE | re.IGNORECASE
)


def is_exported(head: str) -> bool:
    """Whether this is the table that `sercat export` writes."""
    return bool(_EXPORTED.search(head)) or (
        head.startswith("PK\x03\x04") and bool(re.search(r"xl/|docProps|Content_T", head))
    )


def require_only(options: ReadOptions, file: str, *allowed: str) -> None:
    for option in options.given().keys() - {*allowed, "encoding"}:
        raise InputError(f"{file} is no table, and --{option.replace('_', '-')} does not apply to it: leave that out")


def decoded(data: bytes, file: str, options: ReadOptions) -> str:
    """With plain line ends. Comments are often in an old code page, which changes no name."""
    is_wide = b"\0" in data[:200] or options.encoding
    try:
        content = data.decode(text.find_encoding(data, file, options.encoding) if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        content = data.decode("latin-1")
    if "\0" in content:
        raise InputError(f"{file} is not text, and no format that sercat reads: see docs/circuits.md")
    return content.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")


def opening_labels(content: str) -> dict[str, str]:
    comments = (line.strip() for line in content[:8192].splitlines())
    return text.labels_in(line.removeprefix("//").strip() for line in comments if line.startswith(("#", "//")))


def line_at(content: str, position: int) -> int:
    return content.count("\n", 0, position) + 1


def finite(word: str, place: str) -> float:
    try:
        if np.isfinite(value := float(word)):
            return value
    except ValueError:
        pass
    raise InputError(f'{place}: "{word[:40]}" stands where a number is needed. Correct it')


def reading_of(
    format_name: str,
    file: str,
    table: Table,
    warnings: list[Finding],
    labels: Mapping[str, str],
    lines: Sequence[int] | None = None,
) -> Reading:
    """`lines` are those of the table's rows, where the format has any."""
    draft = Draft(
        file,
        np.zeros(table.size, np.intp) if lines is None else np.array(lines),
        dict(table.columns),
        warnings=warnings,
    )
    return Reading(format_name, draft, [ColumnReading(name, name) for name in table.columns], labels=dict(labels))
