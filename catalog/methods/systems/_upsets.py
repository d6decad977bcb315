"""The upsets that a protected memory meets: how many, of what sizes, and how unevenly in time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.devices.rates import StoredRate
from sercat.catalog.kinds.mechanisms import MECHANISM_NAMES
from sercat.catalog.runs.judged import Omission
from sercat.models.arrays import Floats
from sercat.models.memory.protection import ProtectedMemory
from sercat.models.mixtures import condensed
from sercat.models.space.orbits import Orbit
from sercat.models.space.trapped_protons import ap8_version
from sercat.models.space.variation import Variations, variations, window_means
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.poisson import poisson_interval
from sercat.models.units import SECONDS_PER_DAY

End = Literal["value", "lower", "upper"]
ENDS: tuple[End, ...] = ("value", "lower", "upper")
_LARGEST_SIZE, _LEVELS = 256, 200


def at_end(interval: Interval, end: End) -> float:
    """A bare number stands at both ends, and an upper limit is otherwise nothing."""
    own: float | None = getattr(interval, end)
    return own if own is not None else interval.value or 0.0


def from_ends(figures: Sequence[float], behind: Sequence[Interval]) -> Interval:
    """The figures at `ENDS`, with what is known: no value without any, and no bounds unless some are."""
    value = figures[0] if any(interval.value is not None for interval in behind) else None
    if all(interval.upper is None for interval in behind):
        return Interval(value)
    return Interval(value, figures[1], figures[2])


def _size_shares(rate: StoredRate, widest_corrected: int, end: End) -> Floats:
    """As counted, with the error of the count of wide events. Where only the mean is known, ASSUMED geometric."""
    shares = np.zeros(max(_LARGEST_SIZE, len(rate.events_by_size), widest_corrected + 1))
    if counts := rate.events_by_size:
        shares[: len(counts)], wide = counts, sum(counts[widest_corrected:])
        lower, upper = map(float, poisson_interval(wide, rate.confidence or 0.95))
        if end != "value" and rate.interval.upper is not None:
            shares[widest_corrected:] = 0
            shares[widest_corrected] = lower if end == "lower" else min(upper, sum(counts))
        return shares / sum(counts)
    going_on = 1 - 1 / (rate.flips_per_event or 1.0)
    return (1 - going_on) * going_on ** np.arange(shares.size)


@dataclass(frozen=True)
class Upsets:
    """`per_bit_day` are the events of each rate. `orbit` and `size_shares` are for rates that bring none."""

    rates: Sequence[StoredRate]
    per_bit_day: Sequence[Interval]
    orbit: Orbit | None = None
    size_shares: Floats | None = None

    def mean_per_bit_day(self, end: End) -> float:
        return sum(at_end(interval, end) for interval in self.per_bit_day)

    def _weights(self, end: End) -> Floats:
        weights = np.array([at_end(interval, end) for interval in self.per_bit_day])
        return weights / weights.sum() if weights.any() else np.full(weights.size, 1 / weights.size)

    def sizes(self, memory: ProtectedMemory, end: End) -> Floats:
        if self.size_shares is not None:
            return self.size_shares
        each = [_size_shares(rate, memory.widest_corrected, end) for rate in self.rates]
        longest = max(map(len, each))
        return np.asarray(self._weights(end) @ np.array([np.pad(one, (0, longest - one.size)) for one in each]))

    def _orbit_of(self, rate: StoredRate) -> Orbit | None:
        if rate.mechanism in ("alpha", "neutron", "thermal-neutron"):
            return None
        return self.orbit or Orbit.described(rate.orbit or "")

    @cached_property
    def _along(self) -> Variations | None:
        """The orbit of the highest rate that has one."""
        ordered = sorted(zip(self.rates, self._weights("upper"), strict=True), key=lambda pair: -pair[1])
        orbit = next(filter(None, (self._orbit_of(rate) for rate, _ in ordered)), None)
        return variations(orbit) if orbit else None

    def _shape(self, rate: StoredRate, along: Variations) -> Floats:
        if self._orbit_of(rate) is None:
            return np.ones(along.duration_s.size)
        if rate.variation == "solar":
            return along.solar_particles
        if rate.estimate is None:
            return along.trapped_protons
        return along.ions if rate.mechanism == "heavy-ion" else along.protons

    def excess(self, memory: ProtectedMemory, period_s: float, end: End) -> float:
        """The hazard of a period, along the orbit, over that at the mean rate."""
        events, sizes = self.mean_per_bit_day(end) * period_s / SECONDS_PER_DAY, self.sizes(memory, end)
        if (along := self._along) is None or not 0 < events < np.inf:
            return 1.0
        shape = self._weights(end) @ np.array([self._shape(rate, along) for rate in self.rates])
        levels = window_means(shape, along.duration_s, period_s)
        in_window, time_share = condensed(levels, along.duration_s / along.duration_s.sum(), levels.max() / _LEVELS)
        steady = float(memory.hazard(events, sizes))
        return float(time_share @ memory.hazard(events * in_window, sizes)) / steady if steady else 1.0

    def omissions(self) -> list[Omission]:
        found = []
        unsized = [rate for rate in self.rates if not rate.flips_per_event]
        if self.size_shares is None and unsized:
            which = ""
            if len(unsized) < len(self.rates):
                names = {MECHANISM_NAMES.get(str(rate.mechanism), "the stated rate") for rate in unsized}
                which = f" for {listed(sorted(names))} too"
            remedy = f"counts by multiplicity{which}, from group-errors; they set a floor that no scrubbing lowers"
            found.append(Omission("multiple-cell upsets", remedy))
        lacks_orbit = any(rate.variation in ("unknown", "trapped") and not self._orbit_of(rate) for rate in self.rates)
        if lacks_orbit or (self._along and not ap8_version()):
            found.append(Omission("the mean square along the orbit", "a spectrum that names its orbit, or --orbit"))
        return found
