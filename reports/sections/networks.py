"""The parts of a report that judge a network, and the gate-level simulator against SPICE."""

from collections.abc import Iterator

import numpy as np

from sercat.catalog.kinds.table import Table
from sercat.catalog.review.evidence import CitedVersion, Evidence
from sercat.reports.plots.series import lines_plot
from sercat.reports.sections.parts import Part
from sercat.reports.tables import grid


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _network(table: Table, version: CitedVersion) -> Part:
    scores, design = table.records("score"), table.cell("design", 0)
    rows: dict[float, dict[str, object]] = {}
    series: dict[str, dict[str, tuple[list[float], list[float]]]] = {}
    for row in range(scores.size):
        kind, tested_on, number, samples, predicted, correct = (
            scores.cell(name, row) for name in ("design", "tested_on", "class", "samples", "predicted", "correct")
        )
        if predicted:
            classes, precisions = series.setdefault(tested_on, {}).setdefault(kind, ([], []))
            classes.append(number / 10)
            precisions.append(correct / predicted)
        if kind == design:
            where, own = tested_on.split()[0].capitalize(), rows.setdefault(number, {"Class": number / 10})
            own |= {
                f"{where}: samples": int(samples),
                f"{where}: precision": _share(correct, predicted),
                f"{where}: recall": _share(correct, samples),
            }
    plots = [
        (lines_plot(some, ("Class", "Precision"), "", wide=False), f"On {where}.") for where, some in series.items()
    ]
    text = f"The table is of the {design} network. Its labels come from {table.cell('labels', 0)}."
    return Part("Precision by class", version, plots, [grid(rows.values())], text, half=True)


def _confusion(strikes: Table, version: CitedVersion) -> Part:
    in_spice, fate = strikes.text("in_spice"), strikes.text("fate")
    rows = (
        {"Gate-level simulator": name}
        | {
            f"SPICE: {theirs}": int(np.count_nonzero((fate == ours) & (in_spice == theirs)))
            for theirs in ("latched", "not latched")
        }
        for ours, name in (
            ("error", "latched"),
            *((mask, f"{mask} masking") for mask in ("timing", "electrical", "logical")),
            ("no transient", "too little charge"),
        )
    )
    return Part(
        "Strike by strike",
        version,
        [],
        [grid(rows)],
        "The view spice_strikes has each strike, and spice_decks the first one's deck.",
    )


def _pulses(pulses: Table, version: CitedVersion) -> Part:
    series = {
        "{}MOS, {:g} fF, {:g} C".format(
            pulses.cell("type", rows[0]).upper(), pulses.cell("load_fF", rows[0]), pulses.cell("temperature_C", rows[0])
        ): (
            pulses.numbers("charge_fC")[rows].tolist(),
            pulses.numbers("width_ps")[rows].tolist(),
        )
        for rows in pulses.groups(
            ["type", "load_fF", "temperature_C"], np.argsort(pulses.numbers("charge_fC"), kind="stable")
        )[:12]
    }
    plot = lines_plot(series, ("Charge (fC)", "Pulse width (ps)"), "")
    return Part("Pulses of one gate", version, [(plot, "The time for which the output is past half the supply.")])


def drawn(evidence: Evidence) -> Iterator[Part]:
    for dataset in evidence.of_kind("network")[-2:]:
        yield _network(dataset.table, evidence.versions[dataset.record.uid])
    for dataset in evidence.of_kind("spice")[-4:]:
        for record, draw in (("strike", _confusion), ("pulse", _pulses)):
            if (rows := dataset.table.records(record)).size:
                yield draw(rows, evidence.versions[dataset.record.uid])
