"""The table of protons in one of SPENVIS's HTML reports."""

import html
import re

from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.spectra.common import OUTSIDE_PROTONS, read_rows
from sercat.catalog.formats.tables.text import ascii_lines
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError

_TABLE = re.compile(r"<caption(.*?)</caption>(.*?)</table>", re.IGNORECASE | re.DOTALL)


def recognises(head: str) -> bool:
    return "<html" in head.casefold() and re.search(r"SPENVIS(&nbsp;|\s)\d", head) is not None


def _plain(markup: str) -> str:
    text = re.sub(r"(?i)<sup>", "^", re.sub(r"(?i)</td>|<tr", "|<", markup))
    return " ".join(html.unescape(re.sub(r"<[^<>]*>?", " ", text)).split())


def _stated(pattern: str, text: str) -> str:
    found = re.search(pattern, text, re.IGNORECASE)
    return found[1].strip() if found else ""


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    page = "\n".join(ascii_lines(data))
    for table in _TABLE.finditer(page):
        caption = _plain("<" + table[1]).casefold()
        is_trapped = caption.startswith("differential proton")
        if is_trapped or re.match("solar proton flu|average proton spectra", caption):
            break
    else:
        raise InputError(
            f"{file} is a SPENVIS report without a proton spectrum. Download the data file that it links to"
        )
    # A trapped table opens with the mission's mean flux. The others open with its integral, then its differential.
    headings = [_plain(cell) for cell in re.findall(r"(?is)<th\b[^>]*>(.*?)(?=<t[hrd]\b|$)", table[2])]
    unit = _stated(r"and \((.*)\)", caption) or next(
        (_stated(r"\((.*)\)", text) for text in headings if re.search("differential|average flux", text, re.I)), ""
    )
    unit, text = re.sub(r"[()]|/n\b", "", unit), _plain(page)
    stated, rows = dict(OUTSIDE_PROTONS), []
    period = _stated(r"Prediction period: ([\d.]+) yr", text)
    if is_fluence := "fluence" in caption:
        if not period and "duration" not in options.set:
            raise InputError(f'{file} holds a fluence, and no duration. Give it as in --set duration="3 years"')
        stated |= {"duration": f"{period} years"} if period else {}
    for row in re.finditer(r"(?is)<tr\b.*?(?=<tr\b|$)", table[2]):
        cells = [_plain(cell).strip("| ") for cell in re.split(r"(?i)<td\b[^>]*>", row[0])[1:]]
        if len(cells) > 2:
            rows.append(
                (page.count("\n", 0, table.start(2) + row.start()) + 1, [cells[0], cells[1 if is_trapped else 2]])
            )
    header = ["energy (MeV)", f"differential {'fluence' if is_fluence else 'flux'} ({unit})"]
    reading = read_rows("SPENVIS", header, rows, stated, file, kind, options)
    model = _stated(r"(?:proton|particle|GCR) model: ([^|]+)", text)
    labels = {
        "source": _stated(r"(SPENVIS [\d.]+)", text),
        "model": model,
        "solar_case": _stated(r"(worst \w+|peak 5.min\w*|sol\. m\w+|\bm(?:in|ax)\b)", model)
        or _stated(r"([\d.]+% probability)", text),
        "period": period and f"{period} years",
    }
    reading.labels = {"origin": "computed"} | {name: value for name, value in labels.items() if value}
    return reading
