"""Text files: their encoding, their lines, and the cells of each line."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

from sercat.catalog.common.limits import MAX_COLUMNS, MAX_LINE_CHARACTERS, MAX_ROWS, require_at_most
from sercat.models.errors import InputError

Record = tuple[int, list[str]]

DELIMITERS = (",", ";", "\t", "|")
SPACES = " "
LEGACY_ENCODING = "cp1252"
COMMENT_MARKS = ("#", "%", "//")

_SUMMARY_WORDS = ("total", "totals", "sum", "subtotal", "grand total", "mean", "average")
SUMMARIES = {spell(w) + colon for w in _SUMMARY_WORDS for spell in (str, str.upper, str.title) for colon in ("", ":")}
LABEL_LINE = re.compile(
    r"#\s*(source|licence|license|origin|second[_ -]hand|environment|orbit|atmosphere|sectors|model|solar_case"
    r"|period)\s*:\s*(.+)",
    re.IGNORECASE,
)

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UTF8_LETTER = rb"[\xc2-\xc5][\x80-\xbf]"
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_ENCODING_ADVICE = "Give --encoding (cp1252, cp1251, shift_jis, gbk, ...), or save the file as UTF-8"


def labels_in(comments: Iterable[str]) -> dict[str, str]:
    """What a file's opening lines state, as `# source: ...`, or mark in capitals."""
    labels = {}
    for comment in comments:
        if stated := LABEL_LINE.fullmatch(comment):
            labels[re.sub("[ -]", "_", stated[1].lower()).replace("license", "licence")] = stated[2]
        if "SECOND-HAND" in comment:
            labels.setdefault("second_hand", "true")
        if "SYNTHETIC" in comment:
            labels.setdefault("origin", "synthetic")
    return labels


def _first_bad_line(data: bytes, encoding: str) -> int | None:
    decoder, block = codecs.getincrementaldecoder(encoding)(), 1 << 22
    for start in range(0, len(data), block):
        try:
            decoder.decode(data[start : start + block], final=start + block >= len(data))
        except UnicodeError as error:
            return data.count(b"\n", 0, start + getattr(error, "start", 0)) + 1
    return None


def find_encoding(data: bytes, file: str, stated: str | None) -> str:
    """The stated encoding, or the one that the bytes show. Western text that is not UTF-8 is cp1252."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), stated)
    if encoding is None and data.count(b"\0", 0, 200) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    if encoding is None and _first_bad_line(data, "utf-8") is None:
        return "utf-8"
    if encoding is None:
        # Western words hold lone accented letters; other scripts hold runs of them.
        other_script = re.search(rb"[\x80-\xff]{3}|[\x81-\x90\x98-\x9f][\x40-\xff][\x81-\x9f]", data)
        if other_script:
            line = data.count(b"\n", 0, other_script.start()) + 1
            raise InputError(f"{file}, line {line}: this text is not UTF-8, nor Western. {_ENCODING_ADVICE}")
        encoding = "utf-8" if re.search(_UTF8_LETTER, data) else LEGACY_ENCODING  # a mixture is refused below
    try:
        "a".encode(encoding)
    except LookupError:
        raise InputError(f'there is no text encoding "{encoding}". {_ENCODING_ADVICE}') from None
    if bad_line := _first_bad_line(data, encoding):
        raise InputError(f"{file}, line {bad_line}: this is not {encoding} text. {_ENCODING_ADVICE}")
    return encoding


def ascii_lines(data: bytes) -> list[str]:
    """For a program's output, where only comments go beyond ASCII, in whatever code page the machine had."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), "ascii")
    return data.decode(encoding, errors="replace").splitlines()


def require_table_size(data: bytes, file: str) -> None:
    require_at_most(file, max(data.count(b"\n"), data.count(b"\r")), MAX_ROWS, "lines")


def lines_of(data: bytes, encoding: str, file: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, newline=None)
    number = 0
    while line := stream.readline(MAX_LINE_CHARACTERS + 1):
        number += 1
        if len(line) > MAX_COLUMNS:
            require_at_most(f"{file}, line {number},", len(line), MAX_LINE_CHARACTERS, "characters")
        if "\0" in line:
            raise InputError(
                f"{file}, line {number}: a NUL character, so this is not plain text. Save the table as CSV or XLSX"
            )
        yield line if line.isascii() and "\x1a" not in line else _INVISIBLE.sub("", line) or "\n"


def _runs_on(cells: list[str], delimiter: str) -> bool:
    """Whether a quoted cell of several lines has swallowed rows of the table."""
    inner_lines = [line for cell in cells for line in cell.split("\n")[1:]]
    return cells[0].startswith(COMMENT_MARKS) or any(
        line.count(delimiter) >= max(len(cells) - 1, 2) for line in inner_lines
    )


def records(lines: Iterator[str], delimiter: str, file: str, skipped: frozenset[int]) -> Iterator[Record]:
    """Each row's first line number and its cells. Cells may be quoted, and padded."""
    if delimiter == SPACES:
        lines = (line.strip() + "\n" for line in lines)
    for_csv = _Feed(lines)
    reader = csv.reader(for_csv, delimiter=delimiter, skipinitialspace=True)
    for number, line in for_csv.numbered:
        if '"' not in line and line[0] != "#" and delimiter != SPACES:  # most lines, and several times quicker
            yield number, line.rstrip("\n").split(delimiter)
            continue
        odd_quotes = '"' in line and line.count('"') % 2 == 1
        is_label = line[0] == "#" and LABEL_LINE.match(line)
        if is_label or (odd_quotes and (number in skipped or line.lstrip().startswith(COMMENT_MARKS))):
            yield number, [line.strip()]
            continue
        for_csv.waiting, for_csv.extra_lines = line, 0
        try:
            cells = next(reader)
        except csv.Error as error:
            raise InputError(f"{file}, line {number}: {error}. Close its quote, or shorten the cell") from None
        if for_csv.extra_lines and (for_csv.ended or _runs_on(cells, delimiter)):
            raise InputError(f"{file}, line {number}: a quote opens here and takes in later lines. Close it")
        yield number, cells


class _Feed:
    """Hands the csv module one line, and more only when a quoted cell goes on."""

    def __init__(self, lines: Iterator[str]) -> None:
        self.numbered = enumerate(lines, 1)
        self.waiting: str | None = None
        self.extra_lines = 0
        self.ended = False

    def __iter__(self) -> "_Feed":
        return self

    def __next__(self) -> str:
        line, self.waiting = self.waiting, None
        if line is None:
            self.extra_lines, self.ended = self.extra_lines + 1, True
            line = next(self.numbered)[1]
            self.ended = False
        return line
