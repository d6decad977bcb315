"""The sensitive zones of a cell, from the transistors and diffusions of its layout."""

from dataclasses import replace
from typing import NamedTuple

from sercat.models.logic.functions import MOST_STATE_INPUTS, cover_of, state_of
from sercat.models.logic.library import INTERNAL, Cell, Pin, Zone
from sercat.models.logic.switches import GROUND, POWER, Transistor, Values, every_state, zone_states


class Diffusion(NamedTuple):
    type: str
    net: str
    area_um2: float
    box_um: tuple[float, float, float, float]


class Extracted(NamedTuple):
    transistors: list[Transistor]
    diffusions: list[Diffusion]
    labels: list[str]

    @property
    def is_cmos(self) -> bool:
        supplied = {(switch.type, net) for switch in self.transistors for net in (switch.source, switch.drain)}
        return {("n", GROUND), ("p", POWER)} <= supplied


def _pins_by_layout(layout: Extracted) -> tuple[Pin, ...]:
    driven = {area.net for area in layout.diffusions}
    return tuple(
        Pin(name, "output" if name in driven else "input") for name in layout.labels if name not in (POWER, GROUND)
    )


def _gives_its_function(cell: Cell, states: dict[str, Values]) -> bool:
    for state, values in states.items():
        for pin in cell.pins_of("output"):
            known = cover_of(pin.function, len(state)).value(state_of(state)) if cell.role == "logic" else None
            if pin.name not in values or known not in (None, values[pin.name]):
                return False
    return True


def with_zones(cell: Cell, layout: Extracted, origin_um: tuple[float, float]) -> Cell:
    """Zones get their states only if the switches settle, and give the function that the cell is known to have.
    So those of a flip-flop have none."""
    cell = cell if cell.pins else replace(cell, pins=_pins_by_layout(layout))
    is_simple = cell.role in ("logic", "unknown") and 0 < len(cell.inputs) <= MOST_STATE_INPUTS
    states = every_state(layout.transistors, cell.inputs) if is_simple else {}
    states, zones = states if _gives_its_function(cell, states) else {}, []
    for area in sorted(layout.diffusions, key=lambda area: (area.type == "n", area.box_um)):
        if area.net not in (POWER, GROUND):
            left, bottom, right, top = (round(v + origin_um[i % 2], 6) for i, v in enumerate(area.box_um))
            net = area.net if area.net in cell.pin else INTERNAL
            zones.append(
                Zone(
                    area.type,
                    net,
                    round(area.area_um2, 9),
                    (left, bottom, right, top),
                    *zone_states(area.type, area.net, states),
                )
            )
    return replace(cell, zones=tuple(zones))
