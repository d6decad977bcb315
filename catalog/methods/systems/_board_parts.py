"""One row of a parts list: its rates in a phase, and the failures that they lead to."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.rates import StoredRate
from sercat.catalog.kinds.effects import OF_DEVICE, UPSET
from sercat.catalog.kinds.measured.parts import CORRECTS
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.systems._phases import Phase
from sercat.catalog.methods.systems._upsets import ENDS, End, Upsets, at_end, from_ends
from sercat.models.errors import InputError
from sercat.models.memory.protection import ProtectedMemory
from sercat.models.space.solar_ions import DURATION_HOURS
from sercat.models.statistics.interval import Interval
from sercat.models.units import HOURS_PER_DAY, SECONDS_PER_DAY

USUAL_WORD_BITS = {"sec-ded": 39, "dec-ted": 45}  # for 32 of data
_FLUENCE_DAYS = DURATION_HOURS["worst-day"] / HOURS_PER_DAY  # ASSUMED: a fluence comes as fast as one worst day


@dataclass(frozen=True)
class Part:
    row: int
    subject: Subject
    designator: str | None
    quantity: int
    bits_used: float | None
    powered_share: float
    derating: float
    protection: str
    word_bits: float | None
    interleave: int
    scrub_s: float | None
    recovery_s: float | None

    @classmethod
    def of_row(cls, parts: Dataset, row: int) -> Self:
        cell = partial(parts.table.cell, row=row)
        return cls(
            row=row,
            subject=Subject.of_row(parts.table, row),
            designator=cell("designator"),
            quantity=int(cell("quantity")),
            bits_used=cell("bits_used"),
            powered_share=1.0 if cell("powered_share") is None else cell("powered_share"),
            derating=1.0 if cell("derating") is None else cell("derating"),
            protection=cell("protection") or "none",
            word_bits=cell("word_bits"),
            interleave=int(cell("interleave") or 1),
            scrub_s=cell("scrub_s"),
            recovery_s=cell("recovery_s"),
        )

    @property
    def device(self) -> str:
        return str(self.subject.device)

    def __str__(self) -> str:
        return f"{self.designator} ({self.device})" if self.designator else self.device

    def is_protected_from(self, effect: str) -> bool:
        return bool(CORRECTS[self.protection]) and effect not in OF_DEVICE

    def bits(self, rates: Sequence[StoredRate]) -> float:
        tested = {rate.bits for rate in rates if rate.per_bit}
        if self.bits_used is None and (len(tested) != 1 or None in tested):
            raise InputError(
                f"the parts list needs the bits used of {self}, in its row {self.row + 1}: add that column"
            )
        return self.bits_used or tested.pop() or 1.0

    def memory(self, bits: float) -> ProtectedMemory:
        """Without the size of a group, three copies are taken as one, which errs on the safe side."""
        if self.protection == "tmr":
            word_bits = max(int(self.word_bits or bits / 3), 1)
            return ProtectedMemory(bits / (3 * word_bits), word_bits, 1, self.interleave, "tmr")
        word_bits = int(self.word_bits or USUAL_WORD_BITS[self.protection])
        if word_bits <= CORRECTS[self.protection]:
            raise InputError(f"a word of {self} has too few bits for {self.protection}: correct row {self.row + 1}")
        return ProtectedMemory(bits / word_bits, word_bits, CORRECTS[self.protection], self.interleave)


def _is_in(rate: StoredRate, phase: Phase) -> bool:
    if rate.spectrum_sha256:
        return any(rate.spectrum_sha256 == spectrum.record.sha256 for spectrum in phase.spectra)
    return phase.days is not None and any(rate.environment == s.record.local_environment for s in phase.spectra)


def rates_by_effect(part: Part, own: Sequence[StoredRate], phase: Phase) -> dict[str, list[StoredRate]]:
    """One for each mechanism and spectrum: by the best method, under the worst of the conditions that may be its."""
    rivals = defaultdict(list)
    for rate in own:
        if rate.preference is not None and _is_in(rate, phase):
            rivals[rate.subject.effect or UPSET, rate.mechanism, rate.spectrum_sha256].append(rate)
    chosen = defaultdict(list)
    for (effect, _, _), rates in rivals.items():
        agreeing = [rate for rate in rates if rate.subject.agrees_with(part.subject)] or rates
        ordered = sorted(agreeing, key=lambda rate: (rate.preference, -rate.highest), reverse=True)
        best = list({rate.subject.settings: rate for rate in ordered}.values())
        measured = [rate for rate in best if not rate.is_from_ions]
        chosen[effect].append(max(measured or best, key=lambda rate: rate.highest))
    return chosen


@dataclass(frozen=True)
class Exposed:
    """One effect of one part in one phase."""

    part: Part
    effect: str
    phase: Phase
    rates: list[StoredRate]

    @property
    def days(self) -> float:
        return self.phase.days or _FLUENCE_DAYS

    def _in_phase(self, rate: StoredRate) -> Interval:
        """While it is powered, for a bit or for the device."""
        return rate.interval.scaled(self.part.powered_share * (1.0 if rate.is_of_fluence else self.days))

    @property
    def events(self) -> Interval:
        bits = self.part.bits(self.rates) if any(rate.per_bit for rate in self.rates) else 1.0
        each = [self._in_phase(rate).scaled(self.part.quantity * (bits if rate.per_bit else 1)) for rate in self.rates]
        return from_ends([sum(at_end(interval, end) for interval in each) for end in ENDS], each)

    @property
    def upsets(self) -> Upsets:
        """While it is powered. A whole device's rate is shared among the bits that are used."""
        bits = self.part.bits(self.rates)
        per_day = (rate.interval.scaled(1 / self.days if rate.is_of_fluence else 1.0) for rate in self.rates)
        return Upsets(
            self.rates, [i.scaled(1.0 if r.per_bit else 1 / bits) for i, r in zip(per_day, self.rates, strict=True)]
        )

    def _spoiled_words(self, others: Sequence["Exposed"], end: End) -> float:
        """Of one device. `others` are the same effect of the same part in every phase, in order."""
        part, upsets = self.part, self.upsets
        memory = part.memory(part.bits(self.rates))
        sizes, rate, powered_days = (
            upsets.sizes(memory, end),
            upsets.mean_per_bit_day(end),
            self.days * part.powered_share,
        )
        if part.scrub_s and part.scrub_s <= powered_days * SECONDS_PER_DAY:
            period_days = part.scrub_s / SECONDS_PER_DAY
            each = float(memory.hazard(rate * period_days, sizes)) * upsets.excess(memory, part.scrub_s, end)
            return each * powered_days / period_days
        # No scrub need fall in this phase, so its flips join those left from the others.
        earlier = others[: [other.phase.name for other in others].index(self.phase.name)]
        period_days = part.scrub_s / SECONDS_PER_DAY if part.scrub_s else float("inf")
        left = sum(
            other.upsets.mean_per_bit_day(end) * min(other.days * part.powered_share, period_days)
            for other in (earlier if part.scrub_s is None else others)
            if other.phase.name != self.phase.name
        )
        return float(memory.hazard(left + rate * powered_days, sizes) - memory.hazard(left, sizes))

    def failures(self, in_every_phase: Sequence["Exposed"]) -> Interval:
        """Derating is of upsets and transients. Every other event is a failure."""
        events, part = self.events, self.part
        if part.is_protected_from(self.effect):
            spoiled = (part.quantity * self._spoiled_words(in_every_phase, end) for end in ENDS)
            capped = [min(words, at_end(events, end)) for words, end in zip(spoiled, ENDS, strict=True)]
            events = from_ends(capped, [events])
        return events.scaled(part.derating if self.effect not in OF_DEVICE or self.effect == "SET" else 1.0)
