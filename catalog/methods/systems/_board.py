"""A parts list over the phases of a mission: its events, its failures, and what it leaves out."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.dataset import Dataset, RowsRead
from sercat.catalog.kinds.devices.rates import StoredRate
from sercat.catalog.kinds.effects import DESTRUCTIVE, LATCH_UP, UPSET
from sercat.catalog.kinds.measured import spectra
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.systems._board_parts import USUAL_WORD_BITS, Exposed, Part, rates_by_effect
from sercat.catalog.methods.systems._phases import Phase
from sercat.catalog.methods.systems._upsets import ENDS, at_end, from_ends
from sercat.catalog.runs.judged import Omission, judged
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.statistics.interval import Interval
from sercat.models.units import PER_DAY, SECONDS_PER_DAY

WHOLE = "whole mission"


@dataclass(frozen=True)
class _Line:
    """One effect of one part in one phase, worked out."""

    exposed: Exposed
    events: Interval
    failures: Interval


def _sum(intervals: Sequence[Interval]) -> Interval:
    """The ends are added, which errs on the wide side."""
    return from_ends([sum(at_end(interval, end) for interval in intervals) for end in ENDS], intervals)


def _through(interval: Interval, function: Callable[[float], float]) -> list[float | None]:
    return [None if end is None else function(end) for end in vars(interval).values()]


def _grouped(lines: Sequence[_Line], key: Callable[[Exposed], Hashable]) -> list[list[_Line]]:
    """Those with the most failures come first."""
    groups = defaultdict(list)
    for line in lines:
        groups[key(line.exposed)].append(line)
    return sorted(
        groups.values(), key=lambda own: -sum(line.failures.value or line.failures.upper or 0 for line in own)
    )


def _of_parts(name: str, parts: Sequence[Part]) -> str:
    return f"{name} of {listed(list(dict.fromkeys(part.device for part in parts)), 12)}"


@dataclass(frozen=True)
class Board:
    parts_list: Dataset
    rates: Sequence[StoredRate]
    phases: Sequence[Phase]

    @cached_property
    def _parts(self) -> list[Part]:
        every = (Part.of_row(self.parts_list, row) for row in range(self.parts_list.table.size))
        return [part for part in every if part.quantity]

    @cached_property
    def _lines(self) -> list[_Line]:
        by_device, lines = defaultdict(list), list[_Line]()
        for rate in self.rates:
            by_device[rate.subject.device].append(rate)
        for part in self._parts:
            by_effect = defaultdict(list)
            for phase in self.phases:
                for effect, rates in rates_by_effect(part, by_device[part.device], phase).items():
                    by_effect[effect].append(Exposed(part, effect, phase, rates))
            lines += [_Line(one, one.events, one.failures(own)) for own in by_effect.values() for one in own]
        return lines

    @property
    def _days(self) -> float:
        return sum(phase.days or 0.0 for phase in self.phases)

    @cached_property
    def _in_orbit(self) -> bool:
        return not any(spectra.particle_of(s) == "neutron" for phase in self.phases for s in phase.spectra) or any(
            spectra.particle_of(s) == "heavy-ion" for phase in self.phases for s in phase.spectra
        )

    def _lacking(self) -> Iterator[Omission]:
        covered = {(line.exposed.part.row, line.exposed.phase.name) for line in self._lines}
        effects = defaultdict(set)
        for line in self._lines:
            effects[line.exposed.part.row].add(line.exposed.effect)
        for part in self._parts:
            if absent := [phase.name for phase in self.phases if (part.row, phase.name) not in covered]:
                where = f" in {listed(absent)}" if effects[part.row] else ""
                remedy = "beam runs or curves for these particles, imported under this very name"
                yield Omission(f"{part}{where}", remedy, is_whole=True)
        rated = [part for part in self._parts if effects[part.row]]
        if untested := [part for part in rated if self._in_orbit and effects[part.row].isdisjoint(DESTRUCTIVE)]:
            yield Omission(_of_parts("latch-up", untested), "a test for it, or a waiver of SEL", LATCH_UP)
        if untested := [part for part in rated if part.bits_used and effects[part.row] <= {*DESTRUCTIVE, "SEFI"}]:
            yield Omission(_of_parts("upsets", untested), "a test that counts them", UPSET)

    def _of_protection(self) -> Iterator[Omission]:
        concerned = defaultdict(list)
        for exposed in (line.exposed for line in self._lines):
            if exposed.part.is_protected_from(exposed.effect):
                for omission in exposed.upsets.omissions():
                    concerned[omission].append(exposed.part)
        return (replace(one, name=_of_parts(one.name, parts)) for one, parts in concerned.items())

    def _assumed(self) -> list[Finding]:
        concerned = defaultdict(list)
        for exposed in (line.exposed for line in self._lines):
            part, is_protected = exposed.part, exposed.part.is_protected_from(exposed.effect)
            per_bit = any(rate.per_bit for rate in exposed.rates)
            cases = {
                "no bits are given, so those tested are used": per_bit and not part.bits_used,
                "the upset rate is of the whole device, whatever the bits used": (
                    bool(part.bits_used) and not per_bit and exposed.effect == UPSET
                ),
                "no test was under the stated conditions, so the worst of the others is used": not all(
                    rate.subject.agrees_with(part.subject) for rate in exposed.rates
                ),
                "no scrub period is given, so flips add up over the whole mission": is_protected and not part.scrub_s,
                f"a word is taken as {USUAL_WORD_BITS.get(part.protection, 'a whole copy of all the')} bits": (
                    is_protected and not part.word_bits
                ),
                "no recovery time is given, so the availability leaves its failures out": (
                    part.recovery_s is None and any(other.recovery_s is not None for other in self._parts)
                ),
            }
            for text in (text for text, holds in cases.items() if holds):
                concerned[text].append(str(part))
        return [
            Finding(Code.FIELD_ASSUMED, f"{listed(list(dict.fromkeys(parts)), 4)}: {text}")
            for text, parts in concerned.items()
        ]

    def _estimate(self, subject: Subject, quantity: str, interval: Interval, label: str, unit: str = "1") -> Estimate:
        confidence = min((rate.confidence or 0.95 for rate in self.rates[:1]), default=0.95)
        return Estimate(subject, quantity, interval, unit, confidence, label=label)

    def _totals(self, subject: Subject, lines: Sequence[_Line], label: str, level: str) -> list[Estimate]:
        """`level` tells the report which table they belong in."""
        figures = {
            "expected_events": [line.events for line in lines],
            "expected_failures": [ln.failures for ln in lines],
        }
        return [
            replace(self._estimate(subject, name, _sum(each), label), details={"level": level})
            for name, each in figures.items()
        ]

    def _highest_by_phase(self, lines: Sequence[_Line]) -> dict[str, float]:
        """The upper end of the failures a day, in each phase that has a length."""
        return {
            phase.name: at_end(_sum([line.failures for line in own]), "upper") / phase.days
            for own in _grouped(lines, lambda exposed: exposed.phase.name)
            if (phase := own[0].exposed.phase).days
        }

    def _failure_rate(self, effect: str | None, lines: Sequence[_Line], omissions: Sequence[Omission]) -> Estimate:
        name, used, rows = self.parts_list.record.first_name, defaultdict[str, dict[str, None]](dict), defaultdict(set)
        for line in lines:
            for rate in line.exposed.rates:
                used[line.exposed.phase.name].update({rate.estimate: None} if rate.estimate else {})
                rows[rate.dataset.record.uid].add(rate.row)
        datasets = {rate.dataset.record.uid: rate.dataset for rate in self.rates}
        rate_per_day = _sum([line.failures for line in lines]).scaled(1 / self._days)
        estimate = replace(
            self._estimate(
                Subject(name, effect=effect), "failure_rate", rate_per_day, f"mean over {self._days:g} days", PER_DAY
            ),
            details={"highest_by_phase": self._highest_by_phase(lines) if self.phases[1:] else None},
            environment=" + ".join(phase.name for phase in self.phases),
            rows_read=[RowsRead(datasets[uid], sorted(own)) for uid, own in rows.items()],
        )
        own = [omission for omission in omissions if effect is None or omission.effect in (None, effect)]
        return judged(estimate, own, {phase: list(ids) for phase, ids in used.items()}, self._in_orbit)

    def _of_the_whole(self) -> Iterator[Estimate]:
        whole, lines = Subject(self.parts_list.record.first_name), self._lines
        yield from self._totals(whole, lines, WHOLE, "board")
        if destructive := [line for line in lines if line.exposed.effect in DESTRUCTIVE]:
            chance = _through(_sum([line.failures for line in destructive]), lambda mean: -math.expm1(-mean))
            tested = len({line.exposed.part.row for line in destructive})
            label = f"from the {tested} of {len(self._parts)} rows that have such a test"
            yield self._estimate(whole, "probability_of_destructive_event", Interval(*chance), label)
        recovering = [
            ln for ln in lines if ln.exposed.part.recovery_s is not None and ln.exposed.effect not in DESTRUCTIVE
        ]
        if recovering:
            down = _sum(
                [ln.failures.scaled((ln.exposed.part.recovery_s or 0.0) / SECONDS_PER_DAY) for ln in recovering]
            )
            value, best, worst = _through(down, lambda days: 1 / (1 + days / self._days))
            label = "without destructive events" if value is not None else "at least, without destructive events"
            yield self._estimate(whole, "availability", Interval(value or worst, worst, best), label)
            yield self._estimate(whole, "downtime", down.scaled(SECONDS_PER_DAY), WHOLE, "s")

    def _broken_down(self) -> Iterator[Estimate]:
        for own in _grouped(self._lines, lambda exposed: exposed.effect):
            yield from self._totals(Subject(effect=own[0].exposed.effect), own, WHOLE, "effect")
        for own in _grouped(self._lines, lambda exposed: exposed.phase.name):
            yield from self._totals(Subject(), own, own[0].exposed.phase.name, "phase")
        for own in _grouped(self._lines, lambda exposed: exposed.part.row):
            part = own[0].exposed.part
            yield from self._totals(Subject(part.device), own, f"{part.quantity:,} x {part}", "part")
        for (line,) in _grouped(self._lines, id):
            part, rates = line.exposed.part, line.exposed.rates
            read = [RowsRead(self.parts_list, [part.row]), *(rate.rows_read for rate in rates)]
            label = ": ".join(filter(None, [line.exposed.phase.name, part.designator]))
            events, failures = self._totals(Subject(part.device, effect=line.exposed.effect), [line], label, "line")
            caveats = list(dict.fromkeys(caveat for rate in rates for caveat in rate.caveats))
            yield from (replace(events, rows_read=read, warnings=caveats), replace(failures, rows_read=read))

    def add_to(self, result: Result, of_phases: Sequence[Omission]) -> Result:
        omissions = [*self._lacking(), *of_phases, *self._of_protection()]
        without_data = [omission for omission in omissions if omission.is_whole]
        if without_data:
            whole = replace(without_data[0], name=listed([omission.name for omission in without_data], 8))
            result.warnings.append(whole.finding)
        result.warnings += [omission.finding for omission in omissions if not omission.is_whole] + self._assumed()
        result.estimates.append(self._failure_rate(None, self._lines, omissions))
        if self._lines:
            result.estimates += self._of_the_whole()
            by_effect = _grouped(self._lines, lambda exposed: exposed.effect)
            result.estimates += [self._failure_rate(own[0].exposed.effect, own, omissions) for own in by_effect]
            result.estimates += self._broken_down()
        return result
