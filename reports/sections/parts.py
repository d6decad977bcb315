"""A headed part of a report, on one dataset."""

from dataclasses import dataclass, field

from sercat.catalog.review.evidence import CitedVersion
from sercat.reports.tables import Grid


@dataclass(frozen=True)
class Part:
    """Each plot has its caption. `half` sets two side by side."""

    title: str
    version: CitedVersion
    plots: list[tuple[str, str]]
    tables: list[Grid] = field(default_factory=list)
    text: str = ""
    half: bool = False
