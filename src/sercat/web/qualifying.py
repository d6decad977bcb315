"""The page Qualify: from a sheet or a dataset to its verdicts, its report and its bundle."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sercat.api import Catalog
from sercat.catalog.intake.preview import MOST_LINES, preview
from sercat.catalog.intake.questions import reading_options
from sercat.catalog.store.connection import many_reads
from sercat.catalog.store.overview import scorecard_if_observed
from sercat.models.errors import InputError, SercatError
from sercat.models.ground.sites import sites
from sercat.models.space.orbits import NAMED_ORBITS
from sercat.reports import tables
from sercat.reports.pages.device import result_context
from sercat.reports.sections.commands import command_of
from sercat.web import form as fields
from sercat.web.form import SHEET, Form
from sercat.web.replies import Reply, of_template, refusal

MOST_UPLOAD_MB = 50


@dataclass(frozen=True)
class Offered:
    """The menus, as labels by value. Nothing else is taken from the browser, so it can never name a file."""

    sources: dict[str, dict[str, str]]
    places: dict[str, dict[str, str]]

    @classmethod
    def by(cls, catalog: Catalog, sheets: Path) -> "Offered":
        def named(kind: str) -> dict[str, str]:
            listing = catalog.list(kind)
            own = [dataset for dataset in listing["datasets"] if dataset["newest"] and not dataset["retracted"]]
            return {dataset["name"]: dataset["name"] for dataset in (*own, *listing["seeds"])}

        sources = {
            "Dropped sheets": {SHEET + path.name: path.name for path in sorted(sheets.iterdir())},
            "Datasets and seeds": named("counts"),
        }
        orbits = {f"orbit:{name}": "Polar" if name == "polar" else name.upper() for name in NAMED_ORBITS}
        on_the_ground = {f"site:{name}": name.replace("-", " ").title() for name in sites()}
        places = {
            "Orbits": orbits | {"circular": "Another circular orbit"},
            "On the ground and in the air": on_the_ground | {"air": "Another place, or an aircraft"},
            "Spectra": {f"spectrum:{name}": name for name in named("spectrum")},
        }
        return cls(sources, places)

    def check(self, form: Form) -> None:
        for name, menu in (("source", self.sources), ("place", self.places)):
            if form.text(name) and not any(form.text(name) in group for group in menu.values()):
                form.errors[name] = "that is not on offer: choose again"


def _stored(catalog: Catalog, name: str) -> str:
    """With its version, so that no file of the same name is taken for it."""
    ref: str = catalog.show(name, rows=0)["ref"]
    return ref


def _arguments(catalog: Catalog, form: Form, sheets: Path) -> tuple[str | Path, dict[str, Any]]:
    source, options = form.text("source"), form.options()
    if "spectrum" in options:
        options["spectrum"] = _stored(catalog, options["spectrum"])
    if source.startswith(SHEET):
        return sheets / source.removeprefix(SHEET), reading_options(form.answers) | options
    return _stored(catalog, source), options


def _runs(catalog: Catalog, form: Form, sheets: Path) -> dict[str, object]:
    """The beam runs as they are understood."""
    if (source := form.text("source")).startswith(SHEET):
        sheet = preview("counts", sheets / source.removeprefix(SHEET), form.answers)
        if sheet.is_refused:
            form.errors["source"] = f"{sheet.file} cannot be read yet: settle what is marked below"
        rows, count, context = sheet.rows, sheet.row_count, dict[str, object](sheet=sheet)
    else:
        shown = catalog.show(source, rows=MOST_LINES)
        rows, count, context = shown["data"], shown["rows"], {"dataset": shown}
    return context | {"understood": tables.rows_grid(rows, count)}


def _result(catalog: Catalog, form: Form, sheets: Path) -> dict[str, object]:
    counts, options = _arguments(catalog, form, sheets)
    if form.errors:
        return {}
    qualified, answer = catalog._qualify(counts, **options)
    if catalog.path != Catalog().path:
        options["catalog"] = catalog.path
    command = command_of("qualify", counts.name if isinstance(counts, Path) else counts, options, "report.pdf")
    card = scorecard_if_observed(catalog._database())
    return {"result": result_context(qualified, card), "answer": answer, "command": command}


@many_reads()
def page(catalog: Catalog, form: Form, sheets: Path, qualifies: bool = False, notice: str = "") -> Reply:
    offered, context = Offered.by(catalog, sheets), dict[str, object]()
    offered.check(form)
    if qualifies and not form.text("source"):
        form.errors["source"] = "drop a sheet, or choose beam runs"
    try:
        if form.text("source") and "source" not in form.errors and not notice:
            context |= _runs(catalog, form, sheets)
        if qualifies and not form.errors:
            context |= _result(catalog, form, sheets)
    except SercatError as error:
        form.refuse(error)
    context |= {"form": form, "fields": fields, "offered": offered, "notice": notice, "most_MB": MOST_UPLOAD_MB}
    return of_template("qualify.html", 422 if form.errors else 200, title="Qualify", **context)


def download(catalog: Catalog, form: Form, sheets: Path, counts: str, file_name: str) -> Reply:
    """Of a result that was shown, whose runs are the stored version `counts`, whatever became of its sheet."""
    Offered.by(catalog, sheets).check(form)
    form.entered = {**form.entered, "source": counts}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, file_name)
        try:
            stored, options = _arguments(catalog, form, sheets)
            if form.errors:
                raise InputError(next(iter(form.errors.values())))
            answer = catalog.qualify(stored, output=None if path.suffix == ".zip" else path, **options)
            if path.suffix == ".zip":
                catalog.bundle_export([verdict["verdict"] for verdict in answer["verdicts"]] or answer["runs"], path)
        except SercatError as error:
            return refusal(422, str(error))
        return Reply(path.read_bytes(), file_name=file_name)
