"""A trained network as the rows of its kind, and the estimates that tell how good one is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sercat.catalog.common.findings import Code, Finding, caveats_cell
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.logic.network import UNSEEN
from sercat.catalog.kinds.rows import columns_of
from sercat.catalog.kinds.subject import Subject
from sercat.catalog.kinds.table import Table
from sercat.catalog.methods.logic._designs import device_of
from sercat.catalog.runs.results import Estimate
from sercat.models.bpnn.judging import Score
from sercat.models.bpnn.network import CLASSES, Network, Weights
from sercat.models.bpnn.predictors import INPUT_NAMES, PAPER_SETTING, Predictor
from sercat.models.errors import InputError
from sercat.models.statistics.interval import Interval

LABELS = "sercat's gate-level simulator, where the paper used SPICE"


def network_table(
    design: str,
    network: Network,
    netlists: Sequence[Dataset],
    scores: Mapping[tuple[str, str], Score],
    caveats: list[Finding],
) -> Table:
    """`scores` are by predictor, and by what it was tested on. Units count from 1, and the bias comes from unit 0."""
    weights = (
        (layer, (before + 1) % len(matrix), unit + 1, weight)
        for layer, matrix in zip(Weights._fields, network.weights, strict=True)
        for (before, unit), weight in np.ndenumerate(matrix)
    )
    counts = (
        (*key, number, *row) for key, score in scores.items() for number, row in enumerate(np.transpose(score), 1)
    )
    return Table.of_records(
        {
            "network": columns_of("design labels caveats", [(design, LABELS, caveats_cell(caveats))]),
            "circuit": columns_of("name netlist_sha256", ((d.record.first_name, d.record.sha256) for d in netlists)),
            "input": columns_of("name mean scale highest", zip(INPUT_NAMES[design], *network[:3], strict=True)),
            "weight": columns_of("layer from_unit to_unit weight", weights),
            "score": columns_of("design tested_on class samples predicted correct", counts),
        }
    )


def predictor_of(dataset: Dataset) -> Predictor:
    design, inputs, rows = (
        dataset.table.cell("design", 0),
        dataset.table.records("input"),
        dataset.table.records("weight"),
    )
    is_hidden, before, unit = rows.text("layer") == "hidden", rows.integers("from_unit"), rows.integers("to_unit")
    hidden, matrices = int(unit[is_hidden].max(initial=0)), []
    for own, shape in ((is_hidden, (inputs.size + 1, hidden)), (~is_hidden, (hidden + 1, CLASSES))):
        place = (before[own] - 1) % shape[0] * shape[1] + unit[own] - 1
        if tuple(inputs.text("name").tolist()) != INPUT_NAMES.get(design) or not np.array_equal(
            np.sort(place), np.arange(np.prod(shape))
        ):
            raise InputError(f"{dataset.name} lacks weights, or has other inputs than its design: train it again")
        matrices.append(rows.numbers("weight")[own][np.argsort(place)].reshape(shape))
    mean, scale, highest = map(inputs.numbers, ("mean", "scale", "highest"))
    return Predictor(design, Network(mean, scale, highest, Weights(*matrices)))


def in_sample_marks(network: Dataset, netlist: Dataset) -> list[Finding]:
    """By content; or by name, since another format of one circuit has other content."""
    circuits, device = network.table.records("circuit"), device_of(netlist)
    names = [name.removesuffix("-netlist") for name in circuits.text("name").tolist()]
    was_seen = netlist.record.sha256 in circuits.text("netlist_sha256").tolist() or device in names
    return [Finding(Code.IN_SAMPLE, f"in-sample: the network was trained on {device}")] if was_seen else []


def label_of(kind: str, tested_on: str) -> str:
    """The network of the paper's setting is outside that setting on all pairs, and its label must not hide that."""
    if kind == PAPER_SETTING and tested_on in (UNSEEN, "left out", "SPICE"):
        return f"{kind} stretched to all pairs, {tested_on}"
    return f"{kind}, {tested_on}"


def mean_precision(kind: str, tested_on: str, score: Score, subject: Subject, **details: object) -> Estimate:
    label = ", ".join([label_of(kind, tested_on), *(f"{name} {value}" for name, value in details.items())])
    details |= {"predictor": kind, "tested_on": tested_on, "samples": int(score.samples.sum())}
    details["accuracy"] = float(score.correct.sum() / score.samples.sum())
    return Estimate(subject, "mean_precision", Interval(score.mean_precision), "1", label=label, details=details)


def by_class(kind: str, tested_on: str, score: Score, subject: Subject) -> Iterator[Estimate]:
    """Eq. 10, and recall. A class with nothing to divide by has none."""
    whole = mean_precision(kind, tested_on, score, subject)
    for number, (samples, predicted, correct) in enumerate(np.transpose(score).tolist(), 1):
        details = {
            "predictor": kind,
            "tested_on": tested_on,
            "class": number / CLASSES,
            "samples": samples,
            "predicted": predicted,
        }
        for quantity, count in (("precision", predicted), ("recall", samples)):
            if count:
                label = f"{whole.label}, class {number / CLASSES:g} of {samples:,} samples"
                yield replace(
                    whole, quantity=quantity, interval=Interval(correct / count), label=label, details=details
                )
