"""The estimates of two runs, side by side."""

from collections import Counter
from dataclasses import dataclass

from sercat.catalog.kinds.subject import Subject
from sercat.catalog.store.views import EstimateView


@dataclass(frozen=True)
class Side:
    estimate: str
    environment: str | None
    value: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Pair:
    subject: Subject
    quantity: str
    unit: str
    label: str | None
    old: Side | None
    new: Side | None
    ratio: float | None


def _what(estimate: EstimateView) -> tuple[Subject, str, str]:
    return estimate.subject, estimate.quantity, estimate.unit


def _side(estimate: EstimateView | None) -> Side | None:
    if estimate is None:
        return None
    return Side(estimate.estimate, estimate.environment, estimate.value, estimate.lower, estimate.upper)


def _pair(named: EstimateView, old: EstimateView | None, new: EstimateView | None) -> Pair:
    ratio = new.value / old.value if old and new and old.value and new.value is not None else None
    return Pair(named.subject, named.quantity, named.unit, named.label, _side(old), _side(new), ratio)


def paired_estimates(old: list[EstimateView], new: list[EstimateView]) -> list[Pair]:
    """Estimates of one subject and quantity pair off by label where that tells them apart, and else in order."""
    several = {what for side in (old, new) for what, count in Counter(map(_what, side)).items() if count > 1}

    def by_key(estimates: list[EstimateView]) -> dict[object, EstimateView]:
        seen, keyed = Counter[object](), dict[object, EstimateView]()
        for estimate in estimates:
            key = (_what(estimate), estimate.label if _what(estimate) in several else None)
            seen[key] += 1
            keyed[key, seen[key]] = estimate
        return keyed

    before, after = by_key(old), by_key(new)
    return [_pair(before.get(key) or after[key], before.get(key), after.get(key)) for key in before | after]
