"""The part of a report that shows charge collection: waveforms, failure curves and an error budget."""

import numpy as np

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.strike_histories import strikes_of
from sercat.catalog.review.evidence import Evidence
from sercat.catalog.store.views import EstimateView
from sercat.models.collection.history import TIME_EDGES_NS
from sercat.reports.formatting import shown, unit_of_rate
from sercat.reports.plots.series import Dot, dots_plot, lines_plot
from sercat.reports.sections.parts import Part

_MOST_WAVEFORMS, _MOST_CURVES = 4, 6
_LARGEST_PULSES = 100


def _waveform(dataset: Dataset) -> list[tuple[str, str]]:
    strikes, edges_ns = strikes_of(dataset), np.array([0, *TIME_EDGES_NS])
    energy_MeV, history = list(strikes.histories.items())[-1]
    middles_ns, series = (edges_ns[1:] + edges_ns[:-1]) / 2, {}
    for number, name in list(enumerate(strikes.weights))[:_MOST_CURVES]:
        charge_fC = history.pulses.charge_fC[history.pulses.terminal == number]
        if charge_fC.size:
            largest_fC = charge_fC[np.argsort(-charge_fC.sum(axis=1))[:_LARGEST_PULSES]]
            current_uA = largest_fC.mean(axis=0)[:-1] / np.diff(edges_ns)
            series[name] = (middles_ns[current_uA > 0].tolist(), current_uA[current_uA > 0].tolist())
    caption = f"{strikes.label(energy_MeV)}: the mean of each terminal's {_LARGEST_PULSES} largest pulses."
    return [(lines_plot(series, ("Time (ns)", "Current (µA)"), "xy"), caption)] if series else []


def _curves(dataset: Dataset) -> list[tuple[str, str]]:
    """Alphas and nucleons apart, since their probabilities are of different things."""
    table, plots = dataset.table, []
    groups = table.groups(["source", "energy_MeV"], np.flatnonzero(table.numbers("probability") > 0))
    for is_beam, given in ((False, "an alpha reaches the silicon"), (True, "a nucleon crosses the chip")):
        own = [rows for rows in groups if bool(table.cell("energy_MeV", rows[0])) == is_beam]
        series = {
            table.cell("source", rows[0]) + (f", {table.cell('energy_MeV', rows[0]):g} MeV" if is_beam else ""): (
                table.numbers("qcrit_fC")[rows].tolist(),
                table.numbers("probability")[rows].tolist(),
            )
            for rows in own[:: -(-len(own) // _MOST_CURVES) or 1]
        }
        if series:
            nominal = table.numbers("qcrit_fC")[table.numbers("over_nominal") == 1][:1].tolist()
            line = (nominal[0], "this circuit") if nominal else None
            plot = lines_plot(series, ("Critical charge (fC)", "Failure probability"), "xy", line=line)
            plots.append((plot, f"Of {table.cell('failures', 0):g} or more failures, given that {given}."))
    return plots


def drawn(evidence: Evidence) -> list[Part]:
    found = [("Failure curve", dataset, _curves) for dataset in evidence.of_kind("curve")[-1:]]
    found += [("Waveforms", dataset, _waveform) for dataset in evidence.of_kind("strikes")[-_MOST_WAVEFORMS:]]
    parts = (Part(title, evidence.versions[dataset.record.uid], draw(dataset)) for title, dataset, draw in found)
    return [part for part in parts if part.plots]


def budget_plot(estimates: list[EstimateView]) -> str | None:
    """Each source's rate beside their sum."""
    sources = [estimate for estimate in estimates if estimate.quantity == "source_rate"]
    if len(sources) < 2 or len({shown(source)[1] for source in sources}) > 1:
        return None
    dots = [Dot(str(source.label), "source", shown(source)[0]) for source in sources]
    dots += [Dot("all", "sum", shown(estimate)[0]) for estimate in estimates if estimate.quantity == "rate"]
    unit = unit_of_rate(sources[0])
    limits = [(allowed / unit.per_day, "limit") for e in estimates if (allowed := e.facts.allowed_per_bit_day)]
    return dots_plot(dots, f"Rate ({unit.name})", next(iter(limits), None))
