"""The kinds `structure` and `circuit`. People write them as TOML, and they are stored as one row a key."""

from functools import partial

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


def _finish(kind: str, draft: Draft) -> None:
    from sercat.catalog.kinds.devices import (
        collecting_cells,  # here, since they load pydantic
        structure_rows,  # here, since they load pydantic
    )
    from sercat.catalog.kinds.devices.structure_schema import Structure

    for name in ("part", "key", "value"):
        draft.require(name)
    model = structure_rows.model_of(structure_rows.MODELS[kind], Table(draft.columns, draft.lines.size), draft.file)
    if isinstance(model, Structure):
        draft.warnings += collecting_cells.checked(model, draft.file)
    draft.columns = structure_rows.columns_of(model)
    draft.lines = np.arange(1, draft.columns["key"].size + 1)


STRUCTURE, CIRCUIT = (
    Kind(name, f"{name}_rows", _FIELDS, partial(_finish, name), usual_origin="published", keeps_notes=False)
    for name in ("structure", "circuit")
)
