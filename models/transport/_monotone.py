"""The monotone cubic through given points (PCHIP), as SciPy has it. SciPy's takes a third of a second to load, which
every qualification of a heavy-ion part would pay."""

import numpy as np

from sercat.models.arrays import Floats


def _inner_slope(widths: Floats, before: Floats, after: Floats) -> Floats:
    """A weighted harmonic mean of the two secants, and level at a turn."""
    weight_before, weight_after = widths[0] + 2 * widths[1], 2 * widths[0] + widths[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = (weight_before + weight_after) / (weight_before / before + weight_after / after)
    return np.where(np.sign(before) * np.sign(after) > 0, mean, 0.0)


def _end_slope(widths: Floats, outer: Floats, inner: Floats) -> Floats:
    """That of a parabola through the three outermost points, kept from overshooting."""
    slope = ((2 * widths[0] + widths[1]) * outer - widths[0] * inner) / widths.sum()
    overshoots = (np.sign(outer) != np.sign(inner)) & (np.abs(slope) > 3 * np.abs(outer))
    return np.where(np.sign(slope) != np.sign(outer), 0.0, np.where(overshoots, 3 * outer, slope))


class MonotoneCubic:
    """`values` has a row, of any shape, for each of three or more rising `knots`."""

    def __init__(self, knots: Floats, values: Floats) -> None:
        widths = np.diff(knots)
        secants = [rise / width for rise, width in zip(np.diff(values, axis=0), widths, strict=True)]
        self._knots, self._values = knots, values
        self._slopes = [
            _end_slope(widths[:2], secants[0], secants[1]),
            *(_inner_slope(widths[i : i + 2], secants[i], secants[i + 1]) for i in range(widths.size - 1)),
            _end_slope(widths[:-3:-1], secants[-1], secants[-2]),
        ]

    def at(self, x: float) -> Floats:
        i = min(max(int(np.searchsorted(self._knots, x)) - 1, 0), self._knots.size - 2)
        width = self._knots[i + 1] - self._knots[i]
        share = (x - self._knots[i]) / width
        from_start = (1 + 2 * share) * self._values[i] + share * width * self._slopes[i]
        from_end = (3 - 2 * share) * self._values[i + 1] - (1 - share) * width * self._slopes[i + 1]
        return np.asarray((1 - share) ** 2 * from_start + share**2 * from_end)
