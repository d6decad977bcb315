"""The range and the ticks of an axis."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_MOST_TICKS = 8
_LOG_MARGIN, _LINEAR_MARGIN = 1.6, 0.05


@dataclass(frozen=True)
class Scale:
    """From `start` to `end`, which may lie either way round. `ticks` are labels by value."""

    start: float
    end: float
    ticks: dict[float, str]
    is_log: bool = False

    def share(self, value: float) -> float:
        """Of the way along the axis. A logarithmic one has zero far off its start."""
        if self.is_log:
            return (math.log(max(value, 1e-300)) - math.log(self.start)) / (math.log(self.end) - math.log(self.start))
        return (value - self.start) / (self.end - self.start)


def tick_text(value: float) -> str:
    """
    >>> [tick_text(value) for value in (0, 0.05, 2e-7, 2.5e6)]
    ['0', '0.05', '2e-7', '2.5e6']
    """
    if value == 0 or 0.01 <= abs(value) < 1e5:
        return f"{value:.8g}"
    mantissa, _, exponent = f"{value:.6e}".partition("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def logarithmic(values: Iterable[float]) -> Scale:
    """
    >>> list(logarithmic([1, 10]).ticks.values()), list(logarithmic([1e-3, 1e12]).ticks.values())[:3]
    (['1', '2', '5', '10'], ['0.01', '1', '100'])
    """
    positive = [value for value in values if 1e-290 < value < 1e290] or [1.0]
    low, high = min(positive) / _LOG_MARGIN, max(positive) * _LOG_MARGIN
    first, last = math.floor(math.log10(low)), math.floor(math.log10(high))
    stride = max(math.ceil((last - first) / _MOST_TICKS), 1)
    exponents = (exponent for exponent in range(first, last + 1) if exponent % stride == 0)
    ticks = (float(f"{m}e{exponent}") for exponent in exponents for m in ((1, 2, 5) if high < 100 * low else (1,)))
    return Scale(low, high, {tick: tick_text(tick) for tick in ticks if low <= tick <= high}, is_log=True)


def linear(values: Iterable[float], from_zero: bool = False) -> Scale:
    """
    >>> list(linear([3, 58], from_zero=True).ticks.values())
    ['0', '10', '20', '30', '40', '50', '60']
    """
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    low, high = 0.0 if from_zero else min(finite), max(finite)
    span = high - low if high - low > 1e-6 * abs(high) else abs(high) or 1.0
    low, high = 0.0 if from_zero else low - _LINEAR_MARGIN * span, high + _LINEAR_MARGIN * span
    power = 10.0 ** math.floor(math.log10((high - low) / _MOST_TICKS))
    step = next(m * power for m in (1, 2, 5, 10, 20) if (high - low) / (m * power) <= _MOST_TICKS)
    ticks = (number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1))
    return Scale(low, high, {tick: tick_text(tick) for tick in ticks})


def categories(names: Sequence[str], downwards: bool = False) -> Scale:
    """The first is at 0, the next at 1, and so on."""
    ends = -0.6, len(names) - 0.4
    return Scale(*(ends[::-1] if downwards else ends), {float(place): name for place, name in enumerate(names)})
