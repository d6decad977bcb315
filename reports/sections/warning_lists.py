"""Warnings as a report lists them: each once, with whom it concerns."""

from collections.abc import Sequence

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.review.evidence import Evidence
from sercat.catalog.store.views import EstimateView

Listed = list[tuple[str, str]]


def of_estimates(estimates: Sequence[EstimateView]) -> Listed:
    """Whom a warning concerns goes unsaid where that is all of them."""
    subjects = {estimate.subject for estimate in estimates if estimate.device}
    concerned: dict[str, dict[Subject, None]] = {}
    for estimate in estimates:
        for warning in estimate.warnings:
            concerned.setdefault(warning, {})[estimate.subject] = None
    return [
        ("" if set(some) >= subjects else listed([f"[{s}]" for s in some], 3), text) for text, some in concerned.items()
    ]


def of_everything(evidence: Evidence) -> Listed:
    """Those of the estimates, then those that are only the runs'."""
    first = of_estimates(evidence.estimates)
    of_runs, known = dict.fromkeys(text for run in evidence.runs for text in run.warnings), tuple(t for _, t in first)
    return first + [("", text) for text in of_runs if not text.endswith(known)]


def of_imports(evidence: Evidence) -> list[str]:
    return [text for version in evidence.versions.values() if version.file for text in version.file.warnings]
