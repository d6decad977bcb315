"""A rate from a curve, with the interval that the curve's fit gives."""

from collections.abc import Callable
from typing import Any

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.kinds.dataset import RowsRead
from sercat.catalog.kinds.measured.curves import Curve
from sercat.catalog.runs.rates import rate_estimate
from sercat.catalog.runs.results import Estimate
from sercat.models.arrays import Floats
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.weibull import Weibull

NO_INTERVAL = Finding(Code.NO_INTERVAL, "the fit is bare numbers, with no uncertainty, so the rate has no interval")

Extremes = Callable[[Floats], tuple[float, float]]


def extremes_of(rate: Callable[[Weibull], float]) -> Extremes:
    """For a rate that is cheap enough to work out for every curve of a region."""

    def extremes(region: Floats) -> tuple[float, float]:
        rates = [rate(Weibull(*row)) for row in region.tolist()]
        return min(rates), max(rates)

    return extremes


def curve_rate(
    curve: Curve, rate_per_day: float, extremes: Extremes, warnings: list[Finding], **fields: Any
) -> Estimate:
    """With the warnings of the curve's fit."""
    region, warnings = curve.region, [*warnings, *curve.dataset.caveats([curve.row])]
    if region is None:
        interval = Interval(rate_per_day)
        warnings.append(NO_INTERVAL)
    else:
        least, greatest = extremes(region)
        interval = Interval(rate_per_day, min(least, rate_per_day), max(greatest, rate_per_day))
    return rate_estimate(
        fields.pop("subject", curve.subject),
        curve.per_bit,
        interval,
        confidence=curve.cell("confidence"),
        bits=curve.bits,
        warnings=warnings,
        rows_read=[RowsRead(curve.dataset, [curve.row])],
        details={"curve": None if curve.is_from_ions else type(curve.function).__name__, **fields.pop("details", {})},
        **fields,
    )
