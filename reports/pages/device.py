"""The qualification report of one device or several."""

from collections.abc import Sequence

from sercat.catalog.common.wording import listed
from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.qualify import Qualified
from sercat.reports.pages.page import Page, page_of
from sercat.reports.sections.commands import device_command, qualify_command
from sercat.reports.sections.summary import Summary


def _page(assessment: Assessment, command: str, refusals: Sequence[str] = ()) -> Page:
    return page_of(
        "device.html",
        f"device {listed(assessment.devices)}",
        assessment.evidence,
        title=listed(assessment.devices, 2),
        command=command,
        assessment=assessment,
        summary=Summary(assessment, refusals),
    )


def device_page(assessment: Assessment) -> Page:
    return _page(assessment, device_command(assessment))


def qualification_page(qualified: Qualified) -> Page:
    return _page(qualified.assessment, qualify_command(qualified), qualified.refusals)
