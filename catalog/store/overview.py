"""Read the whole catalog at a glance: its devices, its studies and its scorecard."""

from collections.abc import Sequence
from dataclasses import dataclass

from sercat.catalog.store.database import AMONG, OF_DEVICES, Database, among
from sercat.catalog.store.runs import has_observations
from sercat.models.statistics.interval import Interval

SCORED = "scored"
_DEVICE_ROWS = """
    SELECT DISTINCT device, d.* FROM (
        SELECT device, dataset, version FROM counts UNION SELECT device, dataset, version FROM fits
        UNION SELECT device, dataset, version FROM observations
    ) r JOIN datasets d ON d.name = r.dataset AND d.version = r.version
"""
_DEVICES = f"""
    WITH rated AS (
        SELECT device, count(*) AS rates FROM estimate_records WHERE quantity IN ('rate', 'device_rate') GROUP BY device
    ), held AS (
        SELECT device, list(DISTINCT name ORDER BY name) FILTER (run IS NULL) AS datasets
        FROM ({_DEVICE_ROWS}) GROUP BY device
    )
    SELECT device, coalesce(datasets, []) AS datasets, coalesce(rates, 0) AS rates
    FROM held FULL JOIN rated USING (device) WHERE device IS NOT NULL ORDER BY device
"""
_MEASURED = """
    WITH usable AS (
        FROM datasets WHERE NOT retracted AND (run IS NULL OR origin = 'measured')
        QUALIFY version = max(version) OVER (PARTITION BY name)
    ), held AS (
        SELECT device, sha256 FROM counts_rows GROUP BY ALL
        HAVING bool_and(coalesce(events, sigma_cm2_per_bit, sigma_cm2_per_device) IS NOT NULL)
        UNION SELECT device, sha256 FROM fits_rows
    ), tallied AS (
        SELECT uid FROM input_records WHERE run IN (SELECT run FROM usable)
    )
    SELECT device, kind, name || '@' || version AS ref
    FROM held JOIN usable USING (sha256) ANTI JOIN tallied USING (uid)
    QUALIFY row_number() OVER (PARTITION BY device, sha256 ORDER BY created_at) = 1
        AND (NOT synthetic OR bool_and(synthetic) OVER (PARTITION BY device))
    ORDER BY ALL
"""
_STUDIES = """
    SELECT s.name, quick, list(DISTINCT run) AS runs FROM studies s JOIN study_runs USING (study)
    WHERE newest GROUP BY ALL ORDER BY s.name
"""
_UNMATCHED = """
    WITH rates AS (FROM estimate_records WHERE quantity IN ('rate', 'device_rate'))
    SELECT o.device, o.environment, o.dataset, count(*) AS "rows",
        CASE
            WHEN o.device NOT IN (SELECT device FROM rates WHERE device IS NOT NULL) THEN 'this device, so spelled'
            WHEN NOT EXISTS (FROM rates r WHERE r.device = o.device AND r.environment = o.environment)
                THEN 'this environment, so spelled'
            ELSE 'this effect and these conditions, or per bit or device as it is'
        END AS no_rate_for
    FROM observations o JOIN datasets d ON d.name = o.dataset AND d.version = o.version AND d.newest
    ANTI JOIN comparisons c ON c.dataset = o.dataset AND c.version = o.version AND c."row" = o."row"
    GROUP BY o.device, o.environment, o.dataset ORDER BY ALL
"""
_SCORED_FIRST = f"ORDER BY standing != '{SCORED}', method, standing"


@dataclass(frozen=True)
class DeviceEntry:
    """`datasets` are the imported ones that hold it."""

    device: str
    datasets: list[str]
    rates: int


@dataclass(frozen=True)
class StudyEntry:
    name: str
    quick: bool
    runs: list[str]


@dataclass(frozen=True)
class Unmatched:
    """Observations that no rate stands beside."""

    device: str
    environment: str
    dataset: str
    rows: int
    no_rate_for: str


@dataclass(frozen=True)
class Score:
    """A row of `scorecard` that has cases."""

    method: str
    standing: str
    cases: int
    devices: int
    median_ratio: float
    spread_factor: float | None
    lowest: float
    highest: float
    within_factor_2: float
    second_hand: bool
    with_intervals: int
    covering_1: int


@dataclass(frozen=True)
class ScoredCase:
    method: str
    standing: str
    device: str
    mechanism: str | None
    environment: str
    ratio: float
    estimates: int
    second_hand: bool
    ratio_lower: float | None
    ratio_upper: float | None
    summed: list[str]
    lacking: list[str]
    behind: list[str]

    @property
    def interval(self) -> Interval:
        return Interval(self.ratio, self.ratio_lower, self.ratio_upper)


@dataclass(frozen=True)
class Scorecard:
    """`unobserved` are the methods that gave rates, and have no case that counts."""

    scores: list[Score]
    cases: list[ScoredCase]
    unobserved: list[str]


def device_entries(database: Database) -> list[DeviceEntry]:
    return database.records(DeviceEntry, _DEVICES)


def newest_imports_of_device(database: Database, device: str) -> list[str]:
    """The uids of those versions."""
    query = f"""
        SELECT device, uid FROM ({_DEVICE_ROWS})
        WHERE newest AND device IS NOT NULL AND run IS NULL {OF_DEVICES} ORDER BY ALL
    """
    return [row["uid"] for row in database.of_devices(query, [device])]


def measured_data(database: Database) -> dict[str, list[tuple[str, str]]]:
    """By device, the kind and reference of the newest beam runs and curves that are not retracted or derived."""
    found: dict[str, list[tuple[str, str]]] = {}
    for row in database.query(_MEASURED) if database.exists else ():
        found.setdefault(row["device"], []).append((row["kind"], row["ref"]))
    return found


def runs_of_methods(
    database: Database, methods: Sequence[str], devices: Sequence[str], spectrum_uids: Sequence[str]
) -> list[str]:
    """Those that are up to date, and rate any of these devices in one of these spectra."""
    query = f"""
        SELECT DISTINCT run FROM estimates WHERE method IN {AMONG} AND device IN {AMONG} AND NOT stale
        AND run IN (SELECT run FROM input_records WHERE uid IN {AMONG}) ORDER BY run
    """
    return database.texts(query, among(methods), among(devices), among(spectrum_uids))


def study_entries(database: Database) -> list[StudyEntry]:
    return database.records(StudyEntry, _STUDIES)


def unmatched_observations(database: Database) -> list[Unmatched]:
    return database.records(Unmatched, _UNMATCHED)


def read_scorecard(database: Database) -> Scorecard:
    every, columns = database.query(f"FROM scorecard {_SCORED_FIRST}"), ", ".join(ScoredCase.__annotations__)
    return Scorecard(
        [Score(**row) for row in every if row["cases"]],
        database.records(ScoredCase, f"SELECT {columns} FROM scorecard_cases {_SCORED_FIRST}, device, ratio"),
        [row["method"] for row in every if not row["cases"]],
    )


def scorecard_if_observed(database: Database) -> Scorecard:
    with database.reading():
        return read_scorecard(database) if has_observations(database) else Scorecard([], [], [])
