"""An ASSUMED cell for any function: round figures of a 45 nm process, and delays by logical effort.

Sutherland, Sproull and Harris, Logical Effort (1999), second-hand: a stage takes tau (p + load / C_inverter), where
p is the capacitance of its output's diffusion in units of an inverter's.
"""

from collections import Counter
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from sercat.models.logic.functions import MOST_STATE_INPUTS
from sercat.models.logic.library import EDGES, INTERNAL, Arc, Cell, Library, Pin, Window, Zone
from sercat.models.logic.stages import OUTPUT, Stage, input_names, stages_of
from sercat.models.logic.switches import GROUND, POWER, Transistor, every_state, zone_states


class Process(NamedTuple):
    tau_ps: float = 4.0
    inverter_fF: float = 1.6
    pitch_um: float = 0.19
    height_um: float = 1.4


GENERIC = Process()
_SHARE = {"n": 1 / 3, "p": 2 / 3}  # of an inverter's capacitance
_BAND = {"n": (0.07, 0.36), "p": (0.49, 0.93)}  # of the cell's height
_ZONE_PITCHES = 0.65
_SLEW_PER_DELAY = 1.5


def _diffusions(row: list[Transistor]) -> list[str]:
    """The nets along a row of transistors. Neighbours share a diffusion where they can."""
    nets: list[str] = []
    for switch in row:
        ends = [switch.source, switch.drain]
        nets += [ends[1 - ends.index(nets[-1])]] if nets and nets[-1] in ends else ends
    return nets


def _zones(stages: tuple[Stage, ...], inputs: int, process: Process) -> tuple[tuple[Zone, ...], int]:
    """The zones, and the cell's width in pitches. A wide cell keeps only those on its output."""
    transistors = [switch for stage in stages for switch in stage.transistors()]
    is_wide = inputs > MOST_STATE_INPUTS
    states = {"0": {OUTPUT: False}, "1": {OUTPUT: True}} if is_wide else every_state(transistors, input_names(inputs))
    rows = {type: _diffusions([switch for switch in transistors if switch.type == type]) for type in "pn"}
    zones = []
    for type, row in rows.items():
        bottom, top = (share * process.height_um for share in _BAND[type])
        for place, net in enumerate(row):
            left, right = ((place + 0.5 + side * _ZONE_PITCHES / 2) * process.pitch_um for side in (-1, 1))
            if net == OUTPUT or not (is_wide or net in (POWER, GROUND)):
                area_um2, box_um = (right - left) * (top - bottom), (left, bottom, right, top)
                zones.append(
                    Zone(type, net if net == OUTPUT else INTERNAL, area_um2, box_um, *zone_states(type, net, states))
                )
    return tuple(zones), max(map(len, rows.values()))


def _arc(unloaded: float, parasitic: float, process: Process) -> Arc:
    efforts = np.array([[0.0, 10.0]])
    delay_ps, slew_ps = process.tau_ps * (unloaded + efforts), process.tau_ps * _SLEW_PER_DELAY * (parasitic + efforts)
    return Arc(np.zeros(1), efforts[0] * process.inverter_fF, delay_ps, slew_ps)


@cache
def generic_cell(function: str, inputs: int, process: Process = GENERIC) -> Cell:
    stages, names = stages_of(function, inputs), input_names(inputs)
    gate_load: Counter[str] = Counter()
    drain_load: Counter[str] = Counter()
    for switch in (switch for stage in stages for switch in stage.transistors()):
        gate_load.update({switch.gate: _SHARE[switch.type] * switch.width})
        drain_load.update({switch.drain: _SHARE[switch.type] * switch.width})
    to_output = {OUTPUT: 0.0}
    for stage in reversed(stages):
        through = to_output.get(stage.output, 0.0) + drain_load[stage.output] + gate_load[stage.output]
        for net in (net for group in stage.groups for net in group):
            to_output[net] = max(to_output.get(net, 0.0), through)
    zones, pitches = _zones(stages, inputs, process)
    pins = [Pin(name, "input", gate_load[name] * process.inverter_fF) for name in names]
    parasitic = drain_load[OUTPUT]
    return Cell(
        name={"not": "INV", "buf": "BUF"}.get(function) or f"{function.split()[0].upper()}{inputs}",
        role="logic",
        pins=(*pins, Pin(OUTPUT, "output", function=function)),
        size_um=(pitches * process.pitch_um, process.height_um),
        arcs={
            (n, OUTPUT, edge): _arc(to_output.get(n, parasitic), parasitic, process) for n in names for edge in EDGES
        },
        zones=zones,
    )


def generic_flip_flop(process: Process = GENERIC) -> Cell:
    """17 pitches wide. It needs its data 7.5 tau before the clock and 2.5 tau after, and answers in 20 tau."""
    setup_ps, hold_ps, load_fF = 7.5 * process.tau_ps, 2.5 * process.tau_ps, process.inverter_fF
    return Cell(
        name="DFF",
        role="flip-flop",
        pins=(Pin("D", "data", load_fF), Pin("CK", "control", load_fF), Pin("Q", "state")),
        size_um=(17 * process.pitch_um, process.height_um),
        arcs={("CK", "Q", edge): _arc(20, 1, process) for edge in EDGES},
        window=Window(setup_ps, setup_ps, hold_ps, hold_ps),
    )


def generic_library() -> Library:
    shapes = [("not", 1), ("buf", 1), ("xor", 2), ("xnor", 2)]
    shapes += [(function, inputs) for function in ("nand", "nor", "and", "or") for inputs in (2, 3, 4)]
    return Library({cell.name: cell for cell in (*(generic_cell(*shape) for shape in shapes), generic_flip_flop())})


def process_like(library: Library) -> Process:
    """That in which the generic inverter has the size, load and fan-out-of-4 delay of the library's."""
    inverter = library.inverter
    load_fF = inverter.pins_of("input")[0].capacitance_fF
    delays_ps = [arc.at(arc.slews_ps[:1], np.array([4 * load_fF]))[0][0] for arc in inverter.arcs.values()]
    width_um, height_um = inverter.size_um or (2 * GENERIC.pitch_um, GENERIC.height_um)
    return Process(float(np.mean(delays_ps)) / 5, load_fF, width_um / 2, height_um)


def with_generic_zones(cell: Cell) -> Cell:
    """For a cell with no layout: the zones of each output's generic cell, stretched to its own size."""
    width_um, height_um = cell.size_um or (0.0, 0.0)
    zones = []
    for pin in cell.pins_of("output"):
        pitches = _zones(stages := stages_of(pin.function, len(cell.inputs)), len(cell.inputs), GENERIC)[1]
        stretched = GENERIC._replace(pitch_um=width_um / pitches, height_um=height_um)
        zones += [zone._replace(net=pin.name) for zone in _zones(stages, len(cell.inputs), stretched)[0]]
    return replace(cell, zones=tuple(zones))
