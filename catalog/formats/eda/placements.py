"""A placement, from DEF."""

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.formats.eda import def_files, sources
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.kinds.fields import Kind
from sercat.models.errors import InputError


def recognises(head: str) -> bool:
    return not sources.is_exported(head)


def read(data: bytes, file: str, kind: Kind, options: ReadOptions) -> Reading:
    from sercat.catalog.kinds.logic import placement_tables
    from sercat.models.logic.layout import Placement

    sources.require_only(options, file, "cells")
    content = sources.decoded(data, file, options)
    if not def_files.recognises(content):
        raise InputError(
            f"{file} is no DEF, since it has no DESIGN line. For a bare netlist, `sercat run place` makes a placement"
        )
    layout = def_files.read(content, file)
    parts = list(layout.components.values())
    if len(layout.corners_um) < 2 or not any(part.orientation for part in parts):
        raise InputError(f"{file} has no DIEAREA, or no placed component: write it after placement")
    (left, bottom), (right, top) = np.min(layout.corners_um, axis=0), np.max(layout.corners_um, axis=0)
    x_um, y_um = np.array([(part.x_um, part.y_um) for part in parts]).T
    placement = Placement(
        (left, bottom, right, top), list(layout.components), x_um, y_um, [p.orientation for p in parts]
    )
    table = placement_tables.table_of(placement, [part.cell for part in parts], layout.links)
    warnings = (
        [Finding(Code.DIE_OUTLINE, f"{file}: the die is taken as the rectangle around its outline")]
        if len(layout.corners_um) > 4
        else []
    )
    return sources.reading_of(
        "DEF", file, table, warnings, sources.opening_labels(content), [0, *(p.line for p in parts)]
    )
