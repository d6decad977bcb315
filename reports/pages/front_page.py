"""The catalog's front page."""

import base64
import hashlib
from collections.abc import Mapping
from functools import partial
from importlib.resources import files

from sercat.catalog.common.marks import marks_where
from sercat.catalog.kinds.effects import UPSET
from sercat.reports.formatting import bounds_text, mechanism_names
from sercat.reports.pages.index import Index
from sercat.reports.pages.page import Page
from sercat.reports.sections.scorecard import scorecard_section
from sercat.reports.tables import TRACE, Grid, grid


def _listings(index: Index, folder: str, most: int) -> dict[str, Grid]:
    inventory, link = index.inventory, partial(index.link, folder=folder)
    cases = (
        {
            "Method": case.method,
            "Device": link("device", case.device),
            "Observed in": case.environment,
            "Standing": case.standing,
            "Ratio": case.ratio,
            "95% interval": bounds_text(case.interval),
            "Estimates": case.estimates,
            "Sum of": mechanism_names(case.summed),
            "Lacks": mechanism_names(case.lacking),
            "marks": marks_where(second_hand=case.second_hand),
            TRACE: case.behind,
        }
        for case in inventory.scorecard.cases
    )
    unmatched = (
        {
            "Observation of": u.device,
            "Environment": u.environment,
            "Dataset": u.dataset,
            "Rows": u.rows,
            "No rate for": u.no_rate_for,
        }
        for u in inventory.unmatched
    )
    studies = (
        {"Study": link("study", study.name), "Runs": len(study.runs), "Size": "quick" if study.quick else "full"}
        for study in inventory.studies
    )
    devices = (
        {"Device": link("device", d.device), "Imported datasets": d.datasets, "Rates": d.rates}
        for d in inventory.devices
    )
    verdicts = (
        {
            "Verdict": verdict.verdict,
            "Device": link("device", verdict.device),
            "Effect": verdict.effect or UPSET,
            "Environment": verdict.environment,
            "Limit": verdict.limit,
            "Status as given": verdict.status,
            "marks": marks_where(
                retracted=verdict.retracted,
                stale=verdict.stale,
                synthetic=verdict.synthetic,
                second_hand=verdict.second_hand,
            ),
        }
        for verdict in inventory.verdicts
    )
    return {
        "Cases": grid(cases, most=most),
        "Unmatched": grid(unmatched, most=most),
        "Studies": grid(studies, most=most),
        "Devices": grid(devices, most=most),
        "Verdicts": grid(verdicts, most=most),
        "Datasets": index.versions_table(inventory.versions, folder, most),
        "Runs": index.runs_table(inventory.runs, folder, most),
    }


def front_page(index: Index, title: str, folder: str, most_rows: int, links: Mapping[str, str]) -> Page:
    """`folder` holds the pages that it links to, and `links` maps the titles of other reports to their files."""
    inventory = index.inventory
    script = files("sercat.reports").joinpath("templates/tables.js").read_text(encoding="utf-8")
    context = {
        "title": title,
        "links": links,
        "counts": {
            "device": len(inventory.devices),
            "dataset version": len(inventory.versions),
            "run": len(inventory.runs),
        },
        "card": scorecard_section(inventory.scorecard),
        "listings": _listings(index, folder, most_rows),
        "script": script,
        "script_sha256": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return Page(
        "catalog.html", "catalog", context, [run.run for run in inventory.runs], [v.uid for v in inventory.versions]
    )
