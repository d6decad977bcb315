"""The method `protection`."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, InstanceOf, field_validator, model_validator

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.rates import StoredRate, upset_rates
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.methods.systems._upsets import ENDS, End, Upsets, from_ends
from sercat.catalog.runs.judged import SystemLimits, Waivers, judged
from sercat.catalog.runs.limits import limits_by_effect
from sercat.catalog.runs.method import Input, Method
from sercat.catalog.runs.results import Estimate, Result
from sercat.models.errors import InputError
from sercat.models.memory.protection import ProtectedMemory, Scheme, mean_time_to_failure
from sercat.models.space.orbits import NAMED_ORBITS, Orbit
from sercat.models.space.trapped_protons import ap8_version
from sercat.models.statistics.interval import Interval
from sercat.models.units import PER_DAY, SECONDS_PER_DAY

_SHORTEST_S, _LONGEST_S = 1e-3, 1e9
_PLOTTED_S = np.geomspace(0.1, 1e8, 28)
_NEVER_SCRUBBED = Finding(
    Code.NEVER_SCRUBBED,
    "with no --scrub-s, flips add up for ever, and failures have no steady rate: that given is one over the mean time",
)


class Protection(Method):
    """How often a memory fails behind error correction or triplication, and how often to scrub it.

    A rate is an estimate's id, a verdict's, or a number with its unit, as "1e-7 /bit/day". Several add up.
    """

    title = "Protected memory"
    assumptions = (
        "Every word is scrubbed at a fixed period, and a failure is a word with more flips than the code corrects. It"
        " need not be detected: SEC-DED may miscorrect three flips.",
        "The cells of an event are taken to lie along one row, which errs on the safe side. An event wider than the"
        " interleave times the flips corrected defeats the code at once. Sizes are those of all the beam runs.",
        "Along an orbit, a rate is taken to vary as protons above 30 MeV do, or ions above LET 10. A stated rate counts"
        " as trapped protons. A solar event is a rate of its own.",
        "Voters, the scrubber and the memory's control logic are taken never to fail.",
    )
    headline = ("mean_time_to_failure", "failure_rate", "longest_scrub_period")
    scope = "Of the memory's array alone."

    rate: Annotated[tuple[InstanceOf[Dataset], ...], Input("rates")] = Field(
        min_length=1, description="The events of a bit. May be repeated."
    )
    scheme: Scheme = Field("ecc", description="A code, or three voted copies.")
    words: int = Field(ge=1, le=10**15, description="The words; for tmr, the voted groups.")
    word_bits: int = Field(ge=1, le=10**9, description="With the check bits; for tmr, those of one copy of a group.")
    corrects: int = Field(1, ge=0, le=100, description="The flips in a word that the code corrects.")
    scrub_s: float | None = Field(None, ge=1e-6, le=1e10, description="The time between scrubs; by default never.")
    interleave: int = Field(1, ge=1, le=4096, description="The distance in cells between bits of one word.")
    multiplicity: str | None = Field(None, description="The shares of events of 1, 2, 3, ... cells, as 90,8,2.")
    orbit: str | None = Field(None, description='For a rate that has none: a name, or as "825 km, 98.8 degrees".')
    limit: SystemLimits = ()
    waive: Waivers = ()

    @field_validator("multiplicity", mode="before")
    @classmethod
    def _take_shares(cls, given: object) -> str | None:
        words = given if isinstance(given, list | tuple) else str(given).replace(",", " ").split()
        try:
            shares = np.array([] if given is None else words, float)
        except ValueError:
            shares = np.zeros(1)
        if given is not None and not (np.isfinite(shares).all() and shares.min(initial=0) >= 0 and shares.any()):
            raise ValueError("give numbers of zero or more, as 90,8,2")
        return ",".join(f"{share:g}" for share in shares) or None

    @model_validator(mode="after")
    def _take_a_code(self) -> Self:
        if self.scheme == "tmr" and self.corrects != 1:
            raise ValueError("three copies outvote one: leave out --corrects")
        if self.scheme == "ecc" and self.corrects >= self.word_bits:
            raise ValueError("--corrects must be below --word-bits")
        if set(limits_by_effect(self.limit)) - {None}:
            raise ValueError("--limit is on the memory's failures: name no effect")
        if self.orbit and not self._path:
            raise ValueError(f'--orbit: give one of {", ".join(NAMED_ORBITS)}, or one as "825 km, 98.8 degrees"')
        return self

    def extras_used(self) -> dict[str, str | None]:
        return {"aep8": ap8_version()} if self.orbit or any("orbit" in r.table.columns for r in self.rate) else {}

    @property
    def _path(self) -> Orbit | None:
        return Orbit.named(self.orbit) if self.orbit in NAMED_ORBITS else Orbit.described(self.orbit or "")

    @property
    def _memory(self) -> ProtectedMemory:
        return ProtectedMemory(self.words, self.word_bits, self.corrects, self.interleave, self.scheme)

    def _rates(self) -> list[StoredRate]:
        rates = upset_rates(self.rate, "--rate")
        if len({rate.subject.device for rate in rates if rate.estimate}) > 1:
            raise InputError("the rates are of different devices: give those of one")
        return rates

    def _failures_per_day(self, upsets: Upsets, period_s: float, end: End) -> float:
        memory = self._memory
        sizes, excess = upsets.sizes(memory, end), upsets.excess(memory, period_s, end)
        return 1 / mean_time_to_failure(memory, upsets.mean_per_bit_day(end), period_s / SECONDS_PER_DAY, sizes, excess)

    def _failure_rate(self, upsets: Upsets, period_s: float) -> Interval:
        return from_ends([self._failures_per_day(upsets, period_s, end) for end in ENDS], upsets.per_bit_day)

    def _longest_period_s(self, upsets: Upsets, limit_per_day: float) -> float | None:
        """By the upper end. None if no period will do."""
        short_s, long_s = _SHORTEST_S, _LONGEST_S
        if self._failures_per_day(upsets, short_s, "upper") > limit_per_day:
            return None
        if self._failures_per_day(upsets, long_s, "upper") <= limit_per_day:
            return long_s
        while long_s > short_s * (1 + 1e-6):
            middle_s = float(np.sqrt(short_s * long_s))
            is_met = self._failures_per_day(upsets, middle_s, "upper") <= limit_per_day
            short_s, long_s = (middle_s, long_s) if is_met else (short_s, middle_s)
        return short_s

    def _against_limit(self, upsets: Upsets, base: Estimate, result: Result) -> bool:
        """Whether there is anything to judge. With no period given, the limit asks for one."""
        if not (limit := limits_by_effect(self.limit).get(None)):
            return False
        if (period_s := self._longest_period_s(upsets, limit.per_day)) is None:
            text = f"no scrub period down to {_SHORTEST_S:g} s meets {limit}: interleave more, or use a stronger code"
            result.warnings.append(Finding(Code.NO_PERIOD_MEETS, text))
            return True
        label = f"for {limit}" + (", or longer" if period_s == _LONGEST_S else "")
        result.estimates.append(
            replace(base, quantity="longest_scrub_period", interval=Interval(period_s), unit="s", label=label)
        )
        return self.scrub_s is not None

    def compute(self) -> Result:
        rates, shares = self._rates(), np.array(self.multiplicity.split(","), float) if self.multiplicity else None
        upsets = Upsets(
            rates, [rate.interval for rate in rates], self._path, None if shares is None else shares / shares.sum()
        )
        period_s, omissions = self.scrub_s or np.inf, upsets.omissions() if self.corrects else []
        failures = self._failure_rate(upsets, period_s)
        if not (failures.upper or failures.value):
            raise InputError("the rate is zero, or too small to hold: check --rate")
        result = Result(
            warnings=[omission.finding for omission in omissions] + ([] if self.scrub_s else [_NEVER_SCRUBBED])
        )
        curve = [[float(each_s), *vars(self._failure_rate(upsets, each_s)).values()] for each_s in _PLOTTED_S]
        base = Estimate(
            Subject(next(filter(None, (rate.subject.device for rate in rates)), "protected memory")),
            "failure_rate",
            failures,
            PER_DAY,
            min(rate.confidence or 0.95 for rate in rates),
            " + ".join(dict.fromkeys(filter(None, (rate.environment for rate in rates)))) or self.orbit,
            f"scrubbed every {self.scrub_s:g} s" if self.scrub_s else "never scrubbed",
            warnings=list(dict.fromkeys(caveat for rate in rates for caveat in rate.caveats)),
            rows_read=[rate.rows_read for rate in rates],
        )
        # Where the failures have only an upper limit, the time has only a lower one, which then stands as its value.
        inverse = [
            1 / end if end else None for end in (failures.value or failures.upper, failures.upper, failures.lower)
        ]
        time = Interval(*inverse) if None not in inverse else Interval(inverse[0])
        label = base.label if failures.value else f"at least, {base.label}"
        result.estimates += [
            replace(base, quantity="mean_time_to_failure", interval=time, unit="day", label=label),
            base,
        ]
        if (excess := upsets.excess(self._memory, period_s, "value")) != 1:
            result.estimates.append(replace(base, quantity="orbit_factor", interval=Interval(excess), unit="1"))
        in_orbit = not any(rate.subject.particle in ("neutron", "alpha") for rate in rates) or any(
            r.variation for r in rates
        )
        rate = replace(base, details={"failures_by_period": curve, "on_ground": not in_orbit})
        used = {"all": [rate.estimate for rate in rates if rate.estimate]}
        result.estimates[1] = (
            judged(rate, omissions, used, in_orbit) if self._against_limit(upsets, base, result) else rate
        )
        return result
