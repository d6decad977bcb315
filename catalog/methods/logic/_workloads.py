"""A workload's signals as the inputs and states of a circuit, cycle by cycle."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sercat.catalog.common.findings import Code, Finding
from sercat.catalog.common.wording import counted, listed
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.rows import number_rows, text_rows
from sercat.models.arrays import Indices
from sercat.models.errors import InputError
from sercat.models.logic import signals
from sercat.models.logic.graph import Circuit, Levels
from sercat.models.logic.machine import UNKNOWN, complete, machine_of
from sercat.models.logic.vectors import shuffled_cycles

FEW_CYCLES = 200
_MOST_LEVELS = 10**9
_LEVEL_OF = {"0": 0, "1": 1, "L": 0, "H": 1, "l": 0, "h": 1}


def _plain(name: str) -> str:
    """Tools differ in their escapes, and in how they join the levels of a hierarchy."""
    return name.replace("\\", "").replace("/", ".")


class _Recording:
    """`bits` has the wave of each signal's bit, and its place from the least significant, by its name in a scope."""

    def __init__(self, workload: Dataset, inputs: list[str]) -> None:
        named, waves = workload.table.records("signal"), workload.table.records("wave")
        self.changes = dict(zip(waves.integers("wave").tolist(), text_rows(waves, "times levels"), strict=True))
        found = []
        for (scope, name), (wave, first, last) in zip(
            text_rows(named, "scope name"), number_rows(named, ["wave", "first_bit", "last_bit"]), strict=True
        ):
            step = 1 if first >= last else -1
            indices = [""] if np.isnan(first + last) else [f"[{i}]" for i in range(int(last), int(first) + step, step)]
            found += [(_plain(scope), _plain(name) + index, int(wave), place) for place, index in enumerate(indices)]
        wanted = set(map(_plain, inputs))
        scopes = Counter(scope for scope, name, _, _ in found if name in wanted)
        if not scopes:
            raise InputError(f"{workload.name} has none of the inputs {listed(inputs, 4)}. Dump the design's ports")
        self.found, self.scopes = found, [scope for scope, count in scopes.items() if count == max(scopes.values())]
        self.bits: dict[str, tuple[int, int]] = {}

    def choose_scope(self, other_nets: set[str]) -> None:
        """Of those with the most inputs, the design's own has the most of its other nets."""
        choices = [
            {
                f"{scope}.{name}"[len(top) + 1 :]: (wave, place)
                for scope, name, wave, place in self.found
                if f"{scope}.".startswith(f"{top}.") or not top
            }
            for top in self.scopes
        ]
        self.bits = max(reversed(choices), key=lambda bits: len(other_nets & bits.keys()))

    def wave(self, name: str) -> tuple[Indices, Levels]:
        """A value that is too short has zeros before it, or more of its own x."""
        wave, place = self.bits[_plain(name)]
        times, values = (text.split() for text in self.changes[wave])
        digits = (value[-1 - place] if place < len(value) else value[0].replace("1", "0") for value in values)
        return np.array(times, np.int64), np.array([_LEVEL_OF.get(digit, UNKNOWN) for digit in digits], np.uint8)

    def before(self, name: str, moments: Indices) -> Levels:
        times, levels = self.wave(name)
        return np.append(np.uint8(UNKNOWN), levels)[np.searchsorted(times, moments)]

    def has(self, name: str) -> bool:
        return _plain(name) in self.bits


def _moments(circuit: Circuit, recording: _Recording, inputs: list[str], name: str) -> Indices:
    """The edges of the busiest clock. With no clock at all, a cycle ends whenever an input changes."""
    clocks = sorted(circuit.storage.clocks) or [(net, True) for net in recording.bits if signals.is_clock(net)]
    edges = []
    for net, rises in (clock for clock in clocks if recording.has(clock[0])):
        times, levels = recording.wave(net)
        edges.append(times[1:][(levels[1:] == rises) & (levels[:-1] == (not rises))])
    if edges and (busiest := max(edges, key=len)).size:
        return np.asarray(busiest)
    if circuit.storage.stores:
        wanted = listed([net for net, _ in circuit.storage.clocks]) or "a signal called clk or clock"
        raise InputError(f"{name} has no edge of {wanted}, so its cycles are unknown. Dump the clock too")
    return np.unique(np.concatenate([recording.wave(net)[0] for net in inputs if recording.has(net)])) + 1


def _recorded_as(circuit: Circuit, recording: _Recording) -> Iterator[tuple[int, str, bool]]:
    """Each variable that is recorded, the name of its signal, and whether that is its inverse."""
    netlist, inverted = circuit.netlist, circuit.graph.inverted
    other_names = {
        pin.net: [f"{pin.name}/{pin.pin}"] for pin in netlist.flip_flop_pins if pin.role in ("state", "inverse")
    }
    for port, net in netlist.outputs.items():
        other_names.get(net, []).append(port)
    for net in (*netlist.inputs, *netlist.box_nets("output"), *other_names):
        if net in circuit.node_of and (name := next(filter(recording.has, [net, *other_names.get(net, ())]), None)):
            yield circuit.variable_of(net), name, bool(inverted[circuit.node_of[net]])


def _needed_inputs(circuit: Circuit) -> list[str]:
    used = (np.diff(circuit.graph.fanout_start) > 0) | (circuit.graph.ends > 0)
    return [net for net in circuit.netlist.inputs if used[circuit.node_of[net]] and net not in circuit.held]


def _warnings(circuit: Circuit, name: str, cycles: int, unknown: int, departures: Indices) -> Iterator[Finding]:
    if cycles < FEW_CYCLES:
        text = f"{name} has only {counted(cycles, 'cycle')}, which may not stand for the design's use"
        yield Finding(Code.SHORT_WORKLOAD, f"{text}. The interval holds nothing for that")
    if unknown:
        text = f"{name} leaves {counted(unknown, 'flip-flop')} of {len(circuit.storage.stores):,} out, or x at times"
        yield Finding(Code.WORKLOAD_INCOMPLETE, f"{text}: their states are simulated there, from a start at 0")
    if departed := [store.name for store, count in zip(circuit.storage.stores, departures, strict=True) if count]:
        yield Finding(
            Code.WORKLOAD_DEPARTS,
            f"in {name}, {listed(departed, 3)} take values that this netlist does not give them. Check that it is of"
            " the same design, with one clock, and that no --hold contradicts it",
        )


def under_workload(circuit: Circuit, workload: Dataset) -> tuple[Circuit, list[Finding]]:
    """Levels are those just before each clock edge. A black box's outputs are random where they are not recorded."""
    machine, netlist, inputs = machine_of(circuit), circuit.netlist, _needed_inputs(circuit)
    recording = _Recording(workload, netlist.inputs)
    recording.choose_scope({_plain(pin.net) for pin in netlist.flip_flop_pins} | set(map(_plain, netlist.outputs)))
    if missing := [net for net in inputs if not recording.has(net)]:
        raise InputError(f"{workload.name} lacks the input {listed(missing)}. Dump it too, or give it a --hold")
    moments = _moments(circuit, recording, inputs, workload.name)
    if moments.size * circuit.variables > _MOST_LEVELS:
        raise InputError(
            f"{workload.name} is too long for this design: dump {_MOST_LEVELS // circuit.variables:,} cycles"
        )
    trace, is_recorded = np.full((circuit.variables, moments.size), UNKNOWN, np.uint8), np.zeros(circuit.variables, int)
    for variable, name, is_inverse in _recorded_as(circuit, recording):
        levels = recording.before(name, moments)
        trace[variable], is_recorded[variable] = np.where(levels == UNKNOWN, UNKNOWN, levels ^ is_inverse), 1
    boxed = [variable for variable in map(circuit.variable_of, netlist.box_nets("output")) if not is_recorded[variable]]
    trace[boxed] = np.random.default_rng(0).integers(2, size=(len(boxed), moments.size))
    of_inputs = trace[[circuit.variable_of(net) for net in inputs]] == UNKNOWN
    if never := [net for net, is_x in zip(inputs, of_inputs.all(axis=1), strict=True) if is_x]:
        raise InputError(
            f"in {workload.name}, the input {listed(never)} is always x or z. Drive it, or give it a --hold"
        )
    unknown = int((trace[machine.first_state :] == UNKNOWN).any(axis=1).sum())
    departures = complete(circuit.graph, machine, trace, is_recorded.astype(np.intp))
    warnings = list(_warnings(circuit, workload.name, moments.size, unknown, departures * (not boxed)))
    if of_inputs.any():
        text = f"{workload.name} has an input at x or z in {counted(int(of_inputs.any(axis=0).sum()), 'cycle')}"
        warnings.append(Finding(Code.WORKLOAD_INCOMPLETE, f"{text}, where it counts as 0"))
    return replace(circuit, trace=trace, graph=circuit.graph._replace(workload=shuffled_cycles(trace))), warnings
