"""A number with its uncertainty."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Interval:
    """A value and its bounds. An upper limit has no value; a bare number has no bounds."""

    value: float | None
    lower: float | None = None
    upper: float | None = None

    def scaled(self, factor: float) -> Self:
        return type(self)(*(x if x is None else x * factor for x in (self.value, self.lower, self.upper)))
