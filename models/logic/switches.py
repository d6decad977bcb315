"""Transistors as switches: the value of each net of a cell, and so the states in which a diffusion is sensitive."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sercat.models.logic.functions import state_text

POWER, GROUND = "VDD", "VSS"
Values = dict[str, bool]


class Transistor(NamedTuple):
    """`source` is the side nearer the supply. The width is in units of an inverter's own transistor of that type."""

    type: str
    gate: str
    source: str
    drain: str
    width: float = 1.0


def _joined_to(roots: list[str], links: dict[str, list[str]], fixed: Values) -> set[str]:
    found, waiting = set(roots), list(roots)
    while waiting:
        new = [net for net in links[waiting.pop()] if net not in found and net not in fixed]
        found.update(new)
        waiting += new
    return found


def settled_nets(transistors: Sequence[Transistor], inputs: Values) -> Values:
    """A net that floats, or that is pulled both ways, has no value."""
    values = fixed = inputs | {POWER: True, GROUND: False}
    for _ in range(len(transistors) + 1):
        links = defaultdict(list)
        for switch in transistors:
            if values.get(switch.gate) == (switch.type == "n"):
                links[switch.source].append(switch.drain)
                links[switch.drain].append(switch.source)
        low, high = (_joined_to([n for n in fixed if fixed[n] == level], links, fixed) for level in (False, True))
        before, values = values, dict.fromkeys(low - high, False) | dict.fromkeys(high - low, True)
        if values == before:
            break
    return values


def every_state(transistors: Sequence[Transistor], inputs: Sequence[str]) -> dict[str, Values]:
    states = sorted(state_text(state, len(inputs)) for state in range(1 << len(inputs)))
    return {
        state: settled_nets(transistors, {name: bit == "1" for name, bit in zip(inputs, state, strict=False)})
        for state in states
    }


def zone_states(type: str, net: str, states: dict[str, Values]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Where a diffusion is reverse biased, which for n-type is when it is high; and where it floats."""
    sensitive = tuple(state for state, values in states.items() if values.get(net) == (type == "n"))
    return sensitive, tuple(state for state, values in states.items() if net not in values)
