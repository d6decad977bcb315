"""What lies behind some numbers, down to the rows."""

from functools import partial

from sercat.catalog.review.audit import AuditedInput
from sercat.catalog.review.lineage_rows import Lineage
from sercat.reports.pages.index import page_name
from sercat.reports.pages.page import Page
from sercat.reports.tables import Grid, rows_grid

_MOST_ROWS = 60


def _rows(lineage: Lineage, source: AuditedInput) -> Grid:
    uses = dict.fromkeys(source.rows_used or (), "used")
    uses = {row: f"set aside: {aside.reason}" for aside in source.rows_set_aside for row in aside.rows} | uses
    stored = lineage.rows.get(source.ref, [])
    rows = [{"row": row, "use": uses[row]} | stored[row - 1] for row in sorted(uses) if row <= len(stored)]
    return rows_grid(rows[:_MOST_ROWS], len(uses))


def lineage_page(lineage: Lineage) -> Page:
    context = {"title": "Lineage", "audits": lineage.audits, "rows_of": partial(_rows, lineage), "page_name": page_name}
    return Page("workbench/lineage.html", "", context, [], [])
