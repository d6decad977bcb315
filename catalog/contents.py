"""What a catalog holds: listing, showing and exporting it."""

import re
from pathlib import Path

from sercat import seeds
from sercat.catalog import datasets, importing
from sercat.catalog.datasets import Dataset
from sercat.catalog.formats import writer
from sercat.catalog.kinds import kind_named
from sercat.catalog.store.database import Database, Row
from sercat.catalog.store.originals import load_original
from sercat.catalog.structures.rows import MODELS, toml_text
from sercat.catalog.wording import listed
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError

ESTIMATES_OF_RUN = "SELECT * FROM estimates WHERE run = ? ORDER BY number"


def listing(database: Database, kind: str | None) -> Row:
    if kind is not None:
        kind_named(kind)
    with database.reading():
        stored = database.query("SELECT * FROM datasets WHERE kind = coalesce(?, kind) ORDER BY name, version", kind)
        runs = [] if kind else database.query("SELECT * EXCLUDE (packages, warnings) FROM runs ORDER BY started_at")
    names = {row["name"] for row in stored}
    unloaded = [s for s in seeds.datasets().values() if s.name not in names and kind in (None, s.kind)]
    return {
        "datasets": stored,
        "runs": runs,
        "seeds": [{"name": seed.name, "kind": seed.kind} for seed in unloaded],
        "studies": [] if kind else list(seeds.studies()),
    }


def find_run(database: Database, text: str) -> tuple[str, int | None] | None:
    """The run, and the estimate's number, that an id or its first few characters mean."""
    parts = re.fullmatch(r"([0-9a-f]{4,16})(?:-([0-9]{1,9}))?", text.strip().lower())
    if not parts or not database.exists:
        return None
    runs = [row["run"] for row in database.query("SELECT run FROM run_records WHERE starts_with(run, ?)", parts[1])]
    if len(runs) > 1:
        raise InputError(f"{text} could be the run {listed(runs)}: give more of its id")
    return (runs[0], int(parts[2]) if parts[2] else None) if runs else None


def require_run(database: Database, text: str) -> tuple[str, int | None]:
    database.require()
    if found := find_run(database, text):
        return found
    raise InputError(f'there is no run or estimate "{text}" in {database.path}. `sercat list` shows the runs')


def run_details(database: Database, run: str) -> Row:
    with database.reading():
        (details,) = database.query("SELECT * FROM runs WHERE run = ?", run)
        inputs = database.query("SELECT * EXCLUDE (run) FROM run_inputs WHERE run = ? ORDER BY role, dataset", run)
        outputs = database.query("SELECT * FROM dataset_versions WHERE made_by = ? ORDER BY created_at DESC", run)
        return details | {
            "inputs": inputs,
            "outputs": {row["made_as"]: f"{row['name']}@{row['version']}" for row in outputs},
            "estimates": database.query(ESTIMATES_OF_RUN, run),
        }


def _find_dataset(database: Database, ref: str) -> Dataset:
    workspace = Workspace(database)
    dataset = importing.find_named(workspace, ref)
    if dataset is None:
        raise datasets.unknown_ref(database, ref)
    workspace.commit()  # a seed, on its first use
    return dataset


def rows_as_dicts(dataset: Dataset, most: int | None = None) -> list[Row]:
    names = writer.ordered_columns(dataset.table, kind_named(dataset.record.kind))
    rows = zip(
        range(dataset.table.size if most is None else most), writer.table_rows(dataset.table, names), strict=False
    )
    return [{"row": place + 1, **dict(zip(names, cells, strict=True))} for place, cells in rows]


def show(database: Database, ref: str, most_rows: int | None) -> Row:
    if not datasets.stored_versions(database, datasets.split_ref(ref)[0]) and (run := find_run(database, ref)):
        details = run_details(database, run[0])
        return details | {"estimates": [e for e in details["estimates"] if run[1] in (None, e["number"])]}
    dataset = _find_dataset(database, ref)
    key = (dataset.name, dataset.record.version)
    with database.reading():
        (labels,) = database.query("SELECT * FROM datasets WHERE name = ? AND version = ?", *key)
        files = database.query(
            "SELECT * EXCLUDE (dataset, version) FROM imports WHERE dataset = ? AND version = ?", *key
        )
        lines = database.query(
            "SELECT * EXCLUDE (dataset, version) FROM lines_set_aside WHERE dataset = ? AND version = ? ORDER BY ALL",
            *key,
        )
    return {
        "ref": dataset.record.ref,
        **labels,
        "imports": files,
        "lines_set_aside": lines,
        "data": rows_as_dicts(dataset, most_rows),
    }


def table_bytes(dataset: Dataset, labels: dict[str, str], xlsx: bool = False) -> bytes:
    names = writer.ordered_columns(dataset.table, kind_named(dataset.record.kind))
    rows = writer.table_rows(dataset.table, names)
    return writer.xlsx_bytes(names, rows, labels) if xlsx else writer.csv_text(names, rows, labels).encode()


def export(database: Database, ref: str, path: Path | None, original: bool) -> bytes:
    suffix = path.suffix.lower() if path else ""
    if not original and suffix not in ("", ".csv", ".txt", ".xlsx", ".toml"):
        raise InputError(f"cannot export as {suffix}: give -o a name that ends in .csv or .xlsx")
    dataset = _find_dataset(database, ref)
    if not original and suffix == ".toml" and dataset.record.kind not in MODELS:
        raise InputError("only a structure or a circuit exports as .toml: give -o a name that ends in .csv or .xlsx")
    if not original:
        labels = datasets.labels_to_export(dataset.record)
        (marks,) = database.query("SELECT retracted, retracted_why FROM datasets WHERE uid = ?", dataset.record.uid)
        if marks["retracted"]:
            labels["RETRACTED"] = re.sub(r"[,;]", " ", marks["retracted_why"] or "it rests on retracted data")
        if suffix == ".toml":
            return "\n".join([*writer.label_lines(labels), toml_text(dataset.table)]).encode()
        return table_bytes(dataset, labels, xlsx=suffix == ".xlsx")
    files = database.query("SELECT * FROM import_records WHERE uid = ? ORDER BY imported_at", dataset.record.uid)
    if not files:
        raise InputError(f"{dataset.record.ref} was computed, and has no original file: leave out --original")
    return load_original(database, files[0]["file_sha256"], files[0]["file_name"])
