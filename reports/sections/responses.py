"""The part of a report that shows a simulated response."""

import numpy as np

from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.devices.response import ELEMENTS
from sercat.catalog.kinds.devices.response_tables import response_of
from sercat.catalog.review.evidence import Evidence
from sercat.models.arrays import Floats
from sercat.reports.plots.series import lines_plot
from sercat.reports.sections.parts import Part

_MOST_RESPONSES = 4
_USUAL_CHARGES_FC = (0.2, 1.0, 5.0, 20.0)
_LEAST_SHARE_DRAWN = 0.1


def _nearest(charges_fC: Floats, wanted_fC: float) -> int:
    return int(np.abs(np.log(charges_fC / wanted_fC)).argmin())


def _where_positive(x: Floats, y: Floats) -> tuple[list[float], list[float]]:
    return x[y > 0].tolist(), y[y > 0].tolist()


def _shares_plot(dataset: Dataset, charge_fC: float, energy_label: str) -> list[tuple[str, str]]:
    table = dataset.table
    rows = (table.numbers("qcrit_fC") == charge_fC) & (table.numbers("sigma_cm2_per_bit") > 0)
    columns = {name: f"share_{name}" for name in ELEMENTS} | {"multiple-cell upsets": "multiple_cell_share"}
    shares = {name: np.nan_to_num(table.numbers(column)[rows]) for name, column in columns.items()}
    series = {
        name: (table.numbers("energy_MeV")[rows].tolist(), share.tolist())
        for name, share in shares.items()
        if share.max(initial=0) > (_LEAST_SHARE_DRAWN if name in ELEMENTS else 0)
    }
    caption = (
        f"At {charge_fC:g} fC: the ions that cause over a tenth of the upsets at some energy, and multiple-cell upsets."
    )
    return [(lines_plot(series, (energy_label, "Share of the upsets"), "x"), caption)] if series else []


def _plots(dataset: Dataset, fitted_fC: list[float]) -> list[tuple[str, str]]:
    response, sigma_label = response_of(dataset), "Cross section (cm²/bit)"
    if response.energy_MeV.size == 1:
        series = {f"{response.energy_MeV[0]:g} MeV": _where_positive(response.qcrit_fC, response.sigma_cm2[0])}
        return [(lines_plot(series, ("Critical charge (fC)", sigma_label), "xy"), "Simulated, at one energy.")]
    shown = _nearest(response.qcrit_fC, float(np.median(fitted_fC or [1.0])))
    columns = sorted({shown, *(_nearest(response.qcrit_fC, charge) for charge in _USUAL_CHARGES_FC)})
    series = {
        f"{response.qcrit_fC[c]:.3g} fC": _where_positive(response.energy_MeV, response.sigma_cm2[:, c])
        for c in columns
    }
    energy_label = f"{dataset.table.cell('particle', 0).capitalize()} energy (MeV)"
    plot = lines_plot(series, (energy_label, sigma_label), "xy")
    return [
        (plot, "Simulated, for several critical charges."),
        *_shares_plot(dataset, response.qcrit_fC[shown], energy_label),
    ]


def drawn(evidence: Evidence) -> list[Part]:
    def fitted_fC(uid: str) -> list[float]:
        runs = {run.run for run in evidence.runs if any(link.uid == uid for link in run.inputs)}
        fitted = [e.value for e in evidence.estimates if e.quantity == "q_fit" and e.run in runs and e.value]
        own = (e.facts.qcrit_fC for e in evidence.estimates if e.run == evidence.versions[uid].run)
        return fitted or list(filter(None, own))

    return [
        Part("Response", evidence.versions[dataset.record.uid], _plots(dataset, fitted_fC(dataset.record.uid)))
        for dataset in evidence.of_kind("response")[-_MOST_RESPONSES:]
    ]
