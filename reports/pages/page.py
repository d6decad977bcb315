"""A report before it is rendered, and the sections that all reports on runs share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sercat.catalog.review.evidence import Evidence
from sercat.reports.sections import (
    beam_data,
    chips,
    collection,
    from_ions,
    logic,
    logs,
    networks,
    rates,
    responses,
    structures,
    tracks,
)

_DRAWING = (logs, from_ions, tracks, collection, responses, structures, logic, chips, networks)
_ALWAYS_DRAWN = (tracks, structures, logic, chips)


@dataclass(frozen=True)
class Page:
    """`runs` and `uids` are what it rests on."""

    template: str
    subject: str
    context: Mapping[str, object]
    runs: list[str]
    uids: list[str]
    verdicts: list[str] = field(default_factory=list)


def page_of(template: str, subject: str, evidence: Evidence, shows_results: bool = True, **context: object) -> Page:
    campaigns = [c for c in beam_data.campaigns(evidence) if shows_results or c.curve or not c.version.run]
    drawing = _DRAWING if shows_results else _ALWAYS_DRAWN
    shared = {
        "evidence": evidence,
        "campaigns": campaigns,
        "curve_plots": beam_data.plots(campaigns),
        "environments": rates.environments(evidence),
        "parts": [part for module in drawing for part in module.drawn(evidence)],
    }
    return Page(template, subject, shared | context, [run.run for run in evidence.runs], list(evidence.versions))
