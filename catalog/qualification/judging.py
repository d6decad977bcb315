"""From rates to verdicts: what adds up, in which environment."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sercat.catalog.kinds.effects import DESTRUCTIVE, OF_DEVICE, UPSET
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.qualification.choosing import Choice, choices_by_source, highest
from sercat.catalog.qualification.gaps import ruling_out, with_gaps
from sercat.catalog.qualification.immunity import immunity_verdicts
from sercat.catalog.qualification.mechanisms import Place, mechanism_name
from sercat.catalog.qualification.remarks import remarks_on
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.solar import saying_whether_judged, solar_events
from sercat.catalog.qualification.tested import Tested
from sercat.catalog.qualification.verdict import OUT_OF_DATE, Verdict, is_out_of_date
from sercat.catalog.runs.stored_rates import preference
from sercat.catalog.store.runs import Rate
from sercat.models.errors import InputError
from sercat.models.space.solar_ions import DURATION_HOURS
from sercat.models.statistics.interval import Interval


def _environments(rates: list[Rate]) -> dict[str | None, str]:
    """The ions and the protons of one CREME96 run are one environment, whatever their files are called."""
    by_run: defaultdict[str, set[str]] = defaultdict(set)
    for rate in rates:
        if model_run := rate.facts.model_run:
            by_run[model_run].add(str(rate.environment))
    return {label: " + ".join(sorted(labels)) for labels in by_run.values() for label in labels}


def _added_up(verdict: Verdict, requirement: Requirement) -> Verdict:
    scaled, judged_per_day, flipped_per_day, notes = [], 0.0, 0.0, list(verdict.notes)
    for part in verdict.parts:
        factor, bits = 1.0, requirement.bits or part.bits
        if (part.quantity == "rate") != verdict.per_bit:
            if not bits and verdict.limit:
                raise InputError(
                    f"the limit is per {'bit' if verdict.per_bit else 'device'}, but the rate of {part.device} is "
                    "not: give --bits"
                )
            if not bits:
                return verdict
            factor = 1 / bits if verdict.per_bit else bits
            whence = "" if requirement.bits else ", the number tested; --bits gives another"
            notes.append(f"A device is taken as {bits:,} bits{whence}.")
        scaled.append(part.interval.scaled(factor))
        judged_per_day += highest(part) * factor
        flipped_per_day += (part.value or 0.0) * factor * (part.facts.flips_per_event or 1.0)
    values = [rate.value for rate in scaled if rate.value is not None]
    total = Interval(sum(values) if values else None)
    if all(rate.upper is not None for rate in scaled):
        total = Interval(total.value, sum(rate.lower or 0.0 for rate in scaled), judged_per_day)
        if len(scaled) > 1:
            notes.append("The ends of the mechanisms' intervals are added, which errs on the wide side.")
    elif verdict.limit:
        notes.append("A rate here has no interval, so the margin rests on its central value and holds no uncertainty.")
    are_flips_known = [part.facts.flips_per_event is not None for part in verdict.parts if part.value]
    if any(are_flips_known) and not all(are_flips_known):
        notes.append("Where flipped bits were not counted, an event is taken to flip one.")
    flipped = flipped_per_day if any(are_flips_known) else None
    return replace(verdict, total=total, judged_per_day=judged_per_day, flipped_bits_per_day=flipped, notes=notes)


@dataclass(frozen=True)
class _Case:
    """One device and effect in one environment."""

    environment: str
    place: Place
    tested: Tested
    requirement: Requirement
    solar_event: str | None

    def _verdict(self, subject: Subject, choices: list[Choice], notes: list[str]) -> Verdict:
        parts, limit = [choice.rate for choice in choices], self.requirement.limit_for(subject.effect, self.solar_event)
        sizes = {self.requirement.bits or part.bits for part in parts} - {None}
        verdict = Verdict(
            replace(subject, particle=None),
            self.environment,
            parts,
            in_orbit=self.place.in_orbit,
            per_bit=limit.unit.per_bit if limit else all(part.quantity == "rate" for part in parts),
            bits=sizes.pop() if len(sizes) == 1 and subject.effect not in OF_DEVICE else None,
            limit=limit,
            notes=notes,
            solar_event=self.solar_event,
        )
        if parts:
            verdict = _added_up(verdict, self.requirement)
        verdict = with_gaps(verdict, self.place, self.tested, self.requirement)
        out_of_date = is_out_of_date(verdict.behind, self.requirement)
        notes = [*remarks_on(verdict, choices), *verdict.notes, *([OUT_OF_DATE] if out_of_date else [])]
        return replace(verdict, notes=list(dict.fromkeys(notes)), is_out_of_date=out_of_date)

    def without_a_rate(self, device: str, effect: str) -> Verdict:
        return self._verdict(Subject(device, None, effect), [], [f"There is no rate of {effect} here."])

    def _around(self, anchor: Choice, by_source: list[list[Choice]]) -> Verdict:
        """With the rates of the other sources under the same conditions."""
        choices, notes = [], []
        for rivals in by_source:
            agreeing = [choice for choice in rivals if choice.rate.subject.agrees_with(anchor.rate.subject)]
            is_own = any(choice is anchor for choice in rivals)
            choices.append(anchor if is_own else max(agreeing or rivals, key=lambda choice: highest(choice.rate)))
            if not agreeing:
                notes.append(
                    f"There is no test with {mechanism_name(choices[-1].rate)} under these conditions;"
                    f" the highest rate under others ({choices[-1].rate.subject.conditions}) is used."
                )
        return self._verdict(anchor.rate.subject, choices, notes)

    def verdicts(self, rates: list[Rate]) -> list[Verdict]:
        """One for each set of conditions. An estimate from ions is not needed of what the ions rule out."""
        needed = [r for r in rates if not (r.facts.from_ions and ruling_out(str(r.mechanism), r.subject, self.tested))]
        by_source = choices_by_source(needed or rates, self.requirement.add_spectra)
        anchors = [choice for choices in by_source for choice in choices]
        found: dict[tuple[str, ...], Verdict] = {}
        for anchor in sorted(anchors, key=lambda choice: choice.rate.subject.settings.count(None)):
            verdict = self._around(anchor, by_source)
            found.setdefault(tuple(part.estimate for part in verdict.parts), verdict)
        return list(found.values())


def _noting_split_orbits(verdicts: list[Verdict]) -> list[Verdict]:
    """Of one device."""
    rated = {(v.effect, name) for v in verdicts if v.in_orbit for name in v.included if name != "alphas"}
    note = (
        "Ions and protons have different environments here, and are not added. If they share an orbit, give"
        " --environment."
    )
    return [
        replace(verdict, notes=[*verdict.notes, note])
        if verdict.in_orbit and any((verdict.effect, name) in rated for name in verdict.not_assessed)
        else verdict
        for verdict in verdicts
    ]


def _rate_verdicts(
    device: str,
    rates: dict[tuple[str, str | None], list[Rate]],
    tested: Mapping[tuple[str, str], Tested],
    requirement: Requirement,
) -> list[Verdict]:
    """`rates` are by environment and solar event. An effect that a limit names gets a verdict, even with no rate."""
    verdicts = []
    for (environment, solar_event), here in rates.items():
        by_effect: dict[str, list[Rate]] = {}
        for rate in here:
            by_effect.setdefault(rate.effect or UPSET, []).append(rate)
        rated = {effect.upper() for effect in by_effect}
        by_effect |= {effect: [] for effect in requirement.limits_in(solar_event) if effect and effect not in rated}
        place = Place.of(here)
        for effect, own in by_effect.items():
            case = _Case(environment, place, tested.get((device, effect), Tested()), requirement, solar_event)
            verdicts += case.verdicts(own) if own else [case.without_a_rate(device, effect)]
    return saying_whether_judged(_noting_split_orbits(verdicts))


def judge(
    devices: Sequence[str], rates: list[Rate], tested: Mapping[tuple[str, str], Tested], requirement: Requirement
) -> list[Verdict]:
    """Immunity first, then the rates of destructive effects, then the others."""
    ranked = [rate for rate in rates if preference(rate) is not None]
    joined, events = _environments(ranked), solar_events(ranked, requirement)
    by_device: dict[str, dict[tuple[str, str | None], list[Rate]]] = {device: {} for device in devices}
    for rate in sorted(ranked, key=lambda rate: [None, *DURATION_HOURS].index(events.get(rate.environment))):
        environment, event = joined.get(rate.environment) or str(rate.environment), events.get(rate.environment)
        if requirement.environment:
            environment = f"{requirement.environment}, {event}" if event else requirement.environment
        by_device[str(rate.device)].setdefault((environment, event), []).append(rate)
    verdicts = []
    for device, own in by_device.items():
        verdicts += immunity_verdicts(device, tested, requirement) + _rate_verdicts(device, own, tested, requirement)
    effects = list(dict.fromkeys([*DESTRUCTIVE, *(verdict.effect for verdict in verdicts)]))
    return sorted(verdicts, key=lambda verdict: (not verdict.immunity, effects.index(verdict.effect)))
