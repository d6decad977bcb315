"""A netlist, in whichever of the five formats it comes."""

import re

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.formats.eda import bench, blif, def_files, sources, yosys_json
from sercat.catalog.formats.eda.modules import Module
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.kinds.fields import Kind


def recognises(head: str) -> bool:
    return not sources.is_exported(head)


def _modules(content: str, file: str, warnings: list[Finding]) -> tuple[str, list[Module]]:
    if yosys_json.recognises(content):
        return "Yosys JSON", yosys_json.read(content, file)
    if def_files.recognises(content):
        module, spare = def_files.module_of(def_files.read(content, file), file)
        if spare:
            warnings.append(
                Finding(Code.UNUSED_OUTPUTS, f"{file}: left out the output {listed(spare)}, which no cell touches")
            )
        return "DEF", [module]
    if re.search(r"^[ \t]*\.(model|inputs|names)\s+[^\s(]", content, re.MULTILINE):
        return "BLIF", blif.read(content, file)
    if re.search(r"^[^#\n]*\b(macro)?module\s+[^\s=]", content, re.MULTILINE):
        from sercat.catalog.formats.eda import verilog

        return "Verilog", verilog.read(content, file)
    return ".bench", bench.read(content, file)


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    from sercat.catalog.formats.eda.flattening import Flattener
    from sercat.catalog.kinds.logic import cell_tables, netlist_tables

    sources.require_only(options, file, "cells", "top", "black_box")
    content, warnings = sources.decoded(data, file, options), list[Finding]()
    format_name, modules = _modules(content, file, warnings)
    library = cell_tables.library_of(options.library) if options.library else None
    flattener = Flattener(modules, library, file, options.black_box)
    top = flattener.top(options.top or (modules[0].name if format_name == "BLIF" else None))
    netlist = flattener.netlist(top, may_be_cut_short=format_name == ".bench")
    if flattener.open_outputs:
        text = f"{file}: left out the output {listed(flattener.open_outputs)}, which nothing drives"
        warnings.append(Finding(Code.UNUSED_OUTPUTS, text))
    if netlist.boxes:
        warnings.append(netlist_tables.boxes_finding(netlist))
    table = netlist_tables.table_of(netlist, options.library.sha256("cells") if options.library else "")
    lines = [flattener.lines.get(net, 0) for net in table.text("net").tolist()]
    return sources.reading_of(format_name, file, table, warnings, sources.opening_labels(content), lines)
