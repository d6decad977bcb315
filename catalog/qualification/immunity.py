"""Whether a part shows no destructive event up to a LET."""

from collections.abc import Mapping
from dataclasses import replace

from sercat.catalog.kinds.effects import DESTRUCTIVE, LATCH_UP
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.qualification.closing_tests import ion_test
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.tested import Tested
from sercat.catalog.qualification.verdict import OUT_OF_DATE, Immunity, Verdict, is_out_of_date
from sercat.catalog.store.views import EstimateView

_HOT_C = 85.0


def _notes(subject: Subject, clean: EstimateView | None, first: EstimateView | None) -> list[str]:
    notes = []
    if clean and clean.subject.settings != subject.settings:
        notes.append(f"It rests on the harsher test at {clean.subject.conditions}.")
    if first and first.particle != "heavy-ion":
        notes.append(f"There were events with {first.particle}s, which give a LET of at most {first.value:g}.")
    elif first and first.facts.own_let and first.facts.own_let < (first.value or 0.0):
        notes.append(f"There were events with tilted ions whose own LET is {first.facts.own_let:.3g}.")
    if clean and not first and subject.effect == LATCH_UP and (clean.temperature_C or 0.0) < _HOT_C:
        notes.append("Latch-up comes most easily when hot and at the highest supply. This holds only as tested.")
    return notes


def _verdict(subject: Subject, tested: Tested, let: float, requirement: Requirement) -> Verdict:
    fluence_per_cm2 = requirement.clean_fluence_per_cm2
    clean, first = tested.clean_to(subject, fluence_per_cm2), tested.first_event(subject)
    thresholds = [threshold for threshold in (clean, first) if threshold]
    immunity = Immunity(let, clean.value if clean else None, first.value if first else None)
    notes = _notes(subject, clean, first)
    if not tested.has_events and not tested.thresholds:
        notes.append("No run counted latch-up, burnout or rupture.")
    elif not clean and any(other.particle == "heavy-ion" for other in tested.has_events) and not first:
        notes.append("There is no LET threshold for these conditions at this fluence: see `sercat run let-threshold`.")
    if out_of_date := is_out_of_date(thresholds, requirement):
        notes.append(OUT_OF_DATE)
    verdict = Verdict(subject, thresholds=thresholds, immunity=immunity, notes=notes, is_out_of_date=out_of_date)
    if verdict.is_failed or (immunity.clean_to_let or 0.0) >= let * (1 - 1e-9):
        return verdict
    name = f"heavy ions above LET {immunity.clean_to_let:.3g}" if immunity.clean_to_let else "heavy ions"
    return replace(verdict, gaps=[ion_test(name, subject.effect, let, fluence_per_cm2)])


def immunity_verdicts(device: str, tested: Mapping[tuple[str, str], Tested], requirement: Requirement) -> list[Verdict]:
    """One for each destructive effect and set of conditions. No waiver closes its gap."""
    if not (let := requirement.immune_to_let):
        return []
    verdicts = []
    for effect in [effect for effect in DESTRUCTIVE if (device, effect) in tested] or [LATCH_UP]:
        runs = tested.get((device, effect), Tested())
        subjects = [threshold.subject for threshold in runs.thresholds]
        subjects += [subject for subject in runs.has_events if subject.particle == "heavy-ion"]
        cases = dict.fromkeys(
            replace(subject, particle=None) for subject in subjects or [Subject(device, None, effect)]
        )
        verdicts += [_verdict(subject, runs, let, requirement) for subject in cases]
    return verdicts
