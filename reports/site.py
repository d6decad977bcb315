"""Write the catalog's front page, and in a folder beside it the pages that it links to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from sercat.catalog.common import progress
from sercat.catalog.common.files import write_whole
from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.qualification.assessment import assess_device
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.review.contents import stored_rows
from sercat.catalog.review.inventory import take_inventory
from sercat.catalog.store.database import Database
from sercat.catalog.store.states import catalog_state, device_states
from sercat.catalog.studies.outcome import study_outcome
from sercat.models.errors import InputError
from sercat.reports import document
from sercat.reports.document import Written
from sercat.reports.ledger import Ledger
from sercat.reports.pages import records
from sercat.reports.pages.device import Heading, device_page
from sercat.reports.pages.front_page import front_page
from sercat.reports.pages.index import MOST_LISTED, Index, page_name
from sercat.reports.pages.page import Page
from sercat.reports.pages.study import study_page
from sercat.reports.tables import MOST_ROWS, rows_grid

_MOST_DEVICE_REPORTS = 300


@dataclass(frozen=True)
class _States:
    """A study's own SQL may read anything in the catalog."""

    catalog: str
    devices: dict[str, str]

    def of(self, kind: str, name: str) -> str:
        return self.devices.get(name, self.catalog) if kind == "device" else self.catalog


def _index(database: Database) -> Index:
    return Index(take_inventory(database, MOST_LISTED, records.MOST_ESTIMATES + 1))


def _files(kind: str, names: Iterable[str]) -> dict[str, tuple[str, str]]:
    return {page_name(kind, name): (kind, name) for name in names}


def _reports(index: Index, most_devices: int) -> dict[str, tuple[str, str]]:
    """The kind and the name of each, by its file."""
    devices = (entry.device for entry in index.inventory.devices[:most_devices])
    return _files("study", (study.name for study in index.inventory.studies)) | _files("device", devices)


def _records(index: Index) -> dict[str, tuple[str, str]]:
    return _files("run", islice(index.run_of, MOST_LISTED)) | _files("dataset", islice(index.version_of, MOST_LISTED))


def _linked_page(database: Database, index: Index, kind: str, name: str) -> Page:
    if kind == "run":
        return records.run_record(index, index.run_of[name])
    if kind == "dataset":
        return records.dataset_record(index, index.version_of[name])
    if kind == "study":
        return study_page(study_outcome(database, name))
    assessment = assess_device(database, name, Requirement())
    return device_page(assessment, index.inventory.scorecard, Heading(), is_stored=False)


def page_named(database: Database, file: str | None) -> Page | None:
    """The front page, or one that it links to, made when it is asked for. That of a dataset then has its rows."""
    index = _index(database)
    linked = _reports(index, MOST_LISTED) | _records(index)
    index.pages |= set(linked)
    if file is None:
        return front_page(index, database.path.name, "", MOST_LISTED, {})
    if file not in linked:
        return None
    kind, name = linked[file]
    if kind != "dataset":
        return _linked_page(database, index, kind, name)
    version = index.version_of[name]
    return records.dataset_record(index, version, rows_grid(stored_rows(database, name, MOST_ROWS), version.rows))


def _write_reports(database: Database, index: Index, folder: Path, home: str, states: _States) -> list[str]:
    """One that cannot be made costs only its link."""
    wanted, ledger, written, warnings = _reports(index, _MOST_DEVICE_REPORTS), Ledger(folder), [], list[str]()
    for number, (file, (kind, name)) in enumerate(wanted.items(), 1):
        state = [states.of(kind, name), str(database.path.resolve()), str(folder.resolve()), home]
        try:
            if not ledger.holds(file, state):
                page = _linked_page(database, index, kind, name)
                written.append(document.write_unrecorded(page, folder / file, warnings, home))
        except InputError as error:
            warnings.append(f"{file} was not written: {error}")
            continue
        index.pages.add(file)
        ledger.note(file, state)
        progress.report(number / (len(wanted) + 1))
    document.record(database, written, warnings)
    ledger.save()
    return warnings


def _write_linked(database: Database, index: Index, folder: Path, home: str, states: _States) -> list[str]:
    warnings, record_pages = _write_reports(database, index, folder, home, states), _records(index)
    index.pages |= set(record_pages)
    for file, (kind, name) in record_pages.items():
        write_whole(folder / file, document.html_of(_linked_page(database, index, kind, name), home).encode())
    return list(dict.fromkeys(warnings))


def write_site(database: Database, output: Path, links: Mapping[str, str] | None = None) -> Written:
    """`links` maps the titles of other reports to their files. A PDF stands alone."""
    with database.reading():
        index = _index(database)
        scores = sha256_of(repr(index.inventory.scorecard.scores).encode())
        states = _States(catalog_state(database), {d: state + scores for d, state in device_states(database).items()})
    folder, is_html, warnings = output.with_name(f"{output.stem}-pages"), output.suffix.lower() != ".pdf", []
    if is_html:
        with progress.shown("linked reports", database.notify), database.remembering():
            warnings = _write_linked(database, index, folder, f"../{output.name}", states)
    page = front_page(index, database.path.name, f"{folder.name}/", MOST_LISTED if is_html else MOST_ROWS, links or {})
    written = document.write(database, page, output)
    return replace(written, warnings=warnings + written.warnings)
