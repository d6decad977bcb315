"""An error budget: each source's rate, their sum, and how that stands to a limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.runs.rates import rate_estimate
from sercat.catalog.runs.results import Estimate
from sercat.models.collection.rates import Tally, summed
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval
from sercat.models.units import PER_BIT_DAY


@dataclass(frozen=True)
class Contribution:
    """`rate` is in 1/bit/day. `missing` names the parts of the source that it lacks."""

    source: str
    particle: str
    rate: Tally
    emission_per_cm2_h: float | None = None
    details: dict[str, Any] = field(default_factory=dict)
    missing: Sequence[str] = ()


@dataclass(frozen=True)
class Budget:
    """`missing` names the sources that the sum lacks."""

    parts: Sequence[Contribution]
    missing: Sequence[str]
    device: str | None
    environment: str
    label: str
    bits: int | None
    confidence: float

    @property
    def total(self) -> Tally:
        return summed([part.rate for part in self.parts])

    def _rate(self, tally: Tally, particle: str | None, label: str, details: dict[str, Any]) -> Estimate:
        if tally.by_chip.size > 1:
            details = details | {"nominal": tally.nominal, "spread": tally.spread}
        fields = {"confidence": self.confidence, "environment": self.environment, "label": label, "bits": self.bits}
        return rate_estimate(
            Subject(self.device, particle), True, tally.interval(self.confidence), details=details, **fields
        )

    def _sum(self) -> Estimate:
        particles = {part.particle for part in self.parts}
        details = {"sources": [part.source for part in self.parts], "not_assessed": list(self.missing)}
        return self._rate(self.total, particles.pop() if len(particles) == 1 else None, self.label, details)

    def rates(self) -> Iterator[Estimate]:
        yield (total := self._sum())
        if self.bits:
            interval, details = total.interval.scaled(self.bits), {"sources": total.details["sources"]}
            yield replace(total, quantity="device_rate", unit="1/day", interval=interval, details=details)
        if self.total.by_chip.size > 1:
            yield replace(total, quantity="rate_spread", interval=Interval(self.total.spread), details={})
        for part in self.parts:
            details = {"source": part.source, "emission_per_cm2_h": part.emission_per_cm2_h} | part.details
            yield replace(
                self._rate(part.rate, part.particle, part.source, details), quantity="source_rate", unit=PER_BIT_DAY
            )

    def _upper(self, tallies: Sequence[Tally]) -> float:
        return (summed(tallies).interval(self.confidence).upper or 0.0) if tallies else 0.0

    def judged(self, limit: Limit) -> Iterator[Estimate]:
        """By the upper end of the interval. Each highest emission holds with the other sources as they are."""
        if not (limit.unit.per_bit or self.bits):
            raise InputError("the limit is for a whole chip, whose bits are not known: give --bits")
        allowed = limit.value * limit.unit.per_day / (1 if limit.unit.per_bit else self.bits or 1)
        margin = allowed / self._upper([self.total])
        status = "fail" if margin < 1 else "partial pass" if self.missing else "pass"
        details = {
            "limit": str(limit),
            "allowed_per_bit_day": allowed,
            "status": status,
            "not_assessed": list(self.missing),
        }
        base = replace(self._sum(), mechanism=None, unit="1", details={})
        yield replace(base, quantity="margin", interval=Interval(margin), label=f"{status}: {limit}", details=details)
        for part in self.parts:
            if part.emission_per_cm2_h:
                left = max(allowed - self._upper([other.rate for other in self.parts if other is not part]), 0.0)
                yield replace(
                    base,
                    quantity="highest_emission",
                    interval=Interval(part.emission_per_cm2_h * left / self._upper([part.rate])),
                    unit="1/cm2/h",
                    label=part.source,
                    details={
                        "source": part.source,
                        "alone": part.emission_per_cm2_h * allowed / self._upper([part.rate]),
                    },
                    warnings=[
                        Finding(
                            Code.OTHERS_EXCEED_LIMIT,
                            f"the sources other than {part.source} exceed the limit by themselves",
                        )
                    ]
                    if not left
                    else [],
                )

    @property
    def warnings(self) -> list[Finding]:
        return (
            [Finding(Code.SOURCES_LEFT_OUT, f"the sum leaves out {listed(self.missing, 12)}")] if self.missing else []
        )
