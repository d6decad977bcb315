"""A library as the rows of the kind `cells`."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from sercat.catalog.kinds.logic.bits import bit_columns, bits_by
from sercat.catalog.kinds.rows import columns_of, number_rows, text_rows
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError
from sercat.models.logic.library import Arc, Cell, Library, Pin, Window, Zone

SIZE, BOX = ("width_um", "height_um"), ("x0_um", "y0_um", "x1_um", "y1_um")
STATED = ("area_um2", "memory_bits")
POINT = ("slew_ps", "load_fF", "delay_ps", "transition_ps")


def _points(cell: Cell) -> Iterator[tuple[Any, ...]]:
    for key, arc in cell.arcs.items():
        grid = [*np.meshgrid(arc.slews_ps, arc.loads_fF, indexing="ij"), arc.delay_ps, arc.transition_ps]
        for point in np.reshape(grid, (len(POINT), -1)).T.tolist():
            yield cell.name, *key, *(float(f"{value:.7g}") for value in point)


def table_of(library: Library) -> Table:
    cells, absent = library.cells.values(), [math.nan] * 4
    own = (
        (
            c.name,
            c.role,
            *(c.size_um or absent[:2]),
            c.stated_area_um2 or math.nan,
            c.memory_bits or math.nan,
            *(c.window or absent),
        )
        for c in cells
    )
    zones = (
        (cell.name, z.type, z.net, z.area_um2, *z.box_um, " ".join(z.sensitive_in), " ".join(z.floating_in))
        for cell in cells
        for z in cell.zones
    )
    return Table.of_records(
        {
            "cell": columns_of(" ".join(["cell role", *SIZE, *STATED, *Window._fields]), own),
            "pin": columns_of(
                "cell pin role capacitance_fF function", ((c.name, *pin) for c in cells for pin in c.pins)
            ),
            "zone": columns_of(" ".join(["cell type net area_um2", *BOX, "sensitive_in floating_in"]), zones),
            "delay": columns_of(" ".join(["cell from_pin pin edge", *POINT]), (p for c in cells for p in _points(c))),
            "bit": bit_columns("cell", ((cell.name, cell.bits) for cell in cells)),
        }
    )


def _arcs(table: Table) -> dict[str, dict[tuple[str, str, str], Arc]]:
    arcs: dict[str, dict[tuple[str, str, str], Arc]] = defaultdict(dict)
    keys, points = list(text_rows(table, "cell from_pin pin edge")), np.array(number_rows(table, POINT))
    for rows in table.groups(["cell", "from_pin", "pin", "edge"]):
        (cell, from_pin, pin, edge), own = keys[rows[0]], points[rows]
        slews_ps, loads_fF, order = np.unique(own[:, 0]), np.unique(own[:, 1]), np.lexsort(own[:, 1::-1].T)
        if not slews_ps.size * loads_fF.size == rows.size == len({*map(tuple, own[:, :2].tolist())}):
            raise InputError(f"the delays of {cell} from {from_pin} need one row for each slew and each load")
        arcs[cell][from_pin, pin, edge] = Arc(slews_ps, loads_fF, *own[order, 2:].T.reshape(2, slews_ps.size, -1))
    return arcs


def library_of(table: Table) -> Library:
    pins, zones, arcs = defaultdict(list), defaultdict(list), _arcs(table.records("delay"))
    part = table.records("pin")
    for (cell, name, role, function), load_fF in zip(
        text_rows(part, "cell pin role function"), part.numbers("capacitance_fF").tolist(), strict=True
    ):
        pins[cell].append(Pin(name, role, load_fF, function))
    part = table.records("zone")
    for (cell, type, net, *states), (area_um2, x0, y0, x1, y1) in zip(
        text_rows(part, "cell type net sensitive_in floating_in"), number_rows(part, ["area_um2", *BOX]), strict=True
    ):
        zones[cell].append(Zone(type, net, area_um2, (x0, y0, x1, y1), *(tuple(some.split()) for some in states)))
    part, cells, bits = table.records("cell"), {}, bits_by("cell", table)
    for (name, role), (width_um, height_um, area_um2, memory_bits, *times_ps) in zip(
        text_rows(part, "cell role"), number_rows(part, [*SIZE, *STATED, *Window._fields]), strict=True
    ):
        size_um = None if math.isnan(width_um + height_um) else (width_um, height_um)
        window = None if math.isnan(sum(times_ps)) else Window(*times_ps)
        cells[name] = Cell(
            name,
            role,
            tuple(pins[name]),
            size_um,
            arcs[name],
            tuple(zones[name]),
            window,
            bits.get(name, ()),
            stated_area_um2=area_um2 if area_um2 > 0 else None,
            memory_bits=int(memory_bits) if memory_bits > 0 else None,
        )
    return Library(cells)
