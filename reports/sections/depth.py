"""How a heavy-ion rate depends on the sensitive depth, which a test does not measure."""

import math
from typing import Any

from sercat.catalog.qualification.assessment import Assessment
from sercat.reports.formatting import number, shown, unit_of_rate
from sercat.reports.plots.series import lines_plot

_MOST_PLOTS = 6


def depth_plots(assessment: Assessment) -> list[tuple[str, str]]:
    """Each with its caption, for the verdicts of the least margin."""
    rates = assessment.evidence.rates
    scans = {(r.subject, r.environment, r.stale): r.facts.rate_by_depth for r in rates if r.facts.rate_by_depth}
    judged = {
        part.estimate: (part, scan)
        for verdict in sorted(assessment.verdicts, key=lambda verdict: verdict.margin or math.inf)
        if verdict.status or not verdict.solar_event
        for part in verdict.parts
        if part.facts.depth_um and (scan := scans.get((part.subject, part.environment, part.stale)))
    }
    plots = []
    for part, scan in list(judged.values())[:_MOST_PLOTS]:
        unit, depth_um = unit_of_rate(part), part.facts.depth_um
        series: dict[str, tuple[list[Any], list[float]]] = {
            part.method: ([depth for depth, _ in scan], [rate / unit.per_day for _, rate in scan]),
            f"judged, {number(depth_um)} µm": ([depth_um], [(part.value or 0.0) / unit.per_day]),
        }
        uri = lines_plot(series, ("Sensitive depth (µm)", f"Rate ({shown(part)[1]})"), "xy", wide=len(judged) == 1)
        plots.append((uri, f"{part.subject} in {part.environment}: the rate against the assumed depth."))
    return plots
