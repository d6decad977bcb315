"""The text of a deck. Every name in it is made here: none comes from a netlist."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.logic.stages import OUTPUT, Stage, input_names, stages_of
from sercat.models.logic.switches import GROUND, POWER, Transistor

CLOCK_EDGE_PS = 20.0
_STEP_PS = 2.0
_UNIT_WIDTHS = {"n": 8.0, "p": 16.0}  # in channel lengths
_DIFFUSION_LENGTHS = 2.0


class Model(NamedTuple):
    """A .model card of the type n or p. Its parameters are plain words and numbers."""

    type: str
    parameters: Mapping[str, float]


class Bench(NamedTuple):
    """A strike's current is Q (exp(-t / fall) - exp(-t / rise)) / (fall - rise)."""

    models: tuple[Model, Model]
    vdd_V: float = 1.1
    length_nm: float = 50.0
    temperature_C: float = 25.0
    rise_ps: float = 5.0
    fall_ps: float = 50.0


class Waveforms(NamedTuple):
    """Volts by node, and amperes by source."""

    time_ps: Floats
    values: Mapping[str, Floats]

    def crossings_ps(self, node: str, level_V: float) -> Floats:
        over = self.values[node] - level_V
        at = np.flatnonzero((over[1:] > 0) != (over[:-1] > 0))
        return np.asarray(self.time_ps[at] + np.diff(self.time_ps)[at] * over[at] / (over[at] - over[at + 1]))


Simulator = Callable[[str], Waveforms]


def _latch(data: str, out: str, when: str, unless: str) -> list[Transistor]:
    """It follows `data`, inverted, while `when` is high."""
    held, back = f"{out}h", f"{out}b"
    switches = [Transistor("n", when, data, held), Transistor("p", unless, data, held, 0.5)]
    switches += [Transistor("n", unless, back, held, 0.5), Transistor("p", when, back, held, 0.25)]
    weak = [switch._replace(width=0.5) for switch in Stage(((out,),), back).transistors()]
    return switches + Stage(((held,),), out).transistors() + weak


def flip_flop() -> list[Transistor]:
    """Master and slave with transmission gates, between two inverters."""
    latches = _latch("DN", "M", "CKN", "CK") + _latch("M", "S", "CK", "CKN")
    return Stage((("D",),), "DN").transistors() + latches + Stage((("S",),), "Q").transistors()


@dataclass
class Deck:
    bench: Bench
    lines: list[str] = field(default_factory=list)
    saved: list[str] = field(default_factory=list)
    _cells: dict[object, str] = field(default_factory=dict)

    def _add(self, letter: str, *words: object) -> str:
        name = f"{letter}{len(self.lines)}"
        self.lines.append(
            " ".join([name, *(f"{word:.6g}" if isinstance(word, float) else str(word) for word in words)])
        )
        return name

    def _cell(self, key: object, pins: Sequence[str], transistors: Sequence[Transistor]) -> str:
        if key not in self._cells:
            self._cells[key], length_m = f"cell{len(self._cells)}", self.bench.length_nm * 1e-9
            self.lines.append(f".subckt {self._cells[key]} {' '.join(pins)}")
            for switch in transistors:
                width_m = switch.width * _UNIT_WIDTHS[switch.type] * length_m
                area, around = width_m * _DIFFUSION_LENGTHS * length_m, 2 * (width_m + _DIFFUSION_LENGTHS * length_m)
                nets = switch.drain, switch.gate, switch.source, GROUND if switch.type == "n" else POWER
                sizes = f"w={width_m:.4g} l={length_m:.4g} ad={area:.4g} as={area:.4g} pd={around:.4g} ps={around:.4g}"
                self._add("m", *("0" if net == GROUND else net for net in nets), f"{switch.type}fet", sizes)
            self.lines.append(".ends")
        return self._cells[key]

    def gate(self, function: str, inputs: Sequence[str], output: str) -> None:
        transistors = [switch for stage in stages_of(function, len(inputs)) for switch in stage.transistors()]
        self._add(
            "x", *inputs, output, self._cell((function, len(inputs)), [*input_names(len(inputs)), OUTPUT], transistors)
        )

    def flip_flop(self, data: str, state: str) -> None:
        self._add("x", data, state, "ck", "ckn", self._cell("flip-flop", ["D", "Q", "CK", "CKN"], flip_flop()))

    def load(self, node: str, load_fF: float) -> None:
        self._add("c", node, 0, load_fF * 1e-15)

    def level(self, is_high: object) -> str:
        return POWER if is_high else "0"

    def ramps(self, node: str, starts_high: bool, middles_ps: Sequence[float], slew_ps: float) -> str:
        """A source that changes its level at each of these times. Returns its name."""
        points = [(0.0, starts_high)]
        for middle_ps in middles_ps:
            points += [(middle_ps - slew_ps / 2, points[-1][1]), (middle_ps + slew_ps / 2, not points[-1][1])]
        return self._add(
            "v", node, 0, f"pwl({' '.join(f'{t:.6g}p {high * self.bench.vdd_V:g}' for t, high in points)})"
        )

    def clock(self, edge_ps: float) -> None:
        self.ramps("ck", False, [edge_ps], CLOCK_EDGE_PS)
        self.ramps("ckn", True, [edge_ps], CLOCK_EDGE_PS)

    def strike(self, node: str, is_high: bool, charge_fC: float, time_ps: float) -> None:
        """A high node has an NMOS off, and the current leaves it for the substrate. A low one gets it from the well."""
        rise_ps, fall_ps = self.bench.rise_ps, self.bench.fall_ps
        peak_A = charge_fC / (fall_ps - rise_ps) * 1e-3
        shape = f"exp(0 {peak_A:.6g} {time_ps:.6g}p {rise_ps:g}p {time_ps + 1e-3:.9g}p {fall_ps:g}p)"
        self._add("i", *((node, 0) if is_high else (POWER, node)), shape)

    def text(self, until_ps: float) -> str:
        cards = [
            line
            for model in self.bench.models
            for line in (
                f".model {model.type}fet {model.type}mos",
                *(f"+ {name}={value:.12g}" for name, value in model.parameters.items()),
            )
        ]
        opening = [
            "* sercat",
            *cards,
            f".temp {self.bench.temperature_C:g}",
            f".global {POWER}",
            f"vsupply {POWER} 0 {self.bench.vdd_V:g}",
        ]
        closing = [*(f".save {name}" for name in self.saved), f".tran {_STEP_PS:g}p {until_ps:.6g}p", ".end", ""]
        return "\n".join(opening + self.lines + closing)
