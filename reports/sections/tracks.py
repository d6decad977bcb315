"""The rate along an orbit: over a map, and in time."""

import numpy as np

from sercat.catalog.kinds.table import Table
from sercat.catalog.review.evidence import Evidence
from sercat.models.units import SECONDS_PER_HOUR
from sercat.reports.formatting import number
from sercat.reports.plots.series import lines_plot
from sercat.reports.plots.world import Shading, world_map
from sercat.reports.sections.parts import Part

_MOST_CASES, _SHOWN_STEPS = 4, 2048


def _plots(track: Table, device: str, effect: str) -> list[tuple[str, str]]:
    own = (track.text("device") == device) & (track.text("effect") == effect)
    mapped, steps = (np.flatnonzero(own & (track.text("record") == record)) for record in ("map", "step"))
    rate, steps = track.numbers("trapped_rate") + track.numbers("cosmic_rate"), steps[:_SHOWN_STEPS]
    label = f"Rate ({track.cell('unit', steps[0]).removeprefix('1')})"
    longitudes_deg, column = np.unique(track.numbers("longitude_deg")[mapped], return_inverse=True)
    latitudes_deg, row = np.unique(track.numbers("latitude_deg")[mapped], return_inverse=True)
    shading = Shading(longitudes_deg, latitudes_deg, np.zeros((latitudes_deg.size, longitudes_deg.size)), label)
    shading.values[row, column] = rate[mapped]
    hours = np.cumsum(track.numbers("duration_s")[steps]) / SECONDS_PER_HOUR
    return [
        (
            world_map(shading),
            f"{device}, {effect}: at {number(track.cell('altitude_km', mapped[0]))} km, over the latitudes flown.",
        ),
        (
            lines_plot({"": (hours.tolist(), rate[steps].tolist())}, ("Time (hours)", label), "y"),
            f"{device}, {effect}: the first sixteen revolutions.",
        ),
    ]


def drawn(evidence: Evidence) -> list[Part]:
    parts = []
    for track in evidence.of_kind("track"):
        table = track.table
        cases = list(dict.fromkeys(zip(table.text("device").tolist(), table.text("effect").tolist(), strict=True)))
        cases = [case for case in cases if evidence.concerns(case[0])]
        plots = [plot for case in cases[:_MOST_CASES] for plot in _plots(table, *case)]
        text = f"{track.record.source}." + (f" The first {_MOST_CASES} cases are drawn." if cases[_MOST_CASES:] else "")
        if plots:
            parts.append(Part("Along the orbit", evidence.versions[track.record.uid], plots, text=text))
    return parts
