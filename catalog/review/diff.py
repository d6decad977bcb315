"""What differs between two dataset versions, or between two runs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby, zip_longest
from typing import Literal

from sercat.catalog.formats.tables import writer
from sercat.catalog.intake.references import find_named, resolve
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.labels import LABELS, labels_to_export
from sercat.catalog.kinds.table import Table
from sercat.catalog.review.contents import ShownRun, shown_run
from sercat.catalog.review.pairing import Pair, paired_estimates
from sercat.catalog.runs.stored_runs import require_run
from sercat.catalog.store.database import Database
from sercat.catalog.store.views import RunView
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError

_MOST_ROWS_ALIGNED = 20_000  # alignment can take quadratic time; past this, rows are compared by position


@dataclass(frozen=True)
class Change:
    field: str
    old: object
    new: object


@dataclass(frozen=True)
class RowChange:
    """`about` is what the row is of, in kinds where its number alone says little."""

    change: Literal["added", "removed", "changed"]
    old_row: int | None
    new_row: int | None
    about: str
    fields: list[Change]


@dataclass(frozen=True)
class DatasetDiff:
    old: str
    new: str
    labels: list[Change]
    rows: list[RowChange]


@dataclass(frozen=True)
class RunDiff:
    old: str
    new: str
    code: list[Change]
    inputs: list[Change]
    parameters: list[Change]
    estimates: list[Pair]


def _changes(old: Mapping[str, object], new: Mapping[str, object], names: Iterable[str] | None = None) -> list[Change]:
    names = dict.fromkeys([*old, *new]) if names is None else names
    return [Change(name, old.get(name), new.get(name)) for name in names if old.get(name) != new.get(name)]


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
    cell = dataset.table.cell
    if dataset.record.kind == "response":
        return f"{cell('energy_MeV', row):g} MeV, {cell('qcrit_fC', row):g} fC"
    if "part" in dataset.table.columns:
        return ".".join(
            filter(None, [cell("part", row), f"{cell('item', row) or 0:.0f}".lstrip("0"), cell("key", row)])
        )
    return ""


def _diff_datasets(old: Dataset, new: Dataset) -> DatasetDiff:
    if old.record.kind != new.record.kind:
        raise InputError(
            f"{old.name} is {old.record.kind} and {new.name} is {new.record.kind}: diff compares two of one kind"
        )
    both = Table({**old.table.columns, **new.table.columns}, 0)
    names = writer.ordered_columns(both, kind_named(old.record.kind))
    old_rows, new_rows = (list(writer.table_rows(dataset.table, names)) for dataset in (old, new))
    rows = [
        RowChange(
            "added" if i is None else "removed" if j is None else "changed",
            i if i is None else i + 1,
            j if j is None else j + 1,
            _about(old, i) if i is not None else _about(new, j or 0),
            _changes(
                {} if i is None else dict(zip(names, old_rows[i], strict=True)),
                {} if j is None else dict(zip(names, new_rows[j], strict=True)),
            ),
        )
        for i, j in _unequal_pairs(old_rows, new_rows)
    ]
    old_labels, new_labels = (labels_to_export(dataset.record) for dataset in (old, new))
    refs = [dataset.record.ref if dataset.record.version else dataset.name for dataset in (old, new)]
    return DatasetDiff(refs[0], refs[1], _changes(old_labels, new_labels, LABELS), rows)


def _refs_by_role(run: ShownRun) -> dict[str, str]:
    return {role: ", ".join(link.ref for link in links) for role, links in groupby(run.inputs, lambda link: link.role)}


def _code_of(run: RunView) -> dict[str, str]:
    return {"method": run.method, "code_sha256": run.code_sha256, **run.packages}


def _diff_runs(old: ShownRun, new: ShownRun) -> RunDiff:
    return RunDiff(
        old.run.run,
        new.run.run,
        _changes(_code_of(old.run), _code_of(new.run)),
        _changes(_refs_by_role(old), _refs_by_role(new)),
        _changes(old.run.parameters, new.run.parameters),
        paired_estimates(old.estimates, new.estimates),
    )


def diff(database: Database, old_ref: str, new_ref: str) -> DatasetDiff | RunDiff:
    workspace = Workspace(database)  # never committed: comparing with a seed or a file stores nothing
    old, new = (find_named(workspace, ref) for ref in (old_ref, new_ref))
    if known := old or new:
        return _diff_datasets(
            *(
                resolve(workspace, ref, known.record.kind) if found is None else found
                for ref, found in ((old_ref, old), (new_ref, new))
            )
        )
    runs = [shown_run(database, require_run(database, ref)[0]) for ref in (old_ref, new_ref)]
    return _diff_runs(*runs)
