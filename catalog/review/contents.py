"""What a catalog holds: listing and showing it."""

import itertools
from dataclasses import dataclass

from sercat import seeds
from sercat.catalog.formats.tables import writer
from sercat.catalog.intake.references import find_dataset, stored_version
from sercat.catalog.kinds import kind_named
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.labels import split_ref
from sercat.catalog.runs.stored_runs import find_run
from sercat.catalog.store.database import Database
from sercat.catalog.store.runs import estimates_of, input_views, run_ids, run_views
from sercat.catalog.store.versions import (
    all_dataset_views,
    dataset_views,
    import_views,
    lines_set_aside,
    load_dataset,
    stored_versions,
    versions_made_by,
)
from sercat.catalog.store.views import DatasetView, EstimateView, ImportView, InputView, LineSetAside, RunView


@dataclass(frozen=True)
class Listing:
    """`seeds` are those not yet loaded."""

    datasets: list[DatasetView]
    runs: list[RunView]
    seeds: list[seeds.Seed]
    studies: list[str]


@dataclass(frozen=True)
class ShownRun:
    run: RunView
    inputs: list[InputView]
    outputs: dict[str, str]
    estimates: list[EstimateView]


@dataclass(frozen=True)
class ShownDataset:
    view: DatasetView
    imports: list[ImportView]
    lines_set_aside: list[LineSetAside]
    data: list[dict[str, object]]


def listing(database: Database, kind: str | None) -> Listing:
    if kind is not None:
        kind_named(kind)
    ids = [] if kind else run_ids(database)  # first, so that the outputs of these runs are all listed
    stored = [view for view in all_dataset_views(database) if kind in (None, view.kind)]
    runs = run_views(database, ids) if ids else []
    names = {view.name for view in stored}
    unloaded = [seed for seed in seeds.datasets().values() if seed.name not in names and kind in (None, seed.kind)]
    return Listing(stored, runs, unloaded, [] if kind else list(seeds.studies()))


def shown_run(database: Database, run: str, number: int | None = None) -> ShownRun:
    with database.reading():
        return ShownRun(
            run_views(database, [run])[0],
            input_views(database, [run]),
            {
                str(version.made_as): version.ref
                for version in reversed(versions_made_by(database, [run]))
                if version.is_output
            },
            [estimate for estimate in estimates_of(database, [run]) if number in (None, estimate.number)],
        )


def _rows(dataset: Dataset, most: int | None) -> list[dict[str, object]]:
    names = writer.ordered_columns(dataset.table, kind_named(dataset.record.kind))
    rows = itertools.islice(writer.table_rows(dataset.table, names), most if most is None else max(most, 0))
    return [{"row": place, **dict(zip(names, cells, strict=True))} for place, cells in enumerate(rows, 1)]


def stored_rows(database: Database, ref: str, most: int) -> list[dict[str, object]]:
    return _rows(load_dataset(database, stored_version(database, ref)), most)


def show(database: Database, ref: str, most_rows: int | None) -> ShownRun | ShownDataset:
    if not stored_versions(database, split_ref(ref)[0]) and (run := find_run(database, ref)):
        return shown_run(database, *run)
    dataset = find_dataset(database, ref)
    with database.reading():
        (view,) = dataset_views(database, [dataset.record.uid])
        files, lines = (
            import_views(database, view.name, view.version),
            lines_set_aside(database, view.name, view.version),
        )
    return ShownDataset(view, files, lines, _rows(dataset, most_rows))
