"""What a reader of a verdict should know beside its number."""

from collections import Counter
from collections.abc import Sequence

from sercat.catalog.common.wording import listed
from sercat.catalog.qualification.choosing import Choice, highest
from sercat.catalog.qualification.mechanisms import mechanism_name
from sercat.catalog.qualification.verdict import Verdict
from sercat.catalog.store.runs import Rate


def _contradictions(choices: Sequence[Choice]) -> list[str]:
    return [
        f"By {rival.method} ({rival.label or rival.estimate}), the rate is"
        f" {(rival.value or 0) / highest(choice.rate):.2g} times the upper end of the one judged here. Find out why"
        " before relying on it."
        for choice in choices
        if (rival := choice.contradicted_by) and highest(choice.rate)
    ]


def _of_bound(verdict: Verdict, part: Rate) -> list[str]:
    if part.facts.strict_per_day is None:
        return []
    unit = "/bit/day" if part.quantity == "rate" else "/day"
    notes = [
        f"The bound on {mechanism_name(part)}, {highest(part):.3g} {unit}, rests on the assumptions in its warning. "
        f"The strict bound, without them, is {part.facts.strict_per_day:.3g} {unit}."
    ]
    if verdict.is_failed and all(other.value is None and not other.facts.has_events for other in verdict.parts):
        notes.append("No event was seen: it is the bound that is over the limit. More fluence would lower it.")
    return notes


def _of_depth(verdict: Verdict, choice: Choice) -> list[str]:
    scan = next((rival.facts.rate_by_depth for rival in choice.rivals if rival.facts.rate_by_depth), None)
    if not (scan and choice.rate.value and verdict.margin and verdict.margin >= 1):
        return []
    depth_um, rate_per_day = max(scan, key=lambda point: point[1])
    if (ratio := rate_per_day / choice.rate.value) <= verdict.margin:
        return []
    return [
        f"With a sensitive depth of {depth_um:.2g} um, the rate by heavy ions would be {ratio:.2g} times as high, "
        "which is more than the margin."
    ]


def _of_flipped_bits(verdict: Verdict) -> list[str]:
    events, margin = verdict.total and verdict.total.value, verdict.margin
    if not (events and margin and verdict.flipped_bits_per_day and 1 <= margin < verdict.flipped_bits_per_day / events):
        return []
    return ["The limit is taken as one on events. As one on flipped bits it would not be met."]


def remarks_on(verdict: Verdict, choices: Sequence[Choice]) -> list[str]:
    notes = _contradictions(choices)
    if twice := sorted(name for name, count in Counter(map(mechanism_name, verdict.parts)).items() if count > 1):
        notes.append(f"Several spectra of {listed(twice)} share this environment, and their rates are added.")
    if verdict.is_failed and (names := [mechanism_name(part) for part in verdict.parts if part.facts.from_ions]):
        notes.append(f"The rate by {names[0]} is estimated from ions. A test with them would take its place.")
    for choice in choices:
        notes += _of_bound(verdict, choice.rate) + _of_depth(verdict, choice)
    return notes + _of_flipped_bits(verdict)
