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
    nets = [gate.net for gate in circuit.gates]
    order = np.array(sorted(range(len(nets)), key=nets.__getitem__), np.intp)
    order = order[np.argsort(-score[order], kind="stable")]
    gates = [circuit.gates[place] for place in order.tolist()]  # an array of text is slow to sort or to reorder
    numbers = {"share": ratio(score, float(score.sum())), **columns}
    return {
        "gate": texts([gate.name for gate in gates]),
        "net": texts([gate.net for gate in gates]),
        "cell": texts([gate.cell or gate.function.partition(" ")[0] for gate in gates]),
        **{name: rounded(column.astype(float))[order] for name, column in numbers.items()},
        "rank": np.arange(1.0, order.size + 1),
    }
