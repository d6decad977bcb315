"""Which environments are solar events, and whether those were judged."""

from collections.abc import Sequence
from dataclasses import replace

from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.verdict import Verdict
from sercat.catalog.store.runs import Rate


def solar_events(rates: Sequence[Rate], requirement: Requirement) -> dict[str | None, str]:
    """The environments that stand apart from quiet time, by their labels.

    Without --solar-limit, --limit judges a solar spectrum that was imported, or that has no quiet one beside it.
    """
    stormy = [rate for rate in rates if rate.facts.solar_event]
    if not requirement.solar_limit:
        has_quiet_time = not {rate.environment for rate in rates} <= {rate.environment for rate in stormy}
        stormy = [rate for rate in stormy if has_quiet_time and not rate.facts.imported_event]
    return {rate.environment: str(rate.facts.solar_event) for rate in stormy}


def _spacecraft(verdict: Verdict) -> str | None:
    return next((part.facts.spacecraft for part in verdict.parts if part.facts.spacecraft), None)


def _stands_for(event: Verdict, verdict: Verdict) -> bool:
    """An event in one orbit says nothing of another. Where a spectrum does not name its orbit, the user is trusted."""
    own, other = _spacecraft(verdict), _spacecraft(event)
    return event.effect == verdict.effect and (own == other or None in (own, other))


def saying_whether_judged(verdicts: Sequence[Verdict]) -> list[Verdict]:
    """Of one device."""
    judged = [v for v in verdicts if v.status and any(part.facts.solar_event for part in v.parts)]
    return [
        replace(verdict, solar_events_judged=any(_stands_for(event, verdict) for event in judged))
        if verdict.in_orbit
        else verdict
        for verdict in verdicts
    ]
