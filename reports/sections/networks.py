"""The parts of a report that judge a network, and the gate-level simulator against SPICE."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sercat.catalog.kinds.logic.network import HELD_OUT, SINGLE_HELD_OUT, SINGLE_UNSEEN, UNSEEN
from sercat.catalog.kinds.table import Table
from sercat.catalog.review.evidence import CitedVersion, Evidence
from sercat.reports.plots.series import lines_plot
from sercat.reports.sections.parts import Part
from sercat.reports.tables import grid

_MEANINGS = {
    "product": "multiplies the pass probabilities of one path, with side inputs at 0.5",
    "paper": "is Song et al.'s network, with side inputs at 0.5",
    "zero-delay": "is a simulation without delays, and no network",
    "variant": "is fed that simulation, and owes its precision to it and not to its network",
    "paper-setting": "is Song et al.'s network with real signal probabilities, trained on single-path pairs",
    "real-product": "multiplies those probabilities, with no network",
}
_TWO_SETTINGS = {
    "Paper's setting, held out": ("paper-setting", SINGLE_HELD_OUT),
    "Paper's setting, unseen": ("paper-setting", SINGLE_UNSEEN),
    "At 0.5, all pairs, held out": ("paper", HELD_OUT),
    "At 0.5, all pairs, unseen": ("paper", UNSEEN),
}


class _ClassScore(NamedTuple):
    predictor: str
    tested_on: str
    top: float  # of the class
    samples: int
    precision: float | None
    recall: float | None


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _class_scores(network: Table) -> Iterator[_ClassScore]:
    scores = network.records("score")
    for row in range(scores.size):
        kind, tested_on, number, samples, predicted, correct = (
            scores.cell(name, row) for name in ("design", "tested_on", "class", "samples", "predicted", "correct")
        )
        yield _ClassScore(
            kind, tested_on, number / 10, int(samples), _share(correct, predicted), _share(correct, samples)
        )


def _precision_plots(scores: list[_ClassScore]) -> list[tuple[str, str]]:
    series: dict[str, dict[str, tuple[list[float], list[float]]]] = {}
    for score in scores:
        if score.precision is not None:
            classes, precisions = series.setdefault(score.tested_on, {}).setdefault(score.predictor, ([], []))
            classes.append(score.top)
            precisions.append(score.precision)
    return [  # sorted, so that a predictor has one colour in plots side by side
        (lines_plot(dict(sorted(some.items(), reverse=True)), ("Class", "Precision"), "", wide=False), f"On {where}.")
        for where, some in series.items()
    ]


def _meanings(scores: list[_ClassScore]) -> str:
    shown = {score.predictor for score in scores}
    return " ".join(f"“{kind}” {meaning}." for kind, meaning in _MEANINGS.items() if kind in shown)


def _on_all_pairs(scores: list[_ClassScore], network: Table, version: CitedVersion) -> Part:
    design, rows = network.cell("design", 0), dict[float, dict[str, object]]()
    for score in (score for score in scores if score.predictor == design):
        where = score.tested_on.split()[0].capitalize()
        rows.setdefault(score.top, {"Class": score.top}).update(
            {
                f"{where}: samples": score.samples,
                f"{where}: precision": score.precision,
                f"{where}: recall": score.recall,
            }
        )
    text = f"{_meanings(scores)} The table is of the {design} network. Labels come from {network.cell('labels', 0)}."
    tables = [grid(rows.values())] if rows else []
    return Part("Precision by class, on all pairs", version, _precision_plots(scores), tables, text, half=True)


def _in_the_papers_setting(single: list[_ClassScore], scores: list[_ClassScore], version: CitedVersion) -> Part:
    rows: dict[float, dict[str, object]] = {}
    for heading, key in _TWO_SETTINGS.items():
        for score in (score for score in scores if (score.predictor, score.tested_on) == key):
            precision = "none" if score.precision is None else f"{score.precision:.2f}"
            rows.setdefault(score.top, {"Class": score.top})[heading] = f"{precision} ({score.samples:,})"
    text = (
        f"{_meanings(single)} Pairs that several paths join are left out: the estimate single path share tells how"
        " many remain. The table sets that network beside the same one with side inputs at 0.5, on all pairs. It gives"
        " the precision, or none where a class was never predicted, and in brackets the class's samples."
    )
    title = "Precision by class, in the paper's setting"
    return Part(title, version, _precision_plots(single), [grid(rows.values())], text, half=True)


def _network(network: Table, version: CitedVersion) -> Iterator[Part]:
    scores, of_single_paths = list(_class_scores(network)), (SINGLE_HELD_OUT, SINGLE_UNSEEN)
    yield _on_all_pairs([score for score in scores if score.tested_on not in of_single_paths], network, version)
    if single := [score for score in scores if score.tested_on in of_single_paths]:
        yield _in_the_papers_setting(single, scores, version)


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
        yield from _network(dataset.table, evidence.versions[dataset.record.uid])
    for dataset in evidence.of_kind("spice")[-4:]:
        for record, draw in (("strike", _confusion), ("pulse", _pulses)):
            if (rows := dataset.table.records(record)).size:
                yield draw(rows, evidence.versions[dataset.record.uid])
