"""From rates to verdicts: which method is judged, and what adds up."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from sercat.catalog.common.findings import Code
from sercat.catalog.common.wording import listed
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.verdict import MECHANISM_NAMES, Verdict, mechanism_name
from sercat.catalog.runs.registry import method_named
from sercat.catalog.store.runs import Rate
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval

_IN_ORBIT = ("heavy-ion", "proton", "alpha")  # a package gives off alphas wherever it is
_ON_GROUND = ("neutron", "thermal-neutron", "alpha")


@dataclass(frozen=True)
class _Choice:
    """The rate that is judged of one mechanism and condition, and another method's if that is far higher."""

    rate: Rate
    contradicted_by: Rate | None


@dataclass(frozen=True)
class _Sum:
    total: Interval | None
    judged_per_day: float | None
    notes: list[str]


def _highest(rate: Rate) -> float:
    return rate.upper if rate.upper is not None else rate.value or 0.0


def _rank(rate: Rate) -> int | None:
    return method_named(rate.method).verdict_rank(rate)


def _environments(rates: list[Rate]) -> dict[str | None, str]:
    """The ions and the protons of one CREME96 run are one environment, whatever their files are called."""
    by_run: defaultdict[str, set[str]] = defaultdict(set)
    for rate in rates:
        if model_run := rate.facts.model_run:
            by_run[model_run].add(str(rate.environment))
    return {label: " + ".join(sorted(labels)) for labels in by_run.values() for label in labels}


def _chosen(rates: list[Rate]) -> _Choice:
    """Of rates for one mechanism and condition: up to date, by the best method, and then the highest."""
    chosen = min(rates, key=lambda rate: (rate.retracted, rate.stale, _rank(rate), -_highest(rate)))
    higher = [rate for rate in rates if not rate.stale and (rate.lower or rate.value or 0) > 2 * _highest(chosen)]
    return _Choice(chosen, max(higher, key=_highest, default=None))


def _added_up(parts: list[Rate], per_bit: bool, requirement: Requirement) -> _Sum:
    scaled, judged_per_day, notes = [], 0.0, list[str]()
    for part in parts:
        factor, bits = 1.0, requirement.bits or part.bits
        if (part.quantity == "rate") != per_bit:
            if not bits and requirement.limit:
                raise InputError(
                    f"the limit is per {'bit' if per_bit else 'device'}, but the rate of {part.device} is not: give"
                    " --bits"
                )
            if not bits:
                return _Sum(None, None, notes)
            factor = 1 / bits if per_bit else bits
            whence = "" if requirement.bits else ", the number tested; --bits gives another"
            notes.append(f"A device is taken as {bits:,} bits{whence}.")
        scaled.append(part.interval.scaled(factor))
        judged_per_day += _highest(part) * factor
    values = [rate.value for rate in scaled if rate.value is not None]
    value = sum(values) if values else None
    if any(rate.upper is None for rate in scaled):
        if requirement.limit:
            notes.append(
                "A rate here has no interval, so the margin rests on its central value and holds no uncertainty."
            )
        return _Sum(Interval(value), judged_per_day, notes)
    if len(scaled) > 1:
        notes.append("The ends of the mechanisms' intervals are added, which errs on the wide side.")
    return _Sum(Interval(value, sum(rate.lower or 0.0 for rate in scaled), judged_per_day), judged_per_day, notes)


def _not_assessed(parts: list[Rate], in_orbit: bool) -> list[str]:
    rated = {part.mechanism for part in parts}
    absent = [MECHANISM_NAMES[name] for name in (_IN_ORBIT if in_orbit else _ON_GROUND) if name not in rated]
    if any(part.has(Code.DIRECT_IONISATION) for part in parts):
        absent.append("low-energy protons")
    if any(part.has(Code.NO_TRAPPED_PROTONS) for part in parts):
        absent.append("trapped protons")
    return absent + [
        f"{mechanism_name(part)} above {above}" for part in parts if (above := part.facts.not_assessed_above)
    ]


def _verdict(anchor: _Choice, by_source: list[list[_Choice]], environment: str, requirement: Requirement) -> Verdict:
    choices, notes = [], []
    for rivals in by_source:
        agreeing = [choice for choice in rivals if choice.rate.subject.agrees_with(anchor.rate.subject)]
        choices.append(anchor if anchor in rivals else max(agreeing or rivals, key=lambda c: _highest(c.rate)))
        if not agreeing:
            notes.append(
                f"There is no test with {mechanism_name(choices[-1].rate)} under these conditions;"
                f" the highest rate under others ({choices[-1].rate.subject.conditions}) is used."
            )
    notes += [
        f"By {rival.method} ({rival.label or rival.estimate}), the rate is"
        f" {(rival.value or 0) / _highest(choice.rate):.2g} times the upper end of the one judged here. Find out why"
        " before relying on it."
        for choice in choices
        if (rival := choice.contradicted_by) and _highest(choice.rate)
    ]
    parts = [choice.rate for choice in choices]
    if twice := sorted(name for name, count in Counter(map(mechanism_name, parts)).items() if count > 1):
        notes.append(f"Several spectra of {listed(twice)} share this environment, and their rates are added.")
    mechanisms, limit = {part.mechanism for part in parts}, requirement.limit
    in_orbit = "heavy-ion" in mechanisms or ("proton" in mechanisms and "neutron" not in mechanisms)
    per_bit = limit.unit.per_bit if limit else all(part.quantity == "rate" for part in parts)
    added = _added_up(parts, per_bit, requirement)
    is_out_of_date = any(part.outdated or (part.stale and requirement.newest_data) for part in parts)
    if is_out_of_date:
        notes.append("Its data or a method were corrected since this rate was computed: run `sercat rerun`.")
    return Verdict(
        is_out_of_date=is_out_of_date,
        subject=replace(anchor.rate.subject, particle=None),
        environment=environment,
        parts=parts,
        in_orbit=in_orbit,
        per_bit=per_bit,
        limit=limit,
        total=added.total,
        judged_per_day=added.judged_per_day,
        not_assessed=_not_assessed(parts, in_orbit),
        notes=list(dict.fromkeys(notes + added.notes)),
    )


def _noting_split_orbits(verdicts: list[Verdict]) -> list[Verdict]:
    rated = {(verdict.subject.device, name) for verdict in verdicts if verdict.in_orbit for name in verdict.included}
    note = (
        "Ions and protons have different environments here, and are not added. If they share an orbit, give"
        " --environment."
    )
    return [
        replace(verdict, notes=[*verdict.notes, note])
        if verdict.in_orbit and any((verdict.subject.device, name) in rated for name in verdict.not_assessed)
        else verdict
        for verdict in verdicts
    ]


def judge(rates: list[Rate], requirement: Requirement) -> list[Verdict]:
    ranked = [rate for rate in rates if _rank(rate) is not None]
    joined = _environments(ranked)
    cases: dict[tuple[str | None, str, str], dict[object, dict[object, list[Rate]]]] = {}
    for rate in ranked:
        environment = requirement.environment or joined.get(rate.environment) or str(rate.environment)
        sources = cases.setdefault((rate.device, rate.effect or "SEU", environment), {})
        source = rate.facts.model_run or rate.spectrum  # two files of one run are the same particles
        by_condition = sources.setdefault((rate.mechanism, requirement.add_spectra and source), {})
        by_condition.setdefault(rate.subject.settings, []).append(rate)
    verdicts: dict[tuple[str, ...], Verdict] = {}
    for (_, _, environment), sources in cases.items():
        by_source = [[_chosen(rivals) for rivals in by_condition.values()] for by_condition in sources.values()]
        by_source = [[choice for choice in choices if not choice.rate.stale] or choices for choices in by_source]
        anchors = [choice for choices in by_source for choice in choices]
        for anchor in sorted(anchors, key=lambda choice: choice.rate.subject.settings.count(None)):
            verdict = _verdict(anchor, by_source, environment, requirement)
            verdicts.setdefault(tuple(part.estimate for part in verdict.parts), verdict)
    return _noting_split_orbits(list(verdicts.values()))
