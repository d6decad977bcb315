"""Pick the reader for a file by what is in it, never by its name."""

import re
from typing import Protocol

from sercat.catalog.formats import structure_toml
from sercat.catalog.formats.archive import gunzipped
from sercat.catalog.formats.eda import libraries, netlists, placements, spice_models, vcd
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.formats.spectra import creme96, headerless, irene, omere, parma, spenvis, spenvis_html
from sercat.catalog.formats.spectra.common import require_spectrum
from sercat.catalog.formats.tables import table
from sercat.catalog.formats.tables.text import require_table_size
from sercat.catalog.formats.tallies import geant4, phits
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError


class Format(Protocol):
    def recognises(self, head: str) -> bool: ...
    def read(self, data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading: ...


# Formats of their own, by the kind that they hold. Everything else is a table.
FORMATS: dict[str, tuple[Format, ...]] = {
    "spectrum": (omere, parma, headerless),
    "structure": (structure_toml,),
    "circuit": (structure_toml,),
    "netlist": (netlists,),
    "cells": (libraries,),
    "placement": (placements,),
    "transistors": (spice_models,),
    "workload": (vcd,),
}
_FOR_ANY_KIND: tuple[Format, ...] = (
    phits,
    geant4,
    creme96,
    spenvis,
    spenvis_html,
    irene,
)  # these refuse by name what they cannot give

_SAVE_AS_TABLE = "Open it in a spreadsheet program, and save the table as XLSX or CSV"
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": f"an old .xls workbook, or one locked with a password. {_SAVE_AS_TABLE}",
    b"%PDF": "a PDF. Copy its table into a spreadsheet, and save that as XLSX or CSV",
    b"\x1f\x8b": "compressed twice with gzip. Unpack it first",
}
_MARKUP = re.compile(r"\s*(<(!doctype|!--|html|head|body|table|meta|\?xml)|mime-version:)", re.IGNORECASE)


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    data = gunzipped(data, file)
    head = data[:8192].replace(b"\0", b"").decode("ascii", errors="ignore")
    for signature, problem in _NOT_TABLES.items():
        if data.startswith(signature):
            raise InputError(f"{file} is {problem}")
    if _MARKUP.match(head) and not spenvis_html.recognises(head):
        raise InputError(
            f"{file} is a saved web page (HTML or XML), not the data. Download the data file that it links to,"
            " or save its table as CSV"
        )
    if not data.startswith(b"PK\x03\x04"):  # a workbook's limits are checked as it is unpacked
        require_table_size(data, file)
    for own_format in (*_FOR_ANY_KIND, *FORMATS.get(kind.name, ())):
        if own_format.recognises(head):
            return own_format.read(data, file, kind, options)
    if omere.recognises(head):
        require_spectrum(file, "OMERE", kind)
    for option in options.given().keys() & {"cells", "top", "layers", "black_box"}:
        flag = "--" + option.replace("_", "-")
        raise InputError(f"{file} is read as a table, and {flag} is for the files of chip design: leave it out")
    return table.read(data, file, kind, options)
