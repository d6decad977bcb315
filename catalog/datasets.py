"""Dataset versions: their names and labels, and finding them in the store."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sercat import seeds
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.table import Table
from sercat.catalog.store.database import Database
from sercat.catalog.store.records import Version
from sercat.catalog.store.transfer import fetch, load_rows
from sercat.catalog.wording import listed, shortened, suggestion
from sercat.models.errors import CatalogError, InputError

ORIGINS = ("measured", "published", "computed", "synthetic")
LABELS = ("source", "licence", "origin", "second_hand", "environment")
_FLAGS = {"true": True, "yes": True, "y": True, "1": True, "false": False, "no": False, "n": False, "0": False}
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Dataset:
    record: Version
    table: Table

    @property
    def name(self) -> str:
        return self.record.name


def require_name(name: str) -> None:
    if not 0 < len(name) <= _LONGEST_NAME or "@" in name or name != name.strip() or not name.isprintable():
        raise InputError(
            f'"{shortened(name)}" cannot name a dataset:'
            f" give --name up to {_LONGEST_NAME} printable characters, without @"
        )


def parsed_labels(given: Mapping[str, str]) -> dict[str, Any]:
    labels: dict[str, Any] = {name: value.strip() or None for name, value in given.items()}
    if "origin" in given:
        labels["origin"] = given["origin"].strip().casefold()
        if labels["origin"] not in ORIGINS:
            raise InputError(f'origin "{given["origin"]}" is not known: give --set origin={"|".join(ORIGINS)}')
    if "second_hand" in given:
        if given["second_hand"].strip().casefold() not in _FLAGS:
            raise InputError(f'second_hand "{given["second_hand"]}" is not known: give --set second_hand=true|false')
        labels["second_hand"] = _FLAGS[given["second_hand"].strip().casefold()]
    return labels


def labels_to_export(record: Version) -> dict[str, str]:
    """The labels that a reader would not assume by itself."""
    origin = "synthetic" if record.synthetic else record.origin
    labels = {
        "source": record.source,
        "licence": record.licence,
        "origin": origin if origin != kind_named(record.kind).usual_origin else None,
        "second_hand": "true" if record.second_hand else None,
        "environment": record.environment if record.environment != record.first_name else None,
    }
    return {name: value for name, value in labels.items() if value}


def is_companion(protons: Version, ions: Version) -> bool:
    """Whether two spectra were computed together: by one run, or as the first versions of a pair such as the seeds."""
    if ions.made_by or protons.made_by:
        return protons.made_by == ions.made_by and (ions.made_as, protons.made_as) == ("let", "protons")
    named_alike = protons.first_name == f"{ions.first_name}-protons" and protons.environment == ions.environment
    return named_alike and max(ions.version, protons.version) <= 1


def split_ref(ref: str) -> tuple[str, int | None]:
    numbered = re.fullmatch(r"(.+)@([0-9]{1,9})", ref)
    return (numbered[1], int(numbered[2])) if numbered else (ref, None)


def stored_versions(database: Database, name: str) -> list[Version]:
    if not database.exists:
        return []
    with database.reading() as connection:
        return fetch(connection, Version, "name = ? ORDER BY version", name)


def unknown_ref(database: Database, ref: str, kind: str | None = None) -> InputError:
    name, _ = split_ref(ref)
    if versions := stored_versions(database, name):
        return InputError(f"there is no {ref}: the versions of {name} are {listed([v.version for v in versions])}")
    if name in seeds.benchmark_names() and name not in seeds.datasets():
        return InputError(f"the benchmark {name} comes with the package circuitgraph: pip install circuitgraph")
    known = (
        [row["name"] for row in database.query("SELECT DISTINCT name FROM dataset_versions")] if database.exists else []
    )
    return InputError(
        f'"{ref}" is no {kind or "dataset"} in {database.path}, no bundled seed and no file.'
        f"{suggestion(name, [*known, *seeds.datasets()])} `sercat list` shows what there is"
    )


def stored_version(database: Database, ref: str) -> Version:
    name, number = split_ref(ref)
    found = [version for version in stored_versions(database, name) if number in (None, version.version)]
    if not found:
        raise unknown_ref(database, ref)
    return found[-1]


def load(database: Database, record: Version) -> Dataset:
    """The rows, checked against their hash, so that no result ever rests on altered ones."""
    with database.reading() as connection:
        table = load_rows(connection, kind_named(record.kind), record.sha256)
    if table.sha256(record.kind) != record.sha256:
        raise CatalogError(
            f"the stored rows of {record.ref} no longer match their hash. `sercat verify` lists all that is affected;"
            " restore the catalog from a copy"
        )
    return Dataset(record, table)
