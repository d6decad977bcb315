"""A reason, given by the user, for which a gap need not be closed by a test."""

import re
from dataclasses import dataclass
from typing import Self

from sercat.catalog.common.wording import listed
from sercat.catalog.kinds.effects import split_effect
from sercat.catalog.kinds.mechanisms import MECHANISM_NAMES, SPELLINGS, plain
from sercat.models.errors import InputError

_NO_MECHANISM = "none"


def _mechanism_and_part(name: str) -> tuple[str, str] | None:
    """The part is what narrows a gap, such as "above 14 mev"."""
    for mechanism, words in SPELLINGS.items():
        if found := re.fullmatch(rf"(?:{words})(?P<part> above .+| \(.+\))?", plain(name)):
            return mechanism, (found["part"] or "").strip()
    return None


@dataclass(frozen=True)
class Waiver:
    """It covers every effect, mechanism or part of one that it does not name."""

    name: str
    reason: str
    effect: str | None
    mechanism: str | None
    part: str

    @classmethod
    def parse(cls, text: str, of_system: bool = False) -> Self:
        """That of a system may also give the first words of any other gap."""
        name, _, reason = (piece.strip() for piece in text.partition(":"))
        if not reason:
            raise InputError(f'--waive "{text}" needs its reason, as in "alpha: low-alpha mould compound"')
        effect, rest = split_effect(name)
        if effect and not rest:
            return cls(name, reason, effect, None, "")
        if named := _mechanism_and_part(rest):
            return cls(name, reason, effect, *named)
        if of_system:
            return cls(name, reason, None, _NO_MECHANISM, "")
        raise InputError(
            f'--waive "{text}": name a gap as the verdict does, an effect such as SEFI, or both.'
            f" The mechanisms are {listed(list(MECHANISM_NAMES.values()), 10)}"
        )

    def names(self, gap_name: str) -> bool:
        return self.mechanism == _NO_MECHANISM and bool(self.name) and plain(gap_name).startswith(plain(self.name))

    def covers(self, effect: str, mechanism: str | None, gap_name: str) -> bool:
        is_of_this_part = not self.part or plain(gap_name).endswith(self.part)
        return self.effect in (None, effect) and self.mechanism in (None, mechanism) and is_of_this_part
