"""The kind `structure`: layers and a cell. People write it as TOML, and it is stored as one row a key."""

import numpy as np

from sercat.catalog.kinds.draft import Draft
from sercat.catalog.kinds.fields import Field, Kind
from sercat.catalog.kinds.table import Table

_FIELDS = (
    Field("part", "text", "part"),
    Field("item", "count", "item", sign="positive"),
    Field("key", "text", "key"),
    Field("value", "json", "value"),
)


def _finish(draft: Draft) -> None:
    from sercat.catalog.structures import building, rows  # here, since they load pydantic

    for name in ("part", "key", "value"):
        draft.require(name)
    structure = rows.structure_of(Table(draft.columns, draft.lines.size), draft.file)
    draft.warnings += building.stack_of(structure, draft.file).cell.doubts
    draft.columns = rows.columns_of(structure)
    draft.lines = np.arange(1, draft.columns["key"].size + 1)


STRUCTURE = Kind("structure", "structure_rows", _FIELDS, _finish, usual_origin="published", keeps_notes=False)
