"""All that a catalog holds, read in a few queries, with the file name of each thing's page."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from sercat.catalog.hashing import sha256_of
from sercat.catalog.marks import marks_of
from sercat.catalog.store.database import Database, Row
from sercat.reports.pages import DEVICES
from sercat.reports.tables import Grid, Link, grid

MOST_LISTED = 5000

_DEVICES = f"""
    WITH rated AS (
        SELECT device, count(*) AS rates FROM estimate_records WHERE quantity IN ('rate', 'device_rate') GROUP BY device
    ), held AS (
        SELECT device, list(DISTINCT dataset ORDER BY dataset) FILTER (run IS NULL) AS datasets
        FROM ({DEVICES}) r JOIN datasets d ON d.name = r.dataset AND d.version = r.version GROUP BY device
    )
    SELECT device, datasets, coalesce(rates, 0) AS rates FROM held FULL JOIN rated USING (device)
    WHERE device IS NOT NULL ORDER BY device
"""
_STUDIES = """
    SELECT s.name, quick, list(DISTINCT run) AS runs FROM studies s JOIN study_runs USING (study)
    WHERE newest GROUP BY ALL ORDER BY s.name
"""


def page_name(kind: str, name: str) -> str:
    """Safe on any file system, and different for names that differ only in case or punctuation."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    return f"{kind}-{plain}" + f"-{sha256_of(name.encode())[:8]}" * (plain != name) + ".html"


def _grouped(rows: Iterable[Row], key: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


@dataclass
class Index:
    """`pages` are those that exist, and so can be linked to."""

    devices: list[Row]
    studies: list[Row]
    versions: list[Row]
    runs: list[Row]
    inputs: list[Row]
    pages: set[str]

    @classmethod
    def of(cls, database: Database) -> "Index":
        versions = "SELECT *, name || '@' || version AS ref, NOT newest AS superseded FROM datasets"
        return cls(
            database.query(_DEVICES),
            database.query(_STUDIES),
            database.query(f"{versions} ORDER BY run IS NOT NULL, kind, name, version"),
            database.query("FROM runs ORDER BY started_at DESC, run"),
            database.query("SELECT *, dataset || '@' || version AS ref FROM run_inputs ORDER BY role, dataset"),
            set(),
        )

    @cached_property
    def inputs_of(self) -> dict[str, list[Row]]:
        return _grouped(self.inputs, "run")

    @cached_property
    def readers_of(self) -> dict[str, list[Row]]:
        return _grouped(self.inputs, "ref")

    @cached_property
    def outputs_of(self) -> dict[str, list[Row]]:
        return _grouped(self.versions, "run")

    @cached_property
    def studies_of(self) -> dict[str, list[Row]]:
        return _grouped(({"run": run, "name": study["name"]} for study in self.studies for run in study["runs"]), "run")

    def link(self, kind: str, name: str, folder: str = "") -> Link:
        page = page_name(kind, name)
        return Link(name, folder + page if page in self.pages else None)

    def versions_table(self, versions: Iterable[Row], folder: str = "", most: int = MOST_LISTED) -> Grid:
        rows = (
            {"Dataset": self.link("dataset", version["ref"], folder), "Role": version.get("role")}
            | {name.capitalize(): version[name] for name in ("kind", "rows", "origin")}
            | {"SHA-256": version["sha256"][:12], "marks": marks_of(version)}
            for version in versions
        )
        return grid(rows, most=most)

    def runs_table(self, runs: Iterable[Row], folder: str = "", most: int = MOST_LISTED) -> Grid:
        rows = (
            {
                "Run": self.link("run", run["run"], folder),
                "Method": run["method"],
                "Started (UTC)": f"{run['started_at']:%Y-%m-%d %H:%M}",
                "Inputs": [link["ref"] for link in self.inputs_of[run["run"]]],
                "Study": next(
                    (self.link("study", study["name"], folder) for study in self.studies_of[run["run"]]), None
                ),
                "Warnings": len(run["warnings"]),
                "marks": marks_of(run),
            }
            for run in runs
        )
        return grid(rows, most=most)
