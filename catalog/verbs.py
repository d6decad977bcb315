"""`import` and `run` from start to finish, with the answers that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from sercat.catalog import importing, running
from sercat.catalog.contents import ESTIMATES_OF_RUN
from sercat.catalog.datasets import LABELS
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.store.database import Database, Row
from sercat.catalog.wording import listed
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError

READ_OPTIONS = tuple(option.name for option in fields(ReadOptions) if option.name != "library")


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    if unknown := [name for name in given if name not in READ_OPTIONS]:
        raise InputError(f"there is no option {listed(unknown)}; a file is read with {listed(READ_OPTIONS, 20)}")
    options = {name: value for name, value in given.items() if value is not None}
    options |= {"cells": str(options["cells"])} if "cells" in options else {}
    for name in options.keys() & {"set", "column", "unit"}:
        options[name] = {key: str(value) for key, value in options[name].items()}
    if not isinstance(options.get("skip_lines", ""), str):
        options["skip_lines"] = str(options["skip_lines"]).strip("[](){}")
    return ReadOptions(**options)


def import_file(
    database: Database,
    kind: str,
    paths: Sequence[Path],
    name: str | None,
    reading: Mapping[str, Any],
    dry_run: bool,
    new_version: bool,
) -> Row:
    workspace = Workspace(database)
    file = importing.parse_paths(workspace, kind, paths, read_options(reading))
    record = importing.add_file(workspace, file, importing.stem_of(file) if name is None else name, new_version).record
    is_new = not record.version
    if not dry_run:
        workspace.commit()
    retracted = database.query("SELECT why FROM retractions WHERE uid = ?", record.uid) if not is_new else []
    warnings = workspace.warnings + [f"{record.ref} is retracted: {row['why']}" for row in retracted]
    answer: Row = {
        "ref": record.ref if record.version else None,
        "sha256": record.sha256,
        "rows": record.rows,
        "warnings": warnings,
    }
    if dry_run:
        answer |= {
            "format": file.reading.format,
            "columns": [asdict(column) for column in file.reading.columns],
            "set_aside": [asdict(line) for line in file.reading.set_aside],
            "labels": {label: getattr(record, label) for label in LABELS},
        }
    return answer


def _status(estimates: list[Row]) -> Row:
    """Of a run that was given a limit. Retracted data pass nothing."""
    for margin in (estimate for estimate in estimates if estimate["quantity"] == "margin"):
        status = margin["details"]["status"]
        return {"status": "not assessed" if margin["retracted"] and status != "fail" else status}
    return {}


def run(database: Database, method: str, options: Mapping[str, Any], name: str | None) -> Row:
    workspace = Workspace(database)
    outcome = running.run(workspace, method, options, name)
    workspace.commit()
    with database.reading():
        estimates = database.query(ESTIMATES_OF_RUN, outcome.run)
        return {
            "run": outcome.run,
            **_status(estimates),
            "estimates": estimates,
            "outputs": {role: dataset.record.ref for role, dataset in outcome.outputs.items()},
            "warnings": workspace.warnings + running.warnings_of(database, [outcome.run]),
        }
