"""Write the catalog's front page, and in a folder beside it the pages that it links to."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from sercat.catalog.common import progress
from sercat.catalog.common.files import write_whole
from sercat.catalog.qualification.assessment import assess_device
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.review.inventory import take_inventory
from sercat.catalog.store.database import Database
from sercat.catalog.studies.outcome import study_outcome
from sercat.models.errors import InputError
from sercat.reports import document
from sercat.reports.document import Written
from sercat.reports.pages import records
from sercat.reports.pages.device import Heading, device_page
from sercat.reports.pages.front_page import front_page
from sercat.reports.pages.index import MOST_LISTED, Index, page_name
from sercat.reports.pages.page import Page
from sercat.reports.pages.study import study_page
from sercat.reports.tables import MOST_ROWS

_MOST_DEVICE_REPORTS = 300


def _linked_page(database: Database, index: Index, kind: str, name: str) -> Page:
    if kind == "study":
        return study_page(study_outcome(database, name))
    assessment = assess_device(database, name, Requirement())
    return device_page(assessment, index.inventory.scorecard, Heading(), is_stored=False)


def _write_linked(database: Database, index: Index, folder: Path, home: str) -> list[str]:
    """A report that cannot be made costs only its link."""
    wanted = [("study", study.name) for study in index.inventory.studies]
    wanted += [("device", entry.device) for entry in index.inventory.devices[:_MOST_DEVICE_REPORTS]]
    warnings = []
    for number, (kind, name) in enumerate(wanted, 1):
        file = page_name(kind, name)
        try:
            page = _linked_page(database, index, kind, name)
        except InputError as error:
            warnings.append(f"{file} was not written: {error}")
            continue
        warnings += document.write(database, page, folder / file, home).warnings
        index.pages.add(file)
        progress.report(number / (len(wanted) + 1))
    index.pages |= records.page_names(index)
    for file, page in records.pages(index):
        write_whole(folder / file, document.html_of(page, home).encode())
    return list(dict.fromkeys(warnings))


def write_site(database: Database, output: Path, links: Mapping[str, str] | None = None) -> Written:
    """`links` maps the titles of other reports to their files. A PDF stands alone."""
    index = Index(take_inventory(database, MOST_LISTED, records.MOST_ESTIMATES + 1))
    folder, is_html, warnings = output.with_name(f"{output.stem}-pages"), output.suffix.lower() != ".pdf", []
    if is_html:
        with progress.shown("linked reports", database.notify):
            warnings = _write_linked(database, index, folder, f"../{output.name}")
    page = front_page(index, database.path.name, f"{folder.name}/", MOST_LISTED if is_html else MOST_ROWS, links or {})
    written = document.write(database, page, output)
    return replace(written, warnings=warnings + written.warnings)
