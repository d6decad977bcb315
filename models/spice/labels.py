"""Song et al.'s labels as they made them: the share of pulses that arrive in SPICE."""

from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.batches import Progress
from sercat.models.bpnn.paths import Pairs, joined, pairs_of
from sercat.models.bpnn.terrain import terrain_of
from sercat.models.logic.binding import Design
from sercat.models.logic.timing import Timing
from sercat.models.logic.vectors import even_bits, settled
from sercat.models.spice.checking import Shot, fire, latest_arrival_ps, own_pulses_ps, unpacked
from sercat.models.spice.decks import Bench, Simulator


class SpiceLabels(NamedTuple):
    """By pair: the mean width of its gate's pulses, and the share of them that arrived."""

    pairs: Pairs
    width_ps: Floats
    share: Floats


def label_in_spice(
    design: Design,
    timing: Timing,
    bench: Bench,
    simulator: Simulator,
    gates: Indices,
    charge_fC: float,
    vector_bits: int,
    rng: np.random.Generator,
    progress: Progress | None = None,
    real_signals: bool = False,
) -> SpiceLabels:
    circuit = design.circuit
    vectors = np.unique(unpacked(settled(circuit.graph, even_bits(circuit.graph, vector_bits, rng))).T, axis=0)
    shots = [Shot(gate, values, charge_fC, 0.0) for gate in gates.tolist() for values in vectors]
    width_ps = own_pulses_ps(design, bench, simulator, shots)[:, 1].reshape(gates.size, -1)
    until_ps = {g: 1.5 * latest_arrival_ps(circuit, timing, g) + width_ps.max() for g in gates.tolist()}
    fired = fire(circuit, bench, simulator, [shot._replace(lead_ps=until_ps[shot.gate]) for shot in shots], progress)
    pairs = joined(list(pairs_of(circuit.graph, terrain_of(circuit, timing, rng), gates, real_signals)))
    row = np.searchsorted(gates, pairs.gate)
    share = [
        np.mean([nets[end][0] for nets in fired[place * len(vectors) : (place + 1) * len(vectors)]])
        for place, end in zip(row.tolist(), pairs.end.tolist(), strict=True)
    ]
    return SpiceLabels(pairs, np.maximum(width_ps.mean(axis=1), 1)[row], np.array(share))
