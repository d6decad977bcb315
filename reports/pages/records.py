"""A short page for each run and each dataset of a catalog. There may be thousands, so they have no plots."""

from collections.abc import Iterator
from dataclasses import replace

from sercat.catalog.runs.registry import method_named
from sercat.reports import tables
from sercat.reports.formatting import number
from sercat.reports.pages.index import MOST_LISTED, Index, page_name
from sercat.reports.pages.page import Page

MOST_ESTIMATES = 100


def page_names(index: Index) -> set[str]:
    runs = {page_name("run", run.run) for run in index.inventory.runs[:MOST_LISTED]}
    return runs | {page_name("dataset", version.ref) for version in index.inventory.versions[:MOST_LISTED]}


def pages(index: Index) -> Iterator[tuple[str, Page]]:
    runs, versions = index.inventory.runs, index.inventory.versions
    run_of, version_of = {run.run: run for run in runs}, {version.ref: version for version in versions}
    for run in runs[:MOST_LISTED]:
        estimates, method = index.estimates_of[run.run], method_named(run.method)
        context: dict[str, object] = {
            "title": method.title,
            "run": run,
            "method": method,
            "is_cut": len(estimates) > MOST_ESTIMATES,
            "estimates": tables.estimates_table(estimates[:MOST_ESTIMATES], ["Method"]),
            "inputs": index.versions_table(
                replace(version_of[link.ref], role=link.role) for link in index.inputs_of[run.run]
            ),
            "outputs": index.versions_table(index.outputs_of[run.run]),
            "parameters": tables.grid(
                {"Parameter": name, "Value": number(value, 6)} for name, value in run.parameters.items()
            ),
            "related": [
                *(index.link("study", study) for study in index.studies_of[run.run]),
                *(index.link("device", device) for device in dict.fromkeys(e.device for e in estimates) if device),
            ],
        }
        yield page_name("run", run.run), Page("run_record.html", f"run {run.run}", context, [], [])
    for version in versions[:MOST_LISTED]:
        context = {
            "title": version.ref,
            "dataset": version,
            "maker": index.runs_table([run_of[version.run]] if version.run else []),
            "readers": index.runs_table(run_of[run] for run in dict.fromkeys(index.readers_of[version.ref])),
        }
        yield page_name("dataset", version.ref), Page("dataset_record.html", version.ref, context, [], [])
