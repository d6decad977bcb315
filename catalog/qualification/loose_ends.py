"""What was tested, and has no rate or no requirement."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.effects import DESTRUCTIVE
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.qualification.gaps import ruling_out
from sercat.catalog.qualification.mechanisms import Place
from sercat.catalog.qualification.requirement import JUDGED_EVENT, Requirement
from sercat.catalog.qualification.tested import Tested
from sercat.catalog.qualification.verdict import Verdict
from sercat.catalog.review.evidence import Evidence


@dataclass(frozen=True)
class LooseEnd:
    """It keeps the whole from a full pass, unless it is waived."""

    subject: Subject
    why: str
    waived: str | None


def unrated_subjects(
    evidence: Evidence, tested: Mapping[tuple[str, str], Tested], verdicts: Sequence[Verdict]
) -> list[Subject]:
    """The groups of runs that no rate and no immunity rests on."""
    measured = [rate for rate in evidence.rates if not rate.facts.from_ions]
    rated = {rate.subject for rate in measured}
    rated |= {replace(rate.subject, particle="proton") for rate in measured if rate.facts.stand_in}
    rated |= {replace(rate.subject, particle="heavy-ion") for rate in evidence.rates if rate.facts.from_ions}
    rated |= {threshold.subject for verdict in verdicts if verdict.immunity for threshold in verdict.thresholds}
    return [subject for runs in tested.values() for subject in runs.has_events if subject not in rated]


def _why_unjudged(effect: str, runs: Tested, requirement: Requirement) -> str | None:
    """Of an effect that no limit applies to."""
    if effect in DESTRUCTIVE and requirement.immune_to_let:
        return None
    remedy = f'give --limit "{effect}: RATE"' + (" or --immune-to-let" if effect in DESTRUCTIVE else "")
    if effect in DESTRUCTIVE and any(runs.has_events.values()):
        return f"it is destructive, was seen, and has no requirement: {remedy}"
    is_for_all = None in requirement.limits or None in requirement.solar_limits
    return f"a limit for a bit does not apply to it: {remedy}" if is_for_all else None


def _of_effect(
    device: str, effect: str, runs: Tested, own: list[Verdict], unrated: set[Subject], requirement: Requirement
) -> list[tuple[Subject, str]]:
    """`own` are the device's verdicts on rates."""
    whole = Subject(device, None, effect)
    if requirement.limit_for(effect) is None and requirement.limit_for(effect, JUDGED_EVENT) is None:
        return [(whole, why)] if (why := _why_unjudged(effect, runs, requirement)) else []
    judged = [verdict for verdict in own if verdict.effect.upper() == effect.upper()]
    places = {
        verdict.environment: Place(verdict.in_orbit, False)
        for verdict in own
        if requirement.limit_for(effect, verdict.solar_event)
    }
    lacking = [
        str(environment)
        for environment, place in places.items()
        if environment not in {verdict.environment for verdict in judged}
        and not all(ruling_out(mechanism, whole, runs) for mechanism in place.mechanisms)
    ]
    ends = [(whole, f"it has no rate in {listed(lacking)}")] if lacking else []
    # A particle with no rate at all is a gap of the verdict, or does not occur in its environment.
    particles = {part.particle for verdict in judged for part in verdict.parts if not part.facts.from_ions}
    left = [subject for subject in runs.has_events if subject in unrated and subject.particle in particles]
    return ends + [(subject, "these runs have no rate") for subject in left]


def loose_ends(
    tested: Mapping[tuple[str, str], Tested],
    verdicts: Sequence[Verdict],
    unrated: Sequence[Subject],
    requirement: Requirement,
) -> list[LooseEnd]:
    if not requirement.is_stated:
        return []
    by_device, without_rate, ends = defaultdict(list), set(unrated), []
    for verdict in verdicts:
        if not verdict.immunity:
            by_device[verdict.subject.device].append(verdict)
    for (device, effect), runs in tested.items():
        for subject, why in _of_effect(device, effect, runs, by_device[device], without_rate, requirement):
            waiver = requirement.waiver_for(effect, subject.particle)
            ends.append(LooseEnd(subject, why, waiver.reason if waiver else None))
    return ends
