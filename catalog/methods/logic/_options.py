"""The inputs and options that the logic methods share."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Field, InstanceOf

from sercat.catalog.intake.references import resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.runs import running
from sercat.catalog.runs.method import Input
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError

GENERIC_CELLS = "generic-45nm"


def _own_cells(workspace: Workspace, options: Mapping[str, Any]) -> Dataset | None:
    """Those that the netlist was imported with, so that a correction of them reaches its runs."""
    sha256 = _library_sha256(options)
    versions = workspace.with_content(sha256) if sha256 else []
    return workspace.load(versions[0]) if versions else None


def _library_sha256(options: Mapping[str, Any]) -> str:
    given = options.get("netlist")
    netlists = [netlist for netlist in (given if isinstance(given, list) else [given]) if isinstance(netlist, Dataset)]
    return next((name for netlist in netlists for name in netlist.table.records("library").text("name")), "")


def _usual_cells(workspace: Workspace, options: Mapping[str, Any]) -> Dataset:
    if not _library_sha256(options):
        return resolve(workspace, GENERIC_CELLS, "cells")
    if cells := _own_cells(workspace, options):
        return cells
    raise InputError(f"the netlist is mapped to cells that are not here: give --cells, or --cells {GENERIC_CELLS}")


def _quick_placement(workspace: Workspace, options: Mapping[str, Any]) -> Dataset:
    return running.run(workspace, "place", {role: options[role] for role in ("netlist", "cells")}).outputs["placement"]


def _with_levels(texts: tuple[str, ...]) -> tuple[str, ...]:
    texts = tuple("".join(text.split()) for text in texts)
    if not all(text[:-2] and text.endswith(("=0", "=1")) for text in texts):
        raise ValueError("give NET=0 or NET=1, as rst_n=1")
    return tuple(sorted(set(texts)))


Netlist = Annotated[InstanceOf[Dataset], Input("netlist"), Field(description="The circuit.")]
Cells = Annotated[
    InstanceOf[Dataset],
    Input("cells", _usual_cells),
    Field(description=f"By default those that the netlist was imported with, or else the assumed {GENERIC_CELLS}."),
]
OwnCells = Annotated[
    InstanceOf[Dataset] | None,
    Input("cells", _own_cells),
    Field(description="Of a mapped netlist; by default those that it was imported with."),
]
Placement = Annotated[
    InstanceOf[Dataset],
    Input("placement", _quick_placement),
    Field(description="By default a synthetic one, from place."),
]
Hold = Annotated[
    tuple[str, ...],
    AfterValidator(_with_levels),
    Field(description="NET=0 or NET=1: an input or a state that stays so, as a reset does. May be repeated."),
]
Workload = Annotated[
    InstanceOf[Dataset] | None, Input("workload"), Field(description="A VCD, whose cycles give the inputs and states.")
]
ClockPs = Annotated[
    float | None, Field(ge=10, le=1e9, description="The clock's period; by default the critical path plus 10%.")
]
