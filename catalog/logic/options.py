"""The inputs and options that the logic methods share."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, InstanceOf

from sercat.catalog import importing, running
from sercat.catalog.datasets import Dataset
from sercat.catalog.method import Input
from sercat.catalog.store.records import Version
from sercat.catalog.store.transfer import fetch
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError

GENERIC_CELLS = "generic-45nm"


def _usual_cells(workspace: Workspace, options: Mapping[str, Any]) -> Dataset:
    given = options.get("netlist")
    netlist = given[0] if isinstance(given, list) and given else given
    sha256 = next(iter(netlist.table.records("library").text("name")), "") if isinstance(netlist, Dataset) else ""
    if not sha256:
        return importing.resolve(workspace, GENERIC_CELLS, "cells")
    versions = [dataset.record for dataset in workspace.new_versions if dataset.record.sha256 == sha256]
    if workspace.database.exists:
        with workspace.database.reading() as connection:
            versions += fetch(connection, Version, "sha256 = ? ORDER BY created_at DESC", sha256)
    if not versions:
        raise InputError(f"the netlist is mapped to cells that are not here: give --cells, or --cells {GENERIC_CELLS}")
    return workspace.load(versions[0])


def _quick_placement(workspace: Workspace, options: Mapping[str, Any]) -> Dataset:
    return running.run(workspace, "place", {role: options[role] for role in ("netlist", "cells")}).outputs["placement"]


Netlist = Annotated[InstanceOf[Dataset], Input("netlist"), Field(description="The circuit.")]
Cells = Annotated[
    InstanceOf[Dataset],
    Input("cells", _usual_cells),
    Field(description=f"By default those that the netlist was imported with, or else the assumed {GENERIC_CELLS}."),
]
Placement = Annotated[
    InstanceOf[Dataset],
    Input("placement", _quick_placement),
    Field(description="By default a synthetic one, from place."),
]
ClockPs = Annotated[
    float | None, Field(ge=10, le=1e9, description="The clock's period; by default the critical path plus 10%.")
]
