"""Limits on rates, by effect."""

from collections.abc import Sequence

from sercat.catalog.common.rate_limit import Limit
from sercat.catalog.kinds.effects import OF_DEVICE, usual_name
from sercat.models.errors import InputError


def limits_by_effect(texts: Sequence[str], option: str = "--limit") -> dict[str | None, Limit]:
    """The key None has the one that names no effect."""
    limits: dict[str | None, Limit] = {}
    for text in texts:
        named, _, rate = text.rpartition(":")
        effect, limit = usual_name(named.strip().upper()) or None, Limit.parse(rate, option)
        if effect in OF_DEVICE and limit.unit.per_bit:
            raise InputError(
                f'{option} "{text}": {effect} belongs to the whole device. Give a unit such as /day or FIT'
            )
        if effect in limits:
            raise InputError(f'{option} is given twice for the same effects. Name an effect, as in "SEL: 1e-5 /day"')
        limits[effect] = limit
    return limits
