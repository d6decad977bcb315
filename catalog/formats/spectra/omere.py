"""OMERE's LET spectra: a `%` header, then LET, integral flux and differential flux."""

import re
from dataclasses import replace

from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.tables.grid import read_grid
from sercat.catalog.formats.tables.table import reading_of
from sercat.catalog.formats.tables.text import Record, ascii_lines
from sercat.catalog.kinds.fields import Kind
from sercat.models import units
from sercat.models.errors import InputError


def recognises(head: str) -> bool:
    return any(re.match(r"%\s*OMERE\b", line) for line in head.splitlines())


def _constants(header: str) -> dict[str, str]:
    constants = {}
    lightest = re.findall(r"lightest element\s*:\s*(\d+)", header)
    heaviest = re.findall(r"heaviest element\s*:\s*(\d+)", header)
    if lightest and heaviest:
        z_min = 1 if "Trapped protons" in header else min(map(int, lightest))
        constants = {"z_min": str(z_min), "z_max": str(max(map(int, heaviest)))}
    if shield := re.search(r"Shielding thickness applied:\s*(\d+\.?\d*)\s*mm", header):
        constants["shield_mil"] = f"{float(shield[1]) / units.MM_PER_MIL:.6g}"
    return constants


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    lines = [line.strip() for line in ascii_lines(data)]
    header = "\n".join(line for line in lines if line.startswith("%"))
    unit_lines = [number for number, line in enumerate(lines, 1) if re.match(r"%\s*MeV\.cm", line)]
    if "LET SPECTRUM" not in header or len(unit_lines) != 1:
        raise InputError(f"{file} is from OMERE, but is not one LET spectrum. Save the mission's LET spectrum (.let)")
    let_unit, flux_unit, *_ = [*lines[unit_lines[0] - 1].lstrip("% ").split(), ""]
    rows: list[Record] = [
        (number, [line] if line.startswith("%") else line.split()) for number, line in enumerate(lines, 1)
    ]
    rows[unit_lines[0] - 1] = (unit_lines[0], [f"LET ({let_unit})", f"integral flux ({flux_unit})", "its slope"])
    options = replace(options, set=_constants(header) | dict(options.set), note=["its slope"])
    reading = reading_of("OMERE", read_grid(iter(rows), kind, options, file, " "), kind, options)
    title = re.search(r"OMERE.*", header)
    reading.labels = {"origin": "computed", "source": title[0] if title else "OMERE"}
    return reading
