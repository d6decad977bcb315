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
from sercat.models.logic.signals import supply_level

T = TypeVar("T")
_INCLUDE = re.compile(rb'^[ \t]*include_file\s*\(\s*"?([^")\s]+)"?\s*\)[ \t]*;?', re.MULTILINE)
_GDS_HEADER = b"\x00\x06\x00\x02"


def recognises(head: str) -> bool:
    return not sources.is_exported(head)


def _add_once(found: dict[str, T], more: Iterable[tuple[str, T]], file: str) -> None:
    for name, item in more:
        if name in found and not (isinstance(item, Extracted) and item == found[name]):  # files may share a subcell
            raise InputError(
                f"{file} describes the cell {name} a second time. Give one corner and one version of each file"
            )
        found[name] = item


@dataclass
class _Views:
    timed: dict[str, Cell] = field(default_factory=dict)
    macros: dict[str, lef.Macro] = field(default_factory=dict)
    drawn: dict[str, Extracted] = field(default_factory=dict)
    blank_layouts: list[InputError] = field(default_factory=list)  # a fill cell's, unless all are

    def add(self, data: bytes, file: str, options: ReadOptions) -> bool:
        if data.startswith(_GDS_HEADER):
            from sercat.catalog.formats.eda import gds

            try:
                _add_once(self.drawn, gds.read(data, file, options.layers).items(), file)
            except gds.NoTransistorsError as error:
                self.blank_layouts.append(error)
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
        if macro:
            supplies = (
                pin
                for pin in macro.cell.pins_of("supply")
                if pin.name not in cell.pin and supply_level(pin.name) is None
            )
            cell = replace(cell, size_um=macro.cell.size_um, stated_area_um2=None, pins=(*cell.pins, *supplies))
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


def _with_includes(files: dict[str, bytes]) -> tuple[dict[str, bytes], list[str]]:
    """Liberty's `include_file` takes only from the files that were given. Also returns those that were not."""
    plain = {name: gunzipped(content, name) for name, content in files.items()}
    by_name, included, not_given = {_last_part(name): name for name in plain}, set[str](), list[str]()

    def content_of(statement: re.Match[bytes]) -> bytes:
        wanted = _last_part(statement[1].decode("latin-1"))
        if wanted not in by_name or by_name[wanted] in included:
            not_given.append(wanted)
            return b""
        included.add(by_name[wanted])
        return plain[by_name[wanted]]

    joined = {name: _INCLUDE.sub(content_of, c) if b"include_file" in c else c for name, c in plain.items()}
    return {name: content for name, content in joined.items() if name not in included}, not_given


def _last_part(path: str) -> str:
    return path.rpartition("/")[2].removesuffix(".gz")


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    sources.require_only(options, file, "layers")
    files, views = {file: data}, _Views()
    if data.startswith(b"PK\x03\x04"):
        with open_archive(data, file) as archive:
            files = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
    files, not_given = _with_includes(files)
    unread = [name for name, content in files.items() if not views.add(content, name, options)]
    if views.blank_layouts and not views.drawn:
        raise views.blank_layouts[0]
    cells = [views.cell(name) for name in sorted({*views.timed, *views.macros} or views.drawn)]
    if not cells:
        raise InputError(
            f"{listed(list(files))} holds no cell of Liberty, LEF or GDS. A technology LEF has none, and a CDL or SPICE"
            " netlist is not needed: give the library's .lib, .lef and .gds files together"
        )
    warnings = _warnings(views, cells)
    if not_given:
        text = f"the Liberty file includes {listed(not_given)}, whose cells are missing: give it with the other files"
        warnings.insert(0, Finding(Code.FILES_NOT_READ, text))
    if unread:
        warnings.insert(
            0, Finding(Code.FILES_NOT_READ, f"not read, being neither Liberty, LEF nor GDS: {listed(unread)}")
        )
    table = cell_tables.table_of(Library({cell.name: cell for cell in cells}))
    return sources.reading_of("Liberty, LEF and GDS", file, table, warnings, {})
