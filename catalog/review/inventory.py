"""All that a catalog holds, read in a few queries for its front page."""

from dataclasses import dataclass

from sercat.catalog.store.database import Database
from sercat.catalog.store.overview import (
    DeviceEntry,
    Scorecard,
    StudyEntry,
    Unmatched,
    device_entries,
    read_scorecard,
    study_entries,
    unmatched_observations,
)
from sercat.catalog.store.runs import estimates_of, input_views, run_ids, run_views
from sercat.catalog.store.verdicts import BriefVerdict, all_verdicts
from sercat.catalog.store.versions import all_dataset_views
from sercat.catalog.store.views import DatasetView, EstimateView, InputView, RunView


@dataclass(frozen=True)
class Inventory:
    """Runs and verdicts are newest first, and imported versions come before computed ones."""

    devices: list[DeviceEntry]
    studies: list[StudyEntry]
    versions: list[DatasetView]
    runs: list[RunView]
    inputs: list[InputView]
    first_estimates: list[EstimateView]
    scorecard: Scorecard
    unmatched: list[Unmatched]
    verdicts: list[BriefVerdict]


def take_inventory(database: Database, most_runs: int, most_estimates: int) -> Inventory:
    """With the first estimates of the newest runs."""
    with database.reading():
        ids = run_ids(database)
        runs = sorted(run_views(database, ids), key=lambda run: run.started_at, reverse=True)
        return Inventory(
            device_entries(database),
            study_entries(database),
            sorted(all_dataset_views(database), key=lambda view: (view.run is not None, view.kind)),
            runs,
            input_views(database, ids),
            estimates_of(database, [run.run for run in runs[:most_runs]], most=most_estimates),
            read_scorecard(database),
            unmatched_observations(database),
            all_verdicts(database)[::-1],
        )
