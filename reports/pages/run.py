"""The report of one run."""

from sercat.catalog.review.evidence import Evidence, LinkedRun
from sercat.reports.pages.page import Page, page_of
from sercat.reports.sections.collection import budget_plot


def run_page(run: LinkedRun, evidence: Evidence) -> Page:
    own = [estimate for estimate in evidence.estimates if estimate.run == run.run]
    title = evidence.methods[run.method].title
    return page_of("run.html", f"run {run.run}", evidence, title=title, run=run, own=own, budget=budget_plot(own))
