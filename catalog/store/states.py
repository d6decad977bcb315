"""Hashes that change whenever anything behind a report does. The catalog only grows, so counts serve."""

from sercat.catalog.store.database import Database

_OF_THE_CATALOG = """
    SELECT md5(concat_ws(' ', (SELECT string_agg(run ORDER BY run) FROM run_records),
        (SELECT string_agg(uid || created_at || retracted ORDER BY uid) FROM datasets),
        (SELECT count(*) FROM import_records),
        (SELECT count(*) FROM study_records), (SELECT count(*) FROM verdict_records),
        (SELECT count(*) FROM runs WHERE stale OR replaced_by IS NOT NULL)))
"""
_OF_DEVICES = """
    WITH own_runs AS (SELECT DISTINCT device, run FROM estimate_records), behind AS (
        SELECT device, uid FROM own_runs JOIN calibrations USING (run)
        UNION SELECT device, uid FROM own_runs JOIN datasets USING (run)
        UNION SELECT device, uid FROM datasets JOIN (
            SELECT device, sha256 FROM counts_rows UNION SELECT device, sha256 FROM fits_rows
            UNION SELECT device, sha256 FROM observations_rows
        ) USING (sha256)
    ), facts AS (
        SELECT device, concat_ws(' ', run, started_at, stale, retracted, outdated, replaced_by) AS fact
        FROM own_runs JOIN runs USING (run)
        UNION ALL SELECT device, concat_ws(' ', uid, name, version, created_at, newest, retracted)
        FROM behind JOIN datasets USING (uid)
    )
    SELECT device, md5(string_agg(fact, ' ' ORDER BY fact) || (SELECT count(*) FROM study_records)) AS state
    FROM facts WHERE device IS NOT NULL GROUP BY device
"""


def catalog_state(database: Database) -> str:
    return database.texts(_OF_THE_CATALOG)[0]


def device_states(database: Database) -> dict[str, str]:
    """A study counts for each device, since it may let one environment stand in for another."""
    return {row["device"]: row["state"] for row in database.query(_OF_DEVICES)}
