"""What the verdict on a rate has not assessed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from sercat.catalog.common.findings import Code
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.effects import DESTRUCTIVE
from sercat.catalog.kinds.mechanisms import LOW_ENERGY_PROTON, MECHANISM_NAMES, TRAPPED_PROTON
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.qualification.choosing import highest
from sercat.catalog.qualification.closing_tests import closing_test
from sercat.catalog.qualification.mechanisms import Place, mechanism_name
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.tested import Tested
from sercat.catalog.qualification.verdict import Gap, Verdict
from sercat.catalog.runs.judged import Omission
from sercat.catalog.store.runs import Rate
from sercat.catalog.store.views import EstimateView

# A part that is clean to these LETs is out of a mechanism's reach. Alphas and the fragments of boron-10 give under
# 2.5 MeV cm2/mg, and tilt may double that. Nucleons give 15 in silicon, and up to 40 by fission of tungsten.
_OUT_OF_REACH_LET = {"alpha": 5.0, "thermal-neutron": 5.0, "proton": 40.0, "neutron": 40.0}
_PROTON_PEAK_LET = 0.54  # the most that a proton has in silicon
# ASSUMED worst cases beyond a test: ions upset the whole die or cell, and nucleons this share of it.
_DIE_CM2, _CELL_CM2, _NUCLEON_SHARE = 1.0, 1e-6, 1e-4
_NEGLIGIBLE_SHARE = 0.01
_CABIN_OVER_FREE_AIR = 20.0  # ASSUMED: a cabin has up to twice as many thermal neutrons as fast ones, and free air 0.11


def ruling_out(mechanism: str, subject: Subject, tested: Tested) -> EstimateView | None:
    """The heavy-ion threshold by which a mechanism cannot cause the effect, if there is one."""
    if mechanism not in _OUT_OF_REACH_LET or tested.has_events_by(mechanism.removeprefix("thermal-")):
        return None
    clean = tested.surely_clean_to(subject)
    return clean if clean and (clean.value or 0.0) >= _OUT_OF_REACH_LET[mechanism] else None


def _reach_name(part: Rate) -> str:
    if not part.facts.short_test_to:
        return f"{mechanism_name(part)} (the beam's spectrum is not known)"
    highest = f"{part.facts.short_test_to:.3g}"
    return f"{mechanism_name(part)} above " + (f"LET {highest}" if part.mechanism == "heavy-ion" else f"{highest} MeV")


@dataclass
class _Search:
    """`excuses` are the thresholds that spare a mechanism its gap, by that mechanism."""

    verdict: Verdict
    place: Place
    tested: Tested
    requirement: Requirement
    excuses: dict[str, EstimateView] = field(default_factory=dict)

    def _is_excused(self, mechanism: str) -> bool:
        if clean := ruling_out(mechanism, self.verdict.subject, self.tested):
            self.excuses[mechanism] = clean
        return clean is not None

    def _parts_by(self, mechanism: str) -> list[Rate]:
        return [part for part in self.verdict.parts if part.mechanism == mechanism]

    def absent(self) -> list[Gap]:
        gaps = []
        for mechanism in self.place.mechanisms:
            if self._parts_by(mechanism) or self._is_excused(mechanism):
                continue
            gap = closing_test(MECHANISM_NAMES[mechanism], mechanism, self.verdict.effect)
            if mechanism in ("heavy-ion", "proton", "neutron"):
                gap = replace(gap, remedy=f"their spectrum, if this environment has none yet, and {gap.remedy}")
            gaps.append(gap)
        if any(part.has(Code.NO_TRAPPED_PROTONS) for part in self.verdict.parts) and not self._is_excused("proton"):
            gaps.append(Gap(MECHANISM_NAMES[TRAPPED_PROTON], TRAPPED_PROTON, "a spectrum that holds them"))
        return gaps

    def estimated(self) -> list[Gap]:
        return [
            closing_test(f"{mechanism_name(part)} (only estimated from ions)", str(part.mechanism), part.effect)
            for part in self.verdict.parts
            if part.facts.from_ions
        ]

    def _is_onset_within_reach_of_protons(self) -> bool:
        ions = self._parts_by("heavy-ion")
        if not ions:  # the gap for ions stands for this one, unless it is waived
            return self.requirement.waiver_for(self.verdict.effect, "heavy-ion") is not None
        clean = self.tested.surely_clean_to(ions[0].subject)
        if clean and clean.facts.highest_clean_let >= _PROTON_PEAK_LET:
            self.excuses[LOW_ENERGY_PROTON] = clean
            return False
        with_events = [part for part in ions if part.value is not None or part.facts.has_events]
        return any(part.facts.lowest_onset < _PROTON_PEAK_LET for part in with_events)

    def low_energy_protons(self) -> list[Gap]:
        if measured := self._parts_by(LOW_ENERGY_PROTON):
            is_open = any(part.has(Code.PEAK_NOT_COVERED) for part in measured)
        elif any(part.has(Code.DIRECT_IONISATION) for part in self.verdict.parts):
            is_open = True
        else:
            may_matter = self.place.in_orbit and self._parts_by("proton") and self.verdict.effect not in DESTRUCTIVE
            is_open = bool(may_matter) and self._is_onset_within_reach_of_protons()
        name = MECHANISM_NAMES[LOW_ENERGY_PROTON]
        return [closing_test(name, LOW_ENERGY_PROTON, self.verdict.effect)] if is_open else []

    def cabin(self) -> list[Gap]:
        """Free air stands for a cabin only where the worst of cabins would fit under the limit too."""
        verdict = self.verdict
        in_free_air = [part for part in verdict.parts if part.has(Code.NO_CABIN)]
        if not (in_free_air and verdict.limit and verdict.judged_per_day):
            return []
        share = sum(map(highest, in_free_air)) / sum(map(highest, verdict.parts))
        if verdict.judged_per_day * (1 + share * (_CABIN_OVER_FREE_AIR - 1)) <= verdict.limit.per_day:
            return []
        return [Gap("thermal neutrons (of a cabin)", "thermal-neutron", "--thermal-ratio, as measured in one")]

    def _worst_beyond_per_day(self, part: Rate) -> float:
        area_cm2 = self.requirement.area_cm2 or _DIE_CM2
        if self.verdict.per_bit:
            bits = part.bits or self.verdict.bits
            area_cm2 = min(area_cm2 / bits, _CELL_CM2) if bits else _CELL_CM2
        share = 1.0 if part.mechanism == "heavy-ion" else _NUCLEON_SHARE
        return part.facts.flux_beyond_per_cm2_day * area_cm2 * share

    def beyond_the_tests(self) -> list[Gap]:
        """A short test leaves no gap if the worst that could lie beyond it is negligible, or fits under the limit."""
        verdict, gaps = self.verdict, []
        judged_per_day = verdict.judged_per_day or 0.0
        headroom_per_day = verdict.limit.per_day - judged_per_day if verdict.limit else 0.0
        short = [part for part in verdict.parts if part.facts.short_test_to is not None and not part.facts.from_ions]
        for part in sorted(short, key=self._worst_beyond_per_day):
            worst_per_day = self._worst_beyond_per_day(part)
            is_negligible = worst_per_day <= _NEGLIGIBLE_SHARE * judged_per_day and headroom_per_day <= 0
            if is_negligible or worst_per_day <= headroom_per_day:
                headroom_per_day -= worst_per_day
            elif not self._is_excused(str(part.mechanism)):
                device_headroom = headroom_per_day * ((part.bits or 0) if verdict.per_bit else 1)
                ratio = part.facts.flux_beyond_per_cm2_day / device_headroom if device_headroom > 0 else 0.0
                gaps.append(closing_test(_reach_name(part), str(part.mechanism), part.effect, ratio))
        return gaps


def left_out(estimate: EstimateView, requirement: Requirement) -> Iterator[Gap]:
    """What the method behind an estimate says that it did not assess, as that of a chip or a board does."""
    for omission in (Omission(**fields) for fields in estimate.facts.omissions):
        waiver = None if omission.is_whole else requirement.waiver_of(omission.name, omission.effect)
        reason = waiver.reason if waiver else None
        yield Gap(omission.name, "", omission.remedy, waived=reason, is_whole=omission.is_whole)


def with_gaps(verdict: Verdict, place: Place, tested: Tested, requirement: Requirement) -> Verdict:
    search, gaps = _Search(verdict, place, tested, requirement), dict[str, Gap]()
    found = [*search.absent(), *search.estimated(), *search.low_energy_protons(), *search.cabin()]
    for gap in [*found, *search.beyond_the_tests()]:
        waiver = requirement.waiver_for(verdict.effect, gap.mechanism, gap.name)
        gaps.setdefault(gap.name, replace(gap, waived=waiver.reason if waiver else None))
    gaps |= {gap.name: gap for part in verdict.parts for gap in left_out(part, requirement)}
    ruled_out = {name: clean for name, clean in search.excuses.items() if name != LOW_ENERGY_PROTON}
    notes = list(verdict.notes)
    if ruled_out:
        names, let = (
            listed([MECHANISM_NAMES[name] for name in ruled_out]),
            min(c.value or 0.0 for c in ruled_out.values()),
        )
        notes.append(f"Heavy ions gave no {verdict.effect} up to LET {let:.3g}, which rules out {names}.")
    thresholds = list({clean.estimate: clean for clean in search.excuses.values()}.values())
    return replace(verdict, gaps=list(gaps.values()), thresholds=thresholds, notes=notes)
