"""What differs between two dataset versions, or between two runs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any

from sercat.catalog import contents, datasets, importing
from sercat.catalog.datasets import LABELS, Dataset
from sercat.catalog.formats import writer
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.table import Table
from sercat.catalog.store.database import Database, Row
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError

_MOST_ROWS_ALIGNED = 20_000  # alignment can take quadratic time; past this, rows are compared by position


def _changes(old: Mapping[str, Any], new: Mapping[str, Any], names: Iterable[str] | None = None) -> list[Row]:
    names = dict.fromkeys([*old, *new]) if names is None else names
    return [
        {"field": name, "old": old.get(name), "new": new.get(name)} for name in names if old.get(name) != new.get(name)
    ]


def _unequal_pairs(old: Sequence[object], new: Sequence[object]) -> Iterator[tuple[int | None, int | None]]:
    """Rows that correspond but differ. An added or removed row has no partner."""
    shorter = min(len(old), len(new))
    start = next((i for i in range(shorter) if old[i] != new[i]), shorter)
    end = next((i for i in range(shorter - start) if old[-1 - i] != new[-1 - i]), shorter - start)
    middle = old[start : len(old) - end], new[start : len(new) - end]
    blocks: Sequence[tuple[str, int, int, int, int]] = [("replace", 0, len(middle[0]), 0, len(middle[1]))]
    if max(map(len, middle)) <= _MOST_ROWS_ALIGNED:
        blocks = SequenceMatcher(None, *middle).get_opcodes()
    for _, i1, i2, j1, j2 in blocks:
        for i, j in zip_longest(range(start + i1, start + i2), range(start + j1, start + j2)):
            if i is None or j is None or old[i] != new[j]:
                yield i, j


def _about(dataset: Dataset, row: int) -> str:
    """What a row is of, in kinds where its number alone says little."""
    cell = dataset.table.cell
    if dataset.record.kind == "response":
        return f"{cell('energy_MeV', row):g} MeV, {cell('qcrit_fC', row):g} fC"
    if "part" in dataset.table.columns:
        return ".".join(
            filter(None, [cell("part", row), f"{cell('item', row) or 0:.0f}".lstrip("0"), cell("key", row)])
        )
    return ""


def _diff_datasets(old: Dataset, new: Dataset) -> Row:
    if old.record.kind != new.record.kind:
        raise InputError(
            f"{old.name} is {old.record.kind} and {new.name} is {new.record.kind}: diff compares two of one kind"
        )
    both = Table({**old.table.columns, **new.table.columns}, 0)
    names = writer.ordered_columns(both, kind_named(old.record.kind))
    old_rows, new_rows = (list(writer.table_rows(dataset.table, names)) for dataset in (old, new))
    rows = [
        {
            "change": "added" if i is None else "removed" if j is None else "changed",
            "old_row": i if i is None else i + 1,
            "new_row": j if j is None else j + 1,
            "about": _about(old, i) if i is not None else _about(new, j or 0),
            "fields": _changes(
                {} if i is None else dict(zip(names, old_rows[i], strict=True)),
                {} if j is None else dict(zip(names, new_rows[j], strict=True)),
            ),
        }
        for i, j in _unequal_pairs(old_rows, new_rows)
    ]
    old_labels, new_labels = (datasets.labels_to_export(dataset.record) for dataset in (old, new))
    refs = [dataset.record.ref if dataset.record.version else dataset.name for dataset in (old, new)]
    return {"old": refs[0], "new": refs[1], "labels": _changes(old_labels, new_labels, LABELS), "rows": rows}


def paired_estimates(old: list[Row], new: list[Row]) -> list[Row]:
    """Side by side: estimates of one subject and quantity, by label where that tells them apart, else in order."""
    names = (*SUBJECT_COLUMNS, "quantity", "unit")

    def subject(estimate: Row) -> tuple[Any, ...]:
        return tuple(estimate[name] for name in names)

    several = {key for side in (old, new) for key, count in Counter(map(subject, side)).items() if count > 1}
    pairs: dict[tuple[Any, ...], Row] = {}
    for side, estimates in (("old", old), ("new", new)):
        seen: Counter[tuple[Any, ...]] = Counter()
        for estimate in estimates:
            key = (*subject(estimate), estimate["label"] if subject(estimate) in several else None)
            seen[key] += 1
            pair = pairs.setdefault(
                (*key, seen[key]), {name: estimate[name] for name in (*names, "label")} | {"old": None, "new": None}
            )
            pair[side] = {name: estimate[name] for name in ("estimate", "environment", "value", "lower", "upper")}
    for pair in pairs.values():
        before, after = ((pair[side] or {}).get("value") for side in ("old", "new"))
        pair["ratio"] = after / before if before and after is not None else None
    return list(pairs.values())


def _diff_runs(old: Row, new: Row) -> Row:
    def inputs(run: Row) -> Row:
        roles = dict.fromkeys(given["role"] for given in run["inputs"])
        return {
            role: ", ".join(f"{g['dataset']}@{g['version']}" for g in run["inputs"] if g["role"] == role)
            for role in roles
        }

    return {
        "old": old["run"],
        "new": new["run"],
        "code": _changes(old, new, ("method", "code_sha256")) + _changes(old["packages"], new["packages"]),
        "inputs": _changes(inputs(old), inputs(new)),
        "parameters": _changes(old["parameters"], new["parameters"]),
        "estimates": paired_estimates(old["estimates"], new["estimates"]),
    }


def diff(database: Database, old_ref: str, new_ref: str) -> Row:
    workspace = Workspace(database)  # never committed: comparing with a seed or a file stores nothing
    old, new = (importing.find_named(workspace, ref) for ref in (old_ref, new_ref))
    if known := old or new:
        return _diff_datasets(
            *(
                importing.resolve(workspace, ref, known.record.kind) if found is None else found
                for ref, found in ((old_ref, old), (new_ref, new))
            )
        )
    runs = [contents.run_details(database, contents.require_run(database, ref)[0]) for ref in (old_ref, new_ref)]
    return _diff_runs(*runs)
