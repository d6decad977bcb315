"""The tree of runs and dataset versions behind a run or an estimate."""

from sercat.catalog.contents import ESTIMATES_OF_RUN, require_run
from sercat.catalog.marks import marks_of
from sercat.catalog.store.database import Database, Row
from sercat.models.errors import InputError

_INPUTS = """
    SELECT i.role, d.* EXCLUDE (role), NOT d.newest AS superseded
    FROM input_records i JOIN datasets d USING (uid) WHERE i.run = ? ORDER BY i.role, d.name
"""
# A row that any of the estimates used counts as used.
_ROWS = """
    SELECT dataset, version, reason, list("row" ORDER BY "row") AS "rows"
    FROM (
        SELECT dataset, version, "row", CASE WHEN NOT bool_or(used) THEN min(reason) END AS reason
        FROM calibration_rows WHERE run = ? AND estimate = coalesce(?, estimate) GROUP BY dataset, version, "row"
    )
    GROUP BY ALL ORDER BY ALL
"""
_LINES = (
    "SELECT file_name, line, reason FROM lines_set_aside WHERE dataset = ? AND version = ? AND is_data ORDER BY ALL"
)
_SHOWN = ("role", "version", "kind", "sha256", "source", "licence", "origin", "rows", "retracted_why")


def _dataset_node(database: Database, version: Row, row_sets: list[Row]) -> Row:
    key = (version["name"], version["version"])
    own = [rows for rows in row_sets if (rows["dataset"], rows["version"]) == key]
    used: list[int] | None = next((rows["rows"] for rows in own if rows["reason"] is None), [] if own else None)
    return {
        "ref": "{}@{}".format(*key),
        "dataset": version["name"],
        **{name: version[name] for name in _SHOWN},
        "marks": marks_of(version, {"in_sample": version["kind"] == "observations" and used}),
        "rows_used": used,  # None: the dataset was used whole
        "rows_set_aside": [{"rows": rows["rows"], "reason": rows["reason"]} for rows in own if rows["reason"]],
        "lines_set_aside": database.query(_LINES, *key),
        "made_by": version["run"] and _run_node(database, version["run"], row_sets),
    }


def _run_node(database: Database, run: str, row_sets: list[Row]) -> Row:
    (record,) = database.query("SELECT * FROM runs WHERE run = ?", run)
    return {
        **{
            name: record[name]
            for name in ("run", "method", "parameters", "seed", "code_sha256", "started_at", "warnings")
        },
        "marks": marks_of(record),
        "inputs": [_dataset_node(database, version, row_sets) for version in database.query(_INPUTS, run)],
    }


def audit(database: Database, run_or_estimate: str) -> Row:
    database.require()
    with database.reading():
        run, number = require_run(database, run_or_estimate)
        estimates = [row for row in database.query(ESTIMATES_OF_RUN, run) if number in (None, row["number"])]
        if number is not None and not estimates:
            raise InputError(f"the run {run} has no estimate {number}. `sercat show {run}` lists them")
        estimate = None if number is None else estimates[0]["estimate"]
        tree = _run_node(database, run, database.query(_ROWS, run, estimate))
        in_sample = "SELECT in_sample FROM comparisons WHERE in_sample AND run = ? AND estimate = coalesce(?, estimate)"
        marks = tree["marks"] + marks_of(*database.query(in_sample, run, estimate))
    warnings = tree["warnings"] if number is None else estimates[0]["warnings"]
    return tree | {"estimate": estimate, "estimates": estimates, "marks": marks, "warnings": warnings}
