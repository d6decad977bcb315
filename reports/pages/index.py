"""The tables of a catalog's front page and of its records, with the file name of each thing's page."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.review.inventory import Inventory
from sercat.catalog.store.views import DatasetView, RunView
from sercat.reports.tables import Grid, Link, grid

MOST_LISTED = 5000

T = TypeVar("T")


def page_name(kind: str, name: str) -> str:
    """Safe on any file system, and different for names that differ only in case or punctuation."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    if plain == name:
        return f"{kind}-{plain}.html"
    return f"{kind}-{plain}-{sha256_of(name.encode())[:8]}.html"


def _grouped(pairs: Iterable[tuple[str | None, T]]) -> dict[str | None, list[T]]:
    groups = defaultdict(list)
    for key, item in pairs:
        groups[key].append(item)
    return groups


class Index:
    """`pages` are those that exist, and so can be linked to."""

    def __init__(self, inventory: Inventory) -> None:
        self.inventory, self.pages = inventory, set[str]()
        self.run_of = {run.run: run for run in inventory.runs}
        self.version_of = {version.ref: version for version in inventory.versions}
        self.inputs_of = _grouped((link.run, link) for link in inventory.inputs)
        self.readers_of = _grouped((link.ref, link.run) for link in inventory.inputs)
        self.outputs_of = _grouped((version.run, version) for version in inventory.versions)
        self.studies_of = _grouped((run, study.name) for study in inventory.studies for run in study.runs)
        self.estimates_of = _grouped((estimate.run, estimate) for estimate in inventory.first_estimates)

    def link(self, kind: str, name: str, folder: str = "") -> Link:
        page = page_name(kind, name)
        return Link(name, folder + page if page in self.pages else None)

    def versions_table(self, versions: Iterable[DatasetView], folder: str = "", most: int = MOST_LISTED) -> Grid:
        rows = (
            {
                "Dataset": self.link("dataset", version.ref, folder),
                "Role": version.role,
                "Kind": version.kind,
                "Rows": version.rows,
                "Origin": version.origin,
                "SHA-256": version.sha256[:12],
                "marks": version.marks,
            }
            for version in versions
        )
        return grid(rows, most=most)

    def runs_table(self, runs: Iterable[RunView], folder: str = "", most: int = MOST_LISTED) -> Grid:
        rows = (
            {
                "Run": self.link("run", run.run, folder),
                "Method": run.method,
                "Started (UTC)": f"{run.started_at:%Y-%m-%d %H:%M}",
                "Inputs": [link.ref for link in self.inputs_of[run.run]],
                "Study": next((self.link("study", study, folder) for study in self.studies_of[run.run]), None),
                "Warnings": len(run.warnings),
                "marks": run.marks,
            }
            for run in runs
        )
        return grid(rows, most=most)
