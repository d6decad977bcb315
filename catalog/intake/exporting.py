"""Write a dataset version as a table, as TOML, or as the file that it came from."""

import re
from pathlib import Path

from sercat.catalog.formats.tables import writer
from sercat.catalog.intake.references import find_dataset
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.structure_rows import MODELS, toml_text
from sercat.catalog.kinds.labels import labels_to_export
from sercat.catalog.store.database import Database
from sercat.catalog.store.originals import load_original
from sercat.catalog.store.versions import dataset_views, imports_of
from sercat.models.errors import InputError


def table_bytes(dataset: Dataset, labels: dict[str, str], xlsx: bool = False) -> bytes:
    names = writer.ordered_columns(dataset.table, kind_named(dataset.record.kind))
    rows = writer.table_rows(dataset.table, names)
    return writer.xlsx_bytes(names, rows, labels) if xlsx else writer.csv_text(names, rows, labels).encode()


def exported(database: Database, ref: str, path: Path | None, original: bool) -> bytes:
    suffix = path.suffix.lower() if path else ""
    if not original and suffix not in ("", ".csv", ".txt", ".xlsx", ".toml"):
        raise InputError(f"cannot export as {suffix}: give -o a name that ends in .csv or .xlsx")
    dataset = find_dataset(database, ref)
    if not original and suffix == ".toml" and dataset.record.kind not in MODELS:
        raise InputError("only a structure or a circuit exports as .toml: give -o a name that ends in .csv or .xlsx")
    if not original:
        labels = labels_to_export(dataset.record)
        (view,) = dataset_views(database, [dataset.record.uid])
        if view.retracted:
            labels["RETRACTED"] = re.sub(r"[,;]", " ", view.retracted_why or "it rests on retracted data")
        if suffix == ".toml":
            return "\n".join([*writer.label_lines(labels), toml_text(dataset.table)]).encode()
        return table_bytes(dataset, labels, xlsx=suffix == ".xlsx")
    files = imports_of(database, [dataset.record.uid])
    if not files:
        raise InputError(f"{dataset.record.ref} was computed, and has no original file: leave out --original")
    return load_original(database, files[0].file_sha256, files[0].file_name)
