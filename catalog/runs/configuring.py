"""From a user's options to a method, with its datasets found and its parameters checked."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.parsing import with_cells
from sercat.catalog.intake.references import find_beam, find_companion, is_file, resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.runs.method import Method, option_name
from sercat.catalog.runs.registry import method_named
from sercat.catalog.runs.stored_rates import resolve_rates
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError


def _found(workspace: Workspace, ref: object, role: str, kind: str, cells: object) -> object:
    if isinstance(ref, Dataset) and ref.record.kind != kind:
        raise InputError(f"{option_name(role)}: {ref.name} is of the kind {ref.record.kind}, where {kind} is needed")
    if not isinstance(ref, str | Path):
        return ref
    try:
        if kind == "rates":
            return resolve_rates(workspace, str(ref), option_name(role))
        options = with_cells(ReadOptions(), cells) if isinstance(cells, Dataset) else None
        return resolve(workspace, ref, kind, options if kind == "netlist" else None)
    except InputError as error:
        is_of_file = is_file(str(ref))
        advice = f" (to give options, first run `sercat import {kind}`)" if is_of_file and "--" in str(error) else ""
        is_named = is_of_file or str(error).startswith(option_name(role))
        raise InputError(f"{'' if is_named else option_name(role) + ': '}{error}{advice}") from error


def configure(workspace: Workspace, name: str, options: Mapping[str, Any]) -> Method:
    """The method with its datasets found and its parameters checked."""
    method = method_named(name)
    values = method.field_values(options)
    method.require_options(list(values))
    # Cells come first, since the file of a mapped netlist cannot be read without them.
    for role, kind in sorted(method.input_kinds().items(), key=lambda item: item[1] != "cells"):
        if method.repeats(role) and role in values:
            refs = values[role] if isinstance(values[role], list | tuple) else [values[role]]
            found = (_found(workspace, ref, role, kind, values.get("cells")) for ref in refs)
            values[role] = [one for each in found for one in (each if isinstance(each, list) else [each])]
        elif role in values:
            values[role] = _found(workspace, values[role], role, kind, values.get("cells"))
    for role, mark in method.input_marks().items():
        if role not in values and mark.default and (usual := mark.default(workspace, values)):
            values[role] = [usual] if method.repeats(role) else usual
    return with_links(workspace, method.configured(values))


def with_links(workspace: Workspace, method: Method) -> Method:
    """With the spectra that its data or options name, and that it does not hold yet."""
    linked = dict(method.linked)
    for ref, needed in method.linked_names().items():
        if ref in linked:
            continue
        found = (
            resolve(workspace, ref, "spectrum") if needed else find_beam(workspace, method.inputs()["counts", ""], ref)
        )
        if found and found.record.kind == "spectrum":
            linked[ref] = found
            if needed and (protons := find_companion(workspace, found)):
                linked[f"protons of {ref}"] = protons
    return method.model_copy(update={"linked": linked})
