"""How often nucleons make a pulse at each gate, from the transport's response of a box of silicon.

ASSUMED: a sensitive zone is a square box under its diffusion, and it makes a full pulse when a reaction leaves in it
the charge that swings the gate's output: the supply times the load and one input's capacitance, for the drain's own.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sercat.models.arrays import Floats, Indices
from sercat.models.ground.response import Response
from sercat.models.logic.binding import Design, Group
from sercat.models.logic.functions import MOST_STATE_INPUTS, state_of
from sercat.models.logic.generic import with_generic_zones
from sercat.models.logic.library import INTERNAL, Zone
from sercat.models.logic.timing import loads_fF
from sercat.models.space.irpp import Volume
from sercat.models.space.simple_rates import charge_fC
from sercat.models.spectra import EnergySpectrum
from sercat.models.transport.boxes import ENERGIES_MEV, THRESHOLD_LETS, SquareBox
from sercat.models.units import UM2_PER_CM2


class Sensitivity(NamedTuple):
    """By gate: its group, and its critical charge. By group: its sensitive area in each state, and a zone's size."""

    kind: Indices
    critical_fC: Floats
    area_um2: Floats
    side_um: Floats

    @property
    def mean_area_um2(self) -> Floats:
        """By gate, with all its states as likely."""
        return np.asarray(self.area_um2.mean(axis=1)[self.kind])


def _zones(group: Group) -> list[Zone]:
    cell = group.cell
    if not cell.has_states:
        cell = with_generic_zones(replace(cell, size_um=cell.size_um or (cell.area_um2**0.5,) * 2))
    return [zone for zone in cell.zones if zone.sensitive_in and zone.net in (group.pin, INTERNAL, *cell.inputs)]


def sensitivity_of(design: Design, vdd_V: float) -> Sensitivity:
    first, gates, load_fF = design.circuit.graph.first_gate, len(design.circuit.gates), loads_fF(design)
    kind, critical_fC = np.zeros(gates, np.intp), np.zeros(gates)
    area_um2, side_um = np.zeros((len(design.groups), 1 << MOST_STATE_INPUTS)), np.ones(len(design.groups))
    for number, group in enumerate(design.groups):
        own_fF = min(pin.capacitance_fF for pin in group.cell.pins_of("input"))
        kind[group.nodes - first], critical_fC[group.nodes - first] = number, (load_fF[group.nodes] + own_fF) * vdd_V
        for zone in (zones := _zones(group)):
            for state in zone.sensitive_in:
                area_um2[number, state_of(state) :: 1 << len(state)] += zone.area_um2
        side_um[number] = np.mean([zone.area_um2 for zone in zones] or [1.0]) ** 0.5
    return Sensitivity(kind, critical_fC, area_um2, side_um)


def pulses_per_um2_s(sensitivity: Sensitivity, spectrum: EnergySpectrum, depth_um: float) -> Floats:
    """By gate, for each um2 of sensitive area."""
    charges_fC, rates = THRESHOLD_LETS * charge_fC(1.0, Volume(depth_um)), np.zeros(sensitivity.kind.size)
    for number, side_um in enumerate(sensitivity.side_um.tolist()):
        table = SquareBox(side_um, depth_um).tabulated_response() / UM2_PER_CM2
        response, own = Response(ENERGIES_MEV, charges_fC, table, np.zeros_like(table)), sensitivity.kind == number
        folded = np.maximum(response.folded(response.flux_of(spectrum)), np.finfo(float).tiny)
        log_fC = np.log(np.maximum(sensitivity.critical_fC[own], charges_fC[0]))
        rates[own] = np.exp(np.interp(log_fC, np.log(charges_fC), np.log(folded)))
    return rates
