"""The report of one run."""

from dataclasses import replace

from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.stored import records_of
from sercat.catalog.review.evidence import Evidence, LinkedRun
from sercat.reports.pages.page import Page, page_of
from sercat.reports.sections import chips, systems
from sercat.reports.sections.collection import budget_plot
from sercat.reports.sections.summary import Summary


def run_page(run: LinkedRun, evidence: Evidence, assessment: Assessment | None = None) -> Page:
    """A board's report leaves each device's runs and curves to the report on that device."""
    own = [estimate for estimate in evidence.estimates if estimate.run == run.run]
    ids = [record.verdict for record in records_of(assessment)] if assessment else []
    parts_list = next((evidence.versions[link.uid] for link in run.inputs if link.role == "parts"), None)
    if parts_list:
        evidence = replace(evidence, tables={u: t for u, t in evidence.tables.items() if t.record.kind == "spectrum"})
    title = parts_list.name if parts_list else evidence.methods[run.method].title
    if netlist := next((evidence.versions[link.uid] for link in run.inputs if link.role == "netlist"), None):
        title = f"{title}: {netlist.name}"
    page = page_of(
        "run.html",
        f"run {run.run}",
        evidence,
        title=title,
        run=run,
        own=[estimate for estimate in own if estimate.facts.level in (None, "board")],
        summary=assessment and Summary(assessment, (), ids),
        plots=[
            (budget_plot(own), "The error budget by source."),
            (systems.scrub_plot(own), "Failures against the scrub period."),
            (systems.board_plot(own), "The parts with the most failures."),
        ],
        board_tables=[*systems.board_tables(own), *chips.block_tables(own)],
    )
    return replace(page, verdicts=ids)
