"""Observed rates with their counting intervals."""

from collections.abc import Mapping
from typing import Any

from sercat.models.statistics.interval import Interval
from sercat.models.statistics.poisson import pooled_cross_section
from sercat.models.units import HOURS_PER_DAY


def observed_rate(comparison: Mapping[str, Any]) -> Interval:
    """Per day, from a row of `comparisons` with its observation's hours and bits."""
    events, hours, observed = (comparison["observed_events"], comparison["observed_hours"], comparison["observed"])
    if events is None or hours is None:
        return Interval(observed)
    counted, _ = pooled_cross_section(events, (comparison["observed_bits"] or 1) * hours / HOURS_PER_DAY)
    return counted.scaled(observed / counted.value) if observed and counted.value else counted
