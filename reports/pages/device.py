"""The qualification report of one device or several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from sercat.catalog.common.wording import listed
from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.qualify import Qualified
from sercat.catalog.qualification.stored import records_of
from sercat.catalog.store.overview import Scorecard
from sercat.reports.pages.page import Page, page_of
from sercat.reports.sections import beam_data
from sercat.reports.sections.commands import device_command, qualify_command, with_options
from sercat.reports.sections.depth import depth_plots
from sercat.reports.sections.results import results_of
from sercat.reports.sections.scorecard import model_errors
from sercat.reports.sections.summary import Summary


@dataclass(frozen=True)
class Heading:
    title: str | None = None
    project: str | None = None
    document: str | None = None
    author: str | None = None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Self:
        """It removes its own from the options."""
        return cls(**{name: options.pop(name, None) for name in cls.__annotations__})


def _findings(assessment: Assessment, card: Scorecard, refusals: Sequence[str], ids: Sequence[str]) -> dict[str, Any]:
    return {
        "assessment": assessment,
        "results": results_of(assessment),
        "summary": Summary(assessment, refusals, ids),
        "model_errors": model_errors(card, [rate for verdict in assessment.verdicts for rate in verdict.parts]),
    }


def result_context(qualified: Qualified, card: Scorecard) -> dict[str, object]:
    """The first page and the fits alone, which are quick to draw."""
    campaigns = beam_data.campaigns(qualified.assessment.evidence)
    fits = {"campaigns": campaigns, "curve_plots": beam_data.plots(campaigns)}
    return _findings(qualified.assessment, card, qualified.refusals, ()) | fits


def _page(
    assessment: Assessment, card: Scorecard, heading: Heading, command: str, refusals: Sequence[str], is_stored: bool
) -> Page:
    ids = [record.verdict for record in records_of(assessment)] if is_stored else []
    page = page_of(
        "device.html",
        f"device {listed(assessment.devices)}",
        assessment.evidence,
        title=heading.title or listed(assessment.devices, 2),
        heading=heading,
        command=with_options(command, vars(heading)),
        depth_plots=depth_plots(assessment),
        **_findings(assessment, card, refusals, ids),
    )
    return replace(page, verdicts=ids)


def device_page(assessment: Assessment, card: Scorecard, heading: Heading, is_stored: bool = True) -> Page:
    return _page(assessment, card, heading, device_command(assessment), (), is_stored)


def qualification_page(qualified: Qualified, card: Scorecard, heading: Heading) -> Page:
    return _page(qualified.assessment, card, heading, qualify_command(qualified), qualified.refusals, is_stored=True)
