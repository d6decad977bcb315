"""Read a file as the rows and labels of a kind. Nothing is stored here."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from sercat import seeds
from sercat.catalog.common.garbage import without_collection
from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.common.limits import read_file
from sercat.catalog.common.wording import listed
from sercat.catalog.formats import reader
from sercat.catalog.formats.archive import zipped
from sercat.catalog.formats.reading import Reading, ReadOptions
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.labels import LABELS, ORIGINS, SPECTRUM_LABELS, parsed_labels
from sercat.catalog.kinds.table import Table
from sercat.models.errors import InputError


@dataclass(frozen=True)
class ReadFile:
    kind: str
    file_name: str
    data: bytes
    options: ReadOptions
    reading: Reading
    table: Table
    sha256: str
    labels: dict[str, Any]
    path_sha256: str | None = None
    bundled: bool = False


def parse_file(kind_name: str, data: bytes, file_name: str, options: ReadOptions) -> ReadFile:
    kind = kind_named(kind_name)
    file_name = file_name.encode(errors="replace").decode()
    label_names = set(LABELS) - (set() if kind.name == "spectrum" else set(SPECTRUM_LABELS))
    spelled = {name: re.sub("[ -]", "_", name.casefold()).replace("license", "licence") for name in options.set}
    given = {spelled[name]: value for name, value in options.set.items() if spelled[name] in label_names}
    values = {name: value for name, value in options.set.items() if spelled[name] not in label_names}
    with without_collection():
        reading = reader.read(data, file_name, kind, replace(options, set=values))
        table = reading.draft.finished(kind)
    in_file = dict(reading.labels)
    if kind.name == "spectrum" and reading.draft.has("environment").any():
        in_file["environment"] = str(reading.draft.text("environment")[0])
    if in_file.get("origin", "").casefold() not in ORIGINS:  # a comment that only looks like a label
        in_file.pop("origin", None)
    labels = parsed_labels({name: v for name, v in (in_file | given).items() if name in label_names})
    return ReadFile(kind.name, file_name, data, options, reading, table, table.sha256(kind.name), labels)


def is_folder_of_cells(path: Path, kind_name: str) -> bool:
    return kind_name == "cells" and os.path.isdir(path)  # noqa: PTH112


def with_cells(options: ReadOptions, cells: Dataset) -> ReadOptions:
    return replace(options, cells=cells.record.ref if cells.record.version else cells.name, library=cells.table)


def stem_of(file: ReadFile) -> str:
    return Path(file.file_name.removesuffix(".gz")).stem


def parse_paths(kind_name: str, paths: Sequence[Path], options: ReadOptions) -> ReadFile:
    """Only cells come in several files, or as a folder. Those are kept as one archive."""
    kind_named(kind_name)
    if not paths or (len(paths) > 1 and kind_name != "cells"):
        raise InputError(f"import {kind_name} takes one file, and was given {len(paths)}: import each by itself")
    if len(paths) > 1 or is_folder_of_cells(paths[0], kind_name):
        files = [file for path in paths for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path])]
        data = zipped([(file.name, read_file(file)) for file in files if not file.is_dir()])
        file_name = f"{paths[0].resolve().name.partition('.')[0]}.zip"
    else:
        data, file_name = read_file(paths[0]), paths[0].name
    file = parse_file(kind_name, data, file_name, options)
    return replace(file, path_sha256=sha256_of(os.fsencode(paths[0].resolve())))


def parse_seed(seed: seeds.Seed) -> ReadFile:
    file = parse_file(seed.kind, seed.file.read_bytes(), seed.file.name, ReadOptions(set=seed.labels))
    return replace(file, bundled=True)


READ_OPTIONS = tuple(option.name for option in fields(ReadOptions) if option.name != "library")


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    given = {"sheet" if name == "block" else name: value for name, value in given.items() if value is not None}
    if unknown := [name for name in given if name not in READ_OPTIONS]:
        raise InputError(f"there is no option {listed(unknown)}; a file is read with {listed(READ_OPTIONS, 20)}")
    options: dict[str, Any] = dict(given) | {name: str(given[name]) for name in ("cells", "sheet") if name in given}
    options |= {
        name: [given[name]] for name in ("note", "condition", "pool", "black_box") if isinstance(given.get(name), str)
    }
    for name in options.keys() & {"set", "column", "unit"}:
        options[name] = {key: str(value) for key, value in options[name].items()}
    for name in options.keys() & {"skip_lines", "keep_lines"}:
        options[name] = str(options[name]).strip("[](){}")
    return ReadOptions(**options)
