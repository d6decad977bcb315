"""The rows of a `sensitivity`."""

from collections.abc import Mapping

import numpy as np

from sercat.catalog.kinds.table import Column, rounded, texts
from sercat.models.arrays import Floats, Indices
from sercat.models.logic.graph import Circuit


def ratio(part: Floats | Indices, whole: Floats | Indices | float) -> Floats:
    """Empty where there is nothing to divide by."""
    return np.asarray(part / np.where(np.greater(whole, 0), whole, np.nan))


def gate_columns(circuit: Circuit, score: Floats, columns: Mapping[str, Column]) -> dict[str, Column]:
    """The gates in falling order of their score, and then by name."""
    nets = texts(gate.net for gate in circuit.gates)
    order = np.argsort(nets)
    order = order[np.argsort(-score[order], kind="stable")]
    unordered = {
        "gate": texts(gate.name for gate in circuit.gates),
        "net": nets,
        "cell": texts(gate.cell or gate.function.split()[0] for gate in circuit.gates),
        "share": rounded(ratio(score, float(score.sum()))),
        **{name: rounded(column.astype(float)) for name, column in columns.items()},
    }
    return {name: column[order] for name, column in unordered.items()} | {"rank": np.arange(1.0, order.size + 1)}
