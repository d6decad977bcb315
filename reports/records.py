"""A short page for each run and each dataset of a catalog. There may be thousands, so they have no plots."""

from collections.abc import Iterator
from itertools import groupby

from sercat.catalog.marks import marks_of
from sercat.catalog.method import method_named
from sercat.catalog.store.database import AMONG, Database, Row, among
from sercat.reports import tables
from sercat.reports.formatting import number
from sercat.reports.index import MOST_LISTED, Index, page_name
from sercat.reports.pages import Page

_MOST_ESTIMATES = 100


def page_names(index: Index) -> set[str]:
    runs = {page_name("run", run["run"]) for run in index.runs[:MOST_LISTED]}
    return runs | {page_name("dataset", version["ref"]) for version in index.versions[:MOST_LISTED]}


def _estimates_of(database: Database, runs: list[Row]) -> dict[str, list[Row]]:
    query = f"FROM estimates WHERE run IN {AMONG} AND number <= {_MOST_ESTIMATES + 1} ORDER BY run, number"
    rows = (row | {"marks": marks_of(row)} for row in database.query(query, among([run["run"] for run in runs])))
    return {run: list(own) for run, own in groupby(rows, lambda row: row["run"])}


def pages(database: Database, index: Index) -> Iterator[tuple[str, Page]]:
    run_of, version_of = (
        {run["run"]: run for run in index.runs},
        {version["ref"]: version for version in index.versions},
    )
    estimates_of = _estimates_of(database, index.runs[:MOST_LISTED])
    for run in index.runs[:MOST_LISTED]:
        estimates, method = estimates_of.get(run["run"], []), method_named(run["method"])
        context = {
            "title": method.title,
            "run": run,
            "method": method,
            "is_cut": len(estimates) > _MOST_ESTIMATES,
            "estimates": tables.estimates_table(estimates[:_MOST_ESTIMATES], ["Method"]),
            "inputs": index.versions_table(version_of[link["ref"]] | link for link in index.inputs_of[run["run"]]),
            "outputs": index.versions_table(index.outputs_of[run["run"]]),
            "parameters": tables.grid(
                {"Parameter": name, "Value": number(value, 6)} for name, value in run["parameters"].items()
            ),
            "related": [
                *(index.link("study", study["name"]) for study in index.studies_of[run["run"]]),
                *(index.link("device", device) for device in dict.fromkeys(e["device"] for e in estimates) if device),
            ],
        }
        yield page_name("run", run["run"]), Page("run_record.html", f"run {run['run']}", context, [], [])
    for version in index.versions[:MOST_LISTED]:
        readers = dict.fromkeys(link["run"] for link in index.readers_of[version["ref"]])
        context = {
            "title": version["ref"],
            "dataset": version,
            "maker": index.runs_table([run_of[version["run"]]] if version["run"] else []),
            "readers": index.runs_table(run_of[run] for run in readers),
        }
        yield page_name("dataset", version["ref"]), Page("dataset_record.html", version["ref"], context, [], [])
