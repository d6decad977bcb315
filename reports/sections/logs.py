"""What a log holds: the signatures, sizes and addresses of a tester's errors, and the times and places of upsets."""

import re
from collections.abc import Sequence

import numpy as np

from sercat.catalog.review.evidence import Evidence
from sercat.catalog.store.views import EstimateView
from sercat.models.space.anomaly import MAP_LATITUDES_DEG, MAP_LONGITUDES_DEG
from sercat.reports.plots.counts import address_map, bars_plot, days_plot
from sercat.reports.plots.series import lines_plot
from sercat.reports.plots.world import Shading, world_map
from sercat.reports.sections.parts import Part

Plots = list[tuple[str, str]]
_LEAST_DRAWN = 1e-4


def _of_errors(estimates: Sequence[EstimateView]) -> Plots:
    facts, plots = estimates[0].facts, []
    if facts.repeats:
        times, seen, chance = np.array(facts.repeats).T
        series = {
            "seen": (times.tolist(), seen.tolist()),
            "by chance": (times[chance > _LEAST_DRAWN].tolist(), chance[chance > _LEAST_DRAWN].tolist()),
        }
        line = (facts.most_by_chance + 0.5, "kept above")
        uri = lines_plot(series, ("Times that a signature recurs", "Signatures"), "xy", wide=False, line=line)
        plots.append((uri, "The signatures of all pairs within a read cycle, against chance."))
    sizes = ((re.fullmatch(r"events_(\d+)bit", estimate.quantity), estimate.value) for estimate in estimates)
    if by_size := {int(size[1]): events for size, events in sizes if size and events}:
        plots.append((bars_plot(by_size, ("Bits in an event", "Events")), "The sizes of the events."))
    caption = "Every flip by its address, stuck bits and bursts included. Upsets should fill it evenly."
    return [*plots, (address_map(np.array(facts.address_map), facts.words), caption)]


def _of_upsets(estimates: Sequence[EstimateView]) -> Plots:
    plots = []
    for facts in (estimate.facts for estimate in estimates):
        if facts.first_day:
            uri = days_plot(facts.first_day, facts.daily_events, facts.storm_days)
            plots.append((uri, "Events on each day, and their running sum. A steady rate gives a straight line."))
        if facts.places:
            flux, caption = np.array(facts.predicted), "Where the events were."
            shading = None
            if flux.any():
                shading = Shading(MAP_LONGITUDES_DEG, MAP_LATITUDES_DEG, flux, "Protons above 30 MeV (/cm²/s)")
                caption = f"Where the events were, over AP8's protons at {facts.predicted_at}, shifted for their drift."
            plots.append((world_map(shading, np.array(facts.places)), caption))
    return plots


def drawn(evidence: Evidence) -> list[Part]:
    parts = []
    for run in evidence.runs:
        own = [estimate for estimate in evidence.estimates if estimate.run == run.run]
        logs = [evidence.versions[link.uid] for link in run.inputs if link.role in ("errors", "upsets")]
        if logs and own and own[0].facts.address_map:
            others = f"With {len(logs) - 1} more of the same memory." if logs[1:] else ""
            parts.append(Part("Error log", logs[0], _of_errors(own), text=others, half=True))
        elif logs and (plots := _of_upsets(own)):
            parts.append(Part("Log of upsets", logs[0], plots))
    return parts
