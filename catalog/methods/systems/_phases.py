"""The phases of a mission."""

import re
from dataclasses import dataclass
from typing import Self

from sercat.catalog.kinds.dataset import Dataset

_PHASE = re.compile(r"([^=]+)=(?:([0-9]*\.?[0-9]+):)?(.+)")


@dataclass(frozen=True)
class Phase:
    """`refs` name its spectra as the user did. One that has only fluences has no days."""

    name: str
    days: float | None
    refs: list[str]
    spectra: tuple[Dataset, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (parts := _PHASE.fullmatch(text)):
            raise ValueError(f'--phase "{text}": write NAME=DAYS:SPECTRUM+SPECTRUM, or NAME=SPECTRUM for a solar event')
        return cls(
            parts[1].strip(), float(parts[2]) if parts[2] else None, [ref.strip() for ref in parts[3].split("+")]
        )
