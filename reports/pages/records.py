"""A short page for each run and each dataset of a catalog. There may be thousands, so they have no plots."""

from dataclasses import replace

from sercat.catalog.runs.registry import method_named
from sercat.catalog.store.views import DatasetView, RunView
from sercat.reports import tables
from sercat.reports.formatting import number
from sercat.reports.pages.index import Index
from sercat.reports.pages.page import Page

MOST_ESTIMATES = 100


def run_record(index: Index, run: RunView) -> Page:
    estimates, method = index.estimates_of[run.run], method_named(run.method)
    context: dict[str, object] = {
        "title": method.title,
        "run": run,
        "method": method,
        "is_cut": len(estimates) > MOST_ESTIMATES,
        "estimates": tables.estimates_table(estimates[:MOST_ESTIMATES], ["Method"]),
        "inputs": index.versions_table(
            replace(index.version_of[link.ref], role=link.role) for link in index.inputs_of[run.run]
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
    return Page("run_record.html", f"run {run.run}", context, [], [])


def dataset_record(index: Index, version: DatasetView, rows: tables.Grid | None = None) -> Page:
    context = {
        "title": version.ref,
        "dataset": version,
        "rows": rows,
        "maker": index.runs_table([index.run_of[version.run]] if version.run else []),
        "readers": index.runs_table(index.run_of[run] for run in dict.fromkeys(index.readers_of[version.ref])),
    }
    return Page("dataset_record.html", version.ref, context, [], [])
