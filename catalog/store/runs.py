"""Read runs and their estimates."""

from collections.abc import Sequence
from dataclasses import dataclass

from sercat.catalog.store.database import AMONG, OF_DEVICES, Database, among
from sercat.catalog.store.records import EstimateRecord, Run, RunInput, StudyRecord
from sercat.catalog.store.transfer import fetch
from sercat.catalog.store.views import Comparison, EstimateView, InputView, RunView

_RATES = f"""
    SELECT e.*, i.dataset || '@' || i.version AS spectrum
    FROM estimates e
    JOIN run_records r USING (run)
    LEFT JOIN run_inputs i ON i.run = e.run AND i.role = 'spectrum'
    WHERE e.quantity IN ('rate', 'device_rate') AND e.run IN {AMONG} AND e.device IS NOT NULL {OF_DEVICES}
    ORDER BY r.started_at, e.number
"""
_COMPARISONS = f"""
    SELECT c.*, v.uid
    FROM (FROM comparisons WHERE run IN {AMONG}) c
    JOIN dataset_versions v ON v.name = c.dataset AND v.version = c.version
    ORDER BY c.dataset, c."row", c.method, c.label, c.estimate
"""


@dataclass(frozen=True)
class Rate(EstimateView):
    """With the reference of its spectrum, if it has one."""

    spectrum: str | None


def run_ids(database: Database, opening: str = "") -> list[str]:
    if not database.exists:
        return []
    return database.texts("SELECT run FROM run_records WHERE starts_with(run, ?)", opening)


def run_views(database: Database, runs: Sequence[str]) -> list[RunView]:
    """Oldest first."""
    return database.records(RunView, f"FROM runs WHERE run IN {AMONG} ORDER BY started_at, run", among(runs))


def run_records(database: Database, runs: Sequence[str]) -> list[Run]:
    """Oldest first."""
    with database.reading() as connection:
        return fetch(connection, Run, f"run IN {AMONG} ORDER BY started_at, run", among(runs))


def input_records(database: Database, runs: Sequence[str]) -> list[RunInput]:
    condition, wanted = f"run IN {AMONG} ORDER BY role, alias", among(runs)
    return database.read((RunInput, wanted), lambda connection: fetch(connection, RunInput, condition, wanted))


def input_views(database: Database, runs: Sequence[str]) -> list[InputView]:
    return database.records(InputView, f"FROM run_inputs WHERE run IN {AMONG} ORDER BY role, dataset", among(runs))


def estimate_records(database: Database, runs: Sequence[str]) -> list[EstimateRecord]:
    return database.records(EstimateRecord, f"FROM estimate_records WHERE run IN {AMONG} ORDER BY number", among(runs))


def estimates_of(
    database: Database, runs: Sequence[str], devices: Sequence[str] | None = None, most: int | None = None
) -> list[EstimateView]:
    """By run and number. `devices` leaves out those of other devices, and `most` those of a higher number."""
    query = f"FROM estimates WHERE run IN {AMONG} AND number <= coalesce(?, number) {OF_DEVICES} ORDER BY run, number"
    return [EstimateView(**row) for row in database.of_devices(query, devices, among(runs), most)]


def rates_of(database: Database, runs: Sequence[str], devices: Sequence[str]) -> list[Rate]:
    return [Rate(**row) for row in database.of_devices(_RATES, devices, among(runs))]


def has_observations(database: Database) -> bool:
    """Most catalogs hold none, and need not wait for the views that compare with them."""
    return bool(database.query("SELECT 1 FROM observations_rows LIMIT 1"))


def comparisons_of(database: Database, runs: Sequence[str]) -> list[Comparison]:
    return database.records(Comparison, _COMPARISONS, among(runs)) if has_observations(database) else []


def runs_of_device(database: Database, device: str) -> list[str]:
    query = f"SELECT DISTINCT device, run FROM estimate_records WHERE device IS NOT NULL {OF_DEVICES} ORDER BY ALL"
    return [row["run"] for row in database.of_devices(query, [device])]


def devices_of_run(database: Database, run: str) -> list[str]:
    return database.texts("SELECT DISTINCT device FROM estimate_records WHERE run = ? AND device IS NOT NULL", run)


def latest_study(database: Database, name: str) -> StudyRecord | None:
    if not database.exists:
        return None
    with database.reading() as connection:
        return next(iter(fetch(connection, StudyRecord, "name = ? ORDER BY ran_at DESC", name)), None)
