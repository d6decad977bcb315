"""The same strikes at transistor level and in the gate-level simulator."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices, Mask
from sercat.models.batches import Progress, run_batches
from sercat.models.errors import InputError
from sercat.models.logic import transients
from sercat.models.logic.binding import Design
from sercat.models.logic.frontier import empty_frontier
from sercat.models.logic.graph import WORD_BITS, Circuit, Words
from sercat.models.logic.masking import observable
from sercat.models.logic.timing import WIRE_FF_PER_PIN, Timing, loads_fF
from sercat.models.logic.vectors import drawn_bits, settled
from sercat.models.spice.characterising import STRIKE_PS, Hit, pulses_ps
from sercat.models.spice.decks import Bench, Deck, Simulator

MOST_DECK_GATES = 3000
UNMASKED_SHARE = 0.8
_WORDS, _SETTLING_PS, _NEVER_AGAIN_PS = 8, 150.0, 1e6


def unpacked(words: Words) -> Mask:
    return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little").astype(bool)


def cone_of(circuit: Circuit, gate: int) -> list[int]:
    """The nodes that a gate leads to, with itself."""
    found, waiting = {gate}, [gate]
    while waiting:
        waiting += (new := [node for node in circuit.fanout_of(waiting.pop()) if node not in found])
        found.update(new)
    return sorted(found)


def latest_arrival_ps(circuit: Circuit, timing: Timing, gate: int) -> float:
    arrival_ps = {gate: 0.0}
    for node in cone_of(circuit, gate)[1:]:
        edges = enumerate(circuit.fanin_of(node), circuit.graph.fanin_start[node])
        arrival_ps[node] = max(arrival_ps[s] + timing.delay_ps[edge].max() for edge, s in edges if s in arrival_ps)
    return max(arrival_ps.values())


class Shot(NamedTuple):
    """One strike, with the value of every node, and how long before the clock it comes."""

    gate: int
    values: Mask
    charge_fC: float
    lead_ps: float


def deck_for(circuit: Circuit, bench: Bench, shot: Shot) -> tuple[str, list[int]]:
    """The gates that the strike can reach, all that feed them, and their flip-flops; and the nets that those watch.

    Only the values of the sources are set, so SPICE works out the logic for itself.
    """
    graph, cone = circuit.graph, cone_of(circuit, shot.gate)
    gates, waiting = set(cone), list(cone)
    while waiting:
        waiting += (new := [n for n in circuit.fanin_of(waiting.pop()) if n >= graph.first_gate and n not in gates])
        gates.update(new)
    if len(gates) > MOST_DECK_GATES:
        raise InputError(
            f"a strike on {circuit.gate_at(shot.gate).name} needs {len(gates):,} gates in SPICE, past the limit of"
            f" {MOST_DECK_GATES:,}: check a smaller circuit"
        )
    deck, readers = Deck(bench), np.bincount(graph.fanin, minlength=circuit.nodes) + graph.ends
    for node in sorted(gates):
        inputs = [f"n{n}" if n in gates else deck.level(shot.values[n]) for n in circuit.fanin_of(node)]
        deck.gate(circuit.gate_at(node).function, inputs, f"n{node}")
        deck.load(f"n{node}", max(readers[node], 1) * WIRE_FF_PER_PIN)
    ends = [node for node in cone if graph.ends[node]]
    for node in ends:
        for copy in range(graph.ends[node]):
            deck.flip_flop(f"n{node}", f"q{node}_{copy}")
        deck.saved += [f"n{node}", f"q{node}_0"]
    deck.saved.append(f"n{shot.gate}")
    deck.clock(edge_ps := STRIKE_PS + shot.lead_ps + 1)
    deck.strike(f"n{shot.gate}", bool(shot.values[shot.gate]), shot.charge_fC, STRIKE_PS + 1)
    return deck.text(edge_ps + _SETTLING_PS), ends


def _fired(circuit: Circuit, bench: Bench, simulator: Simulator, shot: Shot) -> dict[int, tuple[bool, bool]]:
    text, ends = deck_for(circuit, bench, shot)
    waves, half_V = simulator(text), bench.vdd_V / 2
    if any((waves.values[f"n{node}"][0] > half_V) != shot.values[node] for node in (shot.gate, *ends)):
        raise InputError("SPICE finds other logic values than the netlist has: check --models, --vdd-v and --length-nm")
    return {
        node: (
            waves.crossings_ps(f"n{node}", half_V).size > 0,
            (waves.values[f"q{node}_0"][-1] > half_V) != shot.values[node],
        )
        for node in ends
    }


def fire(
    circuit: Circuit, bench: Bench, simulator: Simulator, shots: Sequence[Shot], progress: Progress | None = None
) -> list[dict[int, tuple[bool, bool]]]:
    """For each shot and watched net: whether a pulse arrived, and whether it was latched."""
    return list(run_batches(partial(_fired, circuit, bench, simulator), shots, progress))


def own_pulses_ps(design: Design, bench: Bench, simulator: Simulator, shots: Sequence[Shot]) -> Floats:
    """The start and the width of each shot's pulse, from its gate alone with the load that it has in the circuit."""
    circuit, load_fF, hits = design.circuit, loads_fF(design, buffered=False), []
    for shot in shots:
        inputs = circuit.fanin_of(shot.gate)
        state = sum(int(shot.values[node]) << pin for pin, node in enumerate(inputs))
        hits.append(
            Hit(
                circuit.gate_at(shot.gate).function,
                len(inputs),
                state,
                max(load_fF[shot.gate], WIRE_FF_PER_PIN),
                shot.charge_fC,
            )
        )
    return pulses_ps(bench, simulator, hits)


class Comparison(NamedTuple):
    shots: list[Shot]
    width_ps: Floats
    in_spice: Mask
    fate: Indices


def compare(
    design: Design,
    timing: Timing,
    bench: Bench,
    simulator: Simulator,
    charges_fC: Sequence[float],
    strikes: int,
    rng: np.random.Generator,
    progress: Progress | None = None,
) -> Comparison:
    """Most strikes fall where logic does not mask them, and all shortly before the clock, so that many latch."""
    circuit, graph = design.circuit, design.circuit.graph
    words = settled(graph, drawn_bits(graph, _WORDS, rng))
    unmasked, values = np.flatnonzero(unpacked(observable(graph, words, empty_frontier(graph)))), unpacked(words)
    anywhere = rng.integers(graph.first_gate * values.shape[1], values.size, strikes)
    chosen = np.where(
        rng.random(strikes) < UNMASKED_SHARE, rng.choice(unmasked if unmasked.size else anywhere, strikes), anywhere
    )
    gates, vectors = np.divmod(chosen, _WORDS * WORD_BITS)
    shots = [
        Shot(g, values[:, v], q, 0.0)
        for g, v, q in zip(gates.tolist(), vectors, rng.choice(charges_fC, strikes).tolist(), strict=True)
    ]
    start_ps, width_ps = own_pulses_ps(design, bench, simulator, shots).T
    path_ps = np.array([latest_arrival_ps(circuit, timing, gate) for gate in gates.tolist()])
    lead_ps = (rng.random(strikes) * (start_ps + path_ps + 1.5 * width_ps) + timing.setup_ps.max().clip(0) / 2).round(1)
    shots = [shot._replace(lead_ps=lead) for shot, lead in zip(shots, lead_ps.tolist(), strict=True)]
    given = transients.Injections(
        gates[:, None].copy(), width_ps[:, None].copy(), vectors, _NEVER_AGAIN_PS - lead_ps + start_ps
    )
    fates = transients.inject(graph, timing, words, given, _NEVER_AGAIN_PS)
    latched = [any(held for _, held in nets.values()) for nets in fire(circuit, bench, simulator, shots, progress)]
    return Comparison(shots, width_ps, np.array(latched), fates.fate)
