"""Render a report as HTML or PDF, write it whole, and record that it was written."""

import contextlib
import io
import logging
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from types import ModuleType

import jinja2

from sercat._version import __version__
from sercat.catalog.common import wording
from sercat.catalog.common.files import require_writable, write_whole
from sercat.catalog.common.hashing import ID_LENGTH, digest, sha256_of
from sercat.catalog.store.database import Database, Row
from sercat.catalog.store.records import ReportRecord
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import CatalogError, InputError
from sercat.reports import formatting, tables
from sercat.reports.pages.page import Page
from sercat.reports.sections import beam_data, commands, lineage, rates, warning_lists

_FONT_ADVICE = (
    "no installed font has some characters of this report, and the PDF shows boxes for them. For Chinese and Japanese"
    " install fonts-wqy-microhei or fonts-noto-cjk (Noto Sans CJK), and write it again"
)


@dataclass(frozen=True)
class Written:
    report: str
    runs: list[str]
    warnings: list[str]


@cache
def _weasyprint() -> ModuleType:
    try:
        # Without pango it prints advice to standard output, where only our JSON belongs.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            import weasyprint
    except (OSError, ImportError) as error:
        raise InputError(
            "PDF needs the system library pango:"
            " `apt install libpango-1.0-0 libpangoft2-1.0-0` or `brew install pango`."
            " HTML works without it: give -o a name that ends in .html"
        ) from error
    module: ModuleType = weasyprint
    return module


def can_write_pdf() -> bool:
    try:
        return bool(_weasyprint())
    except InputError:
        return False


def check_target(path: Path, database: Database) -> None:
    """Fail before any work is done."""
    if path.suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError(f'cannot write a report as "{path.name}": give -o a name that ends in .html or .pdf')
    require_writable(path, database.path)
    if path.suffix.lower() == ".pdf":
        _weasyprint()


@cache
def _templates(in_workbench: bool) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sercat.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "fmt": formatting,
        "tables": tables,
        "rates": rates,
        "beam_data": beam_data,
        "warned": warning_lists,
        "graph": lineage,
        "commands": commands,
        "words": wording,
        "version": __version__,
        "in_workbench": in_workbench,
    }
    return environment


def html_of(page: Page, home: str | None = None, in_workbench: bool = False) -> str:
    """`home` is the catalog's front page, if that links here."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    today = datetime.fromtimestamp(int(epoch), UTC) if epoch.isdigit() else datetime.now(UTC)
    template = _templates(in_workbench).get_template(page.template)
    html = template.render(page.context, today=today.date().isoformat(), home=home)
    return re.sub("[\x00-\x08\x0b-\x1f\x7f\u202a-\u202e\u2066-\u2069]", "\ufffd", html)


class _MissingGlyphs(logging.Handler):
    seen = False

    def emit(self, record: logging.LogRecord) -> None:
        self.seen |= ".notdef" in record.getMessage()


def _pdf_of(html: str, notes: list[str]) -> bytes:
    weasyprint, logger, glyphs = _weasyprint(), logging.getLogger("weasyprint"), _MissingGlyphs()
    logger.addHandler(glyphs)
    try:
        with warnings.catch_warnings(action="ignore"):
            fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})  # no local file and no URL
            pdf: bytes = weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf()
    finally:
        logger.removeHandler(glyphs)
    if glyphs.seen:
        notes.append(_FONT_ADVICE)
    return pdf


def write_unrecorded(page: Page, path: Path, notes: list[str], home: str | None = None) -> ReportRecord:
    html = html_of(page, home)
    data = _pdf_of(html, notes) if path.suffix.lower() == ".pdf" else html.encode()
    write_whole(path, data)
    fields: Row = {
        "subject": page.subject,
        "path": str(path.resolve()),
        "sha256": sha256_of(data),
        "runs": page.runs,
        "datasets": page.uids,
        "verdicts": page.verdicts,
    }
    return ReportRecord(report=digest("report", fields)[:ID_LENGTH], **fields)


def record(database: Database, reports: Sequence[ReportRecord], notes: list[str]) -> None:
    workspace = Workspace(database)
    workspace.add(*reports)
    try:
        workspace.commit()
    except CatalogError as error:
        notes.append(f"the report is written but not recorded, so `sercat impact` will not list it: {error}")


def write(database: Database, page: Page, path: Path) -> Written:
    notes: list[str] = []
    record(database, [write_unrecorded(page, path, notes)], notes)
    return Written(str(path), page.runs, notes)
