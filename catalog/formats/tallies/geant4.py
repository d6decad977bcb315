"""A Geant4 CSV histogram of the energy deposited in a cell, as a response."""

import re
from dataclasses import replace

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables.columns import apply_settings
from sercat.catalog.formats.tables.text import ascii_lines
from sercat.catalog.formats.tallies import deposits
from sercat.catalog.kinds import dimensions
from sercat.catalog.kinds.draft import ColumnReading
from sercat.catalog.kinds.fields import Kind
from sercat.models.arrays import Floats, Indices
from sercat.models.errors import InputError

_CLASS = re.compile(r"^#class\s+tools::(?:\w+::)*(\w+)", re.MULTILINE)
_SETTINGS = deposits.NORMALISATION | {"histories": "the number of source particles"}


def recognises(head: str) -> bool:
    return _CLASS.search(head) is not None


def _bins(lines: list[str], file: str) -> tuple[Floats, Indices]:
    """The sum of weights and of their squares in each row."""
    rows = [(number, line.split(",")) for number, line in enumerate(lines, 1) if line.strip() and line[0] != "#"]
    if not rows or [cell.strip() for cell in rows[0][1][:3]] != ["entries", "Sw", "Sw2"]:
        raise InputError(f"{file} lacks the header entries,Sw,Sw2. Import the file as Geant4 wrote it")
    sums = []
    for number, cells in rows[1:]:
        try:
            sums.append([float(cell) for cell in cells[1:3]])
        except ValueError:
            cells = []
        if len(cells) != len(rows[0][1]) or not all(0 <= value < np.inf for value in sums[-1]):
            raise InputError(
                f"{file}, line {number}: this is no bin of the histogram. Import the file as Geant4 wrote it"
            )
    return np.array(sums), np.array([number for number, _ in rows[1:]], np.intp)


def _edges(lines: list[str], rows: int, file: str) -> Floats:
    form, *words = next((line.split()[1:] for line in lines if line.startswith("#axis ")), None) or [""]
    try:
        numbers = np.array(words, float)
    except ValueError:
        numbers = np.empty(0)
    if form == "fixed" and numbers.size == 3 and numbers[0] == rows - 2:
        numbers = np.linspace(numbers[1], numbers[2], rows - 1)
    elif form != "edges":
        numbers = np.empty(0)
    if rows < 3 or numbers.size != rows - 1 or not np.all(np.diff(numbers) > 0):
        raise InputError(
            f"{file}: its #axis line does not fit its {rows} rows, the bins with an underflow and an overflow."
            " Import the whole file as Geant4 wrote it"
        )
    return numbers


def _MeV_in_unit(lines: list[str], options: ReadOptions, file: str) -> float:
    title = next((line for line in lines if line.startswith("#annotation axis_x.title")), "")
    in_title = re.search(r"[\[(](\w+)[\])]\s*$", title)
    unit = options.unit.get("deposit") or (in_title[1] if in_title else "")
    found = dimensions.conversion(unit, dimensions.ENERGY)
    if found is None or re.search(r"\b(log|log10|exp)\b", title):
        raise InputError(
            f"{file} does not say that its axis is an energy, and in which unit. Give --unit deposit=MeV or keV"
        )
    return found.factor


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    lines = ascii_lines(data)
    name = _CLASS.findall("\n".join(lines[:200]))[0]
    if name != "h1d" or kind.name != "response":
        raise InputError(
            f"{file} is a Geant4 {name}, which is not read as {kind.name}. An h1d of deposited energy gives a response"
        )
    sums, numbers = _bins(lines, file)
    edges = _edges(lines, numbers.size, file)
    given, others = deposits.take_settings(options, list(_SETTINGS))
    deposits.require_settings(given, _SETTINGS, others, file)
    scale_cm2 = given["area_cm2"] / given["bits"] / given["histories"]
    # The underflow lies below every edge, and the overflow above them all.
    low_MeV, (weights, squares) = edges * _MeV_in_unit(lines, options, file), sums[1:].T
    draft = deposits.response_draft(file, numbers[1:], low_MeV, weights * scale_cm2, squares**0.5 * scale_cm2)
    if sums[:, 0].sum() > given["histories"] * 1.000001:
        draft.warnings.append(
            Finding(
                Code.EXTRA_ENTRIES,
                f"{file} has more entries than histories. Each should be one event's whole deposit in a cell",
            )
        )
    units = {name: unit for name, unit in options.unit.items() if name != "deposit"}
    apply_settings(draft, kind, replace(others, unit=units), "a Geant4 histogram")
    title = next((line.removeprefix("#title").strip() for line in lines if line.startswith("#title")), "")
    labels = {"origin": "computed", "source": f"Geant4 histogram: {title or 'no title'}"}
    return Reading("Geant4 h1d", draft, [ColumnReading("(fixed)", name) for name in draft.columns], labels=labels)
