"""A cell library, from its Liberty, LEF and GDS files. Several files come as one zip archive."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.formats.archive import gunzipped, open_archive
from sercat.catalog.formats.eda import lef, liberty, sources
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.kinds.fields import Kind
from sercat.catalog.kinds.logic import cell_tables
from sercat.models.errors import InputError
from sercat.models.logic.extraction import Extracted, with_zones
from sercat.models.logic.library import Cell, Library

T = TypeVar("T")
_GDS_HEADER = b"\x00\x06\x00\x02"


def recognises(head: str) -> bool:
    return not sources.is_exported(head)


def _add_once(found: dict[str, T], more: Iterable[tuple[str, T]], file: str) -> None:
    for name, item in more:
        if name in found:
            raise InputError(
                f"{file} describes the cell {name} a second time. Give one corner and one version of each file"
            )
        found[name] = item


@dataclass
class _Views:
    timed: dict[str, Cell] = field(default_factory=dict)
    macros: dict[str, lef.Macro] = field(default_factory=dict)
    drawn: dict[str, Extracted] = field(default_factory=dict)

    def add(self, data: bytes, file: str, options: ReadOptions) -> bool:
        if data.startswith(_GDS_HEADER):
            from sercat.catalog.formats.eda import gds

            _add_once(self.drawn, gds.read(data, file, options.layers).items(), file)
        elif b"\0" in data[:8192] and not data.startswith((b"\xff\xfe", b"\xfe\xff")):
            return False
        elif liberty.recognises(content := sources.decoded(data, file, options)):
            _add_once(self.timed, ((cell.name, cell) for cell in liberty.read(content, file)), file)
        elif lef.recognises(content):
            _add_once(self.macros, ((macro.cell.name, macro) for macro in lef.read(content, file)), file)
        else:  # a transistor netlist comes with every library, and the layout tells the same
            return re.search(r"^\.subckt ", content, re.IGNORECASE | re.MULTILINE) is not None
        return True

    def cell(self, name: str) -> Cell:
        macro = self.macros.get(name)
        cell = self.timed.get(name) or (macro.cell if macro else Cell(name, "unknown"))
        cell = replace(cell, size_um=macro.cell.size_um if macro else None)
        return with_zones(cell, self.drawn[name], macro.origin_um if macro else (0, 0)) if name in self.drawn else cell


def _warnings(views: _Views, cells: list[Cell]) -> list[Finding]:
    logic = [cell for cell in cells if cell.role == "logic"]
    lacking = {
        "no function, since no Liberty file gives one": [cell for cell in cells if cell.role == "unknown"],
        "no size, since no LEF file gives one": [cell for cell in logic if cell.size_um is None],
        "no layout, so assumed zones will stand in": [cell for cell in logic if cell.name not in views.drawn],
        "a layout that does not give their function, so assumed zones will stand in": [
            cell for cell in logic if cell.name in views.drawn and not cell.has_states
        ],
    }
    return [
        Finding(Code.INCOMPLETE_CELLS, f"{listed([cell.name for cell in some], 4)}: {what}")
        for what, some in lacking.items()
        if some
    ]


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    sources.require_only(options, file, "layers")
    files, views = {file: data}, _Views()
    if data.startswith(b"PK\x03\x04"):
        with open_archive(data, file) as archive:
            files = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
    unread = [name for name, content in files.items() if not views.add(gunzipped(content, name), name, options)]
    cells = [views.cell(name) for name in sorted({*views.timed, *views.macros} or views.drawn)]
    if not cells:
        raise InputError(
            f"{listed(list(files))} holds no cell of Liberty, LEF or GDS. A technology LEF has none, and a CDL or SPICE"
            " netlist is not needed: give the library's .lib, .lef and .gds files together"
        )
    warnings = _warnings(views, cells)
    if unread:
        warnings.insert(
            0, Finding(Code.FILES_NOT_READ, f"not read, being neither Liberty, LEF nor GDS: {listed(unread)}")
        )
    table = cell_tables.table_of(Library({cell.name: cell for cell in cells}))
    return sources.reading_of("Liberty, LEF and GDS", file, table, warnings, {})
