"""The highest rate that a requirement allows."""

import re
from dataclasses import dataclass
from typing import Self

from sercat.models import units
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Limit:
    value: float
    unit: units.RateUnit

    @classmethod
    def parse(cls, text: str, option: str = "--limit") -> Self:
        parts = re.fullmatch(
            r"\s*([0-9]*\.?[0-9]+(?:[eE][+-]?[0-9]{1,2})?)\s*((?![0-9,.]\S*\s|[eE][+-]?[0-9]|[0-9.]+$)\S.*)", text
        )
        if not parts or float(parts[1]) <= 0:
            raise InputError(
                f'{option} "{text}" needs a number above zero and its unit, such as "500 FIT/Mbit" or "1e-7 /bit/day"'
            )
        try:
            return cls(float(parts[1]), units.rate_unit(parts[2]))
        except InputError as error:
            raise InputError(f"{option}: {error}") from None

    @property
    def per_day(self) -> float:
        return self.value * self.unit.per_day

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit.name}"
