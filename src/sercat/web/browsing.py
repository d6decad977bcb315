"""The pages that only read: the catalog, its records and reports, lineage, and queries."""

from collections.abc import Mapping

from sercat import sql
from sercat.api import Catalog
from sercat.catalog.common.cells import csv_cells
from sercat.catalog.formats.tables.writer import csv_text
from sercat.catalog.review.lineage_rows import lineage_with_rows
from sercat.catalog.store.querying import named_queries, run_query
from sercat.models.errors import SercatError
from sercat.reports import site, tables
from sercat.reports.pages.lineage import lineage_page
from sercat.web.replies import Reply, of_page, of_template, refusal

_MOST_TRACED = 12


def catalog_page(catalog: Catalog, file: str | None = None) -> Reply:
    """The front page, or one that it links to."""
    try:
        page = site.page_named(catalog._database(), file)
    except SercatError as error:
        return refusal(422, str(error))
    return of_page(page) if page else refusal(404, "the catalog has no such page")


def lineage(catalog: Catalog, ids: str) -> Reply:
    try:
        return of_page(lineage_page(lineage_with_rows(catalog._database(), ids.split(",")[:_MOST_TRACED])))
    except SercatError as error:
        return refusal(404, str(error))


def query_page(catalog: Catalog, entered: Mapping[str, str], action: str = "", notice: str = "") -> Reply:
    """`action` is run or csv; or none, to show the form alone."""
    text = entered.get("query", "").replace("\r\n", "\n") or sql.scripts("queries").get(entered.get("example", ""), "")
    given = [part.partition("=") for part in entered.get("parameters", "").split(";") if part.strip()]
    context: dict[str, object] = {"query": text, "parameters": entered.get("parameters", ""), "error": ""}
    if action:
        parameters = {name.strip(): value.strip() for name, _, value in given}
        try:
            found = run_query(catalog._database(), text, parameters)
        except SercatError as error:
            context["error"] = str(error)
        else:
            if action == "csv":
                return Reply(csv_text(found.columns, map(csv_cells, found.rows)).encode(), file_name="query.csv")
            context |= {"found": tables.query_grid(found), "count": len(found.rows), "given": parameters}
    status = 422 if context["error"] else 200
    return of_template("query.html", status, title="Query", examples=named_queries(), notice=notice, **context)
