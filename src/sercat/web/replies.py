"""What goes back to the browser."""

from dataclasses import dataclass

from sercat.reports import document
from sercat.reports.pages.page import Page


@dataclass(frozen=True)
class Reply:
    """One with a `file_name` is a download."""

    body: bytes
    status: int = 200
    file_name: str | None = None


def of_page(page: Page, status: int = 200) -> Reply:
    return Reply(document.html_of(page, in_workbench=True).encode(), status)


def of_template(template: str, status: int = 200, **context: object) -> Reply:
    return of_page(Page(f"workbench/{template}", "", context, [], []), status)


def refusal(status: int, message: str) -> Reply:
    return of_template("refusal.html", status, title="That did not work", message=message)
