"""A placement as the rows of its kind."""

from collections.abc import Mapping, Sequence

from sercat.catalog.kinds.rows import columns_of, number_rows
from sercat.catalog.kinds.table import Table, rounded, texts
from sercat.models.logic.layout import Placement

DIE = ("x_um", "y_um", "right_um", "top_um")


def table_of(placement: Placement, cells: Sequence[str], links: Mapping[str, Mapping[str, str]]) -> Table:
    """`links` holds the net at each pin of each instance."""
    own = [links.get(name, {}) for name in placement.names]
    instances = {
        "name": texts(placement.names),
        "cell": texts(cells),
        "x_um": rounded(placement.x_um),
        "y_um": rounded(placement.y_um),
        "orientation": texts(placement.orientations),
        "pins": texts(" ".join(pins) for pins in own),
        "nets": texts(" ".join(pins.values()) for pins in own),
    }
    return Table.of_records({"die": columns_of(" ".join(DIE), [placement.die_um]), "instance": instances})


def placement_of(table: Table) -> Placement:
    (left, bottom, right, top), part = number_rows(table.records("die"), DIE)[0], table.records("instance")
    names, orientations = part.text("name").tolist(), part.text("orientation").tolist()
    return Placement((left, bottom, right, top), names, part.numbers("x_um"), part.numbers("y_um"), orientations)
