"""The catalog's front page, and in a folder beside it the pages that it links to."""

import base64
import hashlib
from collections.abc import Callable, Mapping
from functools import partial
from importlib.resources import files
from pathlib import Path

from sercat.catalog import progress
from sercat.catalog.assessment import Requirement
from sercat.catalog.files import write_whole
from sercat.catalog.marks import marks_of
from sercat.catalog.store.database import Database, Row
from sercat.models.errors import InputError
from sercat.reports import document, pages, records
from sercat.reports.index import MOST_LISTED, Index, page_name
from sercat.reports.pages import Page
from sercat.reports.scorecard import scorecard
from sercat.reports.tables import MOST_ROWS, grid

_MOST_DEVICE_REPORTS = 300
_UNMATCHED = """
    WITH rates AS (FROM estimate_records WHERE quantity IN ('rate', 'device_rate'))
    SELECT o.device AS "Observation of", o.environment AS "Environment", o.dataset AS "Dataset", count(*) AS "Rows",
        CASE
            WHEN o.device NOT IN (SELECT device FROM rates WHERE device IS NOT NULL) THEN 'this device, so spelled'
            WHEN NOT EXISTS (FROM rates r WHERE r.device = o.device AND r.environment = o.environment)
                THEN 'this environment, so spelled'
            ELSE 'this effect and these conditions, or per bit or device as it is'
        END AS "No rate for"
    FROM observations o JOIN datasets d ON d.name = o.dataset AND d.version = o.version AND d.newest
    ANTI JOIN comparisons c ON c.dataset = o.dataset AND c.version = o.version AND c."row" = o."row"
    GROUP BY o.device, o.environment, o.dataset ORDER BY ALL
"""


def _page(database: Database, index: Index, folder: str, most: int, links: Mapping[str, str]) -> Page:
    script, card = (
        files("sercat.reports").joinpath("templates/tables.js").read_text(encoding="utf-8"),
        scorecard(database),
    )
    link = partial(index.link, folder=folder)
    cases = (
        {"Method": case["method"], "Device": link("device", case["device"]), "Observed in": case["environment"]}
        | {name.capitalize(): case[name] for name in ("standing", "ratio", "estimates", "mechanism")}
        | {"marks": marks_of(case)}
        for case in card.cases
    )
    studies = (
        {
            "Study": link("study", study["name"]),
            "Runs": len(study["runs"]),
            "Size": "quick" if study["quick"] else "full",
        }
        for study in index.studies
    )
    devices = (
        {"Device": link("device", d["device"]), "Imported datasets": d["datasets"], "Rates": d["rates"]}
        for d in index.devices
    )
    context = {
        "title": database.path.name,
        "links": links,
        "counts": {"device": len(index.devices), "dataset version": len(index.versions), "run": len(index.runs)},
        "card": card,
        "listings": {
            "Cases": grid(cases, most=most),
            "Unmatched": grid(database.query(_UNMATCHED), most=most),
            "Studies": grid(studies, most=most),
            "Devices": grid(devices, most=most),
            "Datasets": index.versions_table(index.versions, folder, most),
            "Runs": index.runs_table(index.runs, folder, most),
        },
        "script": script,
        "script_sha256": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return Page("catalog.html", "catalog", context, [r["run"] for r in index.runs], [v["uid"] for v in index.versions])


def _write_linked(database: Database, index: Index, folder: Path, home: str) -> list[str]:
    """A report that cannot be made costs only its link."""
    makers: dict[str, Callable[[], Page]] = {
        page_name("study", study["name"]): partial(pages.study_page, database, study["name"]) for study in index.studies
    }
    for device in (row["device"] for row in index.devices[:_MOST_DEVICE_REPORTS]):
        makers[page_name("device", device)] = partial(pages.device_page, database, device, Requirement())
    warnings = []
    for number, (name, make) in enumerate(makers.items(), 1):
        try:
            with database.reading():
                page = make()
        except InputError as error:
            warnings.append(f"{name} was not written: {error}")
            continue
        warnings += document.write(database, page, folder / name, home)
        index.pages.add(name)
        progress.report(number / (len(makers) + 1))
    index.pages |= records.page_names(index)
    for name, page in records.pages(database, index):
        write_whole(folder / name, document.html_of(page, home).encode())
    return list(dict.fromkeys(warnings))


def write(database: Database, output: Path, links: Mapping[str, str] | None = None) -> Row:
    """`links` maps the titles of other reports to their files. A PDF stands alone."""
    with database.reading():
        index = Index.of(database)
    folder, is_html, warnings = output.with_name(f"{output.stem}-pages"), output.suffix.lower() != ".pdf", []
    if is_html:
        with progress.shown("linked reports", database.notify):
            warnings = _write_linked(database, index, folder, f"../{output.name}")
    with database.reading():
        page = _page(database, index, f"{folder.name}/", MOST_LISTED if is_html else MOST_ROWS, links or {})
    return {"report": str(output), "runs": page.runs, "warnings": warnings + document.write(database, page, output)}
