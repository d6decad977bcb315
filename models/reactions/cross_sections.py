"""Elastic and nonelastic cross sections of neutrons and protons.

Neutrons follow the evaluations to 150 MeV and Barashenkov (1989) above. `docs/reactions.md` says how protons and
hydrogen are continued from those tables.
"""

import math
from functools import cache
from typing import get_args

import numpy as np

from sercat.models.arrays import Floats
from sercat.models.errors import InputError, require_range
from sercat.models.reactions import _nucleons
from sercat.models.reactions._channels import open_channels_b
from sercat.models.reactions._chart import PROTON, chart_of, coulomb_barrier_MeV, first_level_MeV
from sercat.models.reactions._entrance import entrance_of, threshold_MeV
from sercat.models.reactions._groups import LAST_CHANNELS_MEV, LAST_GROUP_MEV, columns, group_of, middles_MeV
from sercat.models.reactions._parameters import FITTED
from sercat.models.reactions.events import HIGHEST_MEV, LOWEST_FAST_MEV, LOWEST_MEV, TARGETS, Component, Projectile

_BARASHENKOV_A = {6: 12, 7: 14, 8: 16, 13: 27, 14: 28}
_JOINED_MEV = 250.0  # the gap between the last group and Barashenkov's value has closed by here
_MARGIN_MEV = 0.01


def _interpolate(energy_MeV: float, nodes_MeV: Floats, values_b: Floats) -> float:
    """Linear in sigma times the root of E, against log E, and so exact for 1/v."""
    reduced = np.interp(math.log(energy_MeV), np.log(nodes_MeV), values_b * np.sqrt(nodes_MeV))
    return float(reduced / math.sqrt(energy_MeV))


@cache
def _barashenkov(target: str, column: str) -> tuple[Floats, Floats]:
    """Energies, and barns. Boron takes carbon's and an isotope its element's, scaled by area."""
    table, (z, a) = columns("barashenkov"), TARGETS[target]
    listed_z = max(z, min(_BARASHENKOV_A))
    rows = table["z"] == listed_z
    return table["energy_MeV"][rows], table[column][rows] / 1000 * (a / _BARASHENKOV_A[listed_z]) ** (2 / 3)


@cache
def _fast_neutrons(target: str, component: Component) -> tuple[Floats, Floats]:
    """Energies from 20 MeV up, and barns: the middles of the groups, then Barashenkov's points."""
    first = group_of(LAST_CHANNELS_MEV)
    group_MeV = np.append(LAST_CHANNELS_MEV, middles_MeV("groups")[first + 1 :])
    group_b = columns("groups")[f"{target}_{component}"][first:]
    high_MeV, high_b = _barashenkov(target, f"neutron_{component}_mb")
    gap = group_b[-1] / np.interp(group_MeV[-1], high_MeV, high_b)
    joined_b = high_b * np.interp(high_MeV, [group_MeV[-1], _JOINED_MEV], [gap, 1.0])
    above = high_MeV > group_MeV[-1]
    return np.append(group_MeV, high_MeV[above]), np.append(group_b, joined_b[above])


def _nucleon_pair_b(projectile: Projectile, energy_MeV: float) -> float:
    momentum_GeV = entrance_of(projectile, "H1", energy_MeV).momentum_MeV / 1000
    return _nucleons.elastic_mb(projectile == "proton", momentum_GeV) / 1000


def _neutron_on_hydrogen_b(energy_MeV: float, component: Component) -> float:
    if energy_MeV <= LAST_GROUP_MEV:
        return _interpolate(energy_MeV, middles_MeV("groups"), columns("groups")[f"H1_{component}"])
    return _nucleon_pair_b("neutron", energy_MeV) if component == "elastic" else 0.0


def _neutron_b(target: str, energy_MeV: float, component: Component) -> float:
    if target == "H1":
        return _neutron_on_hydrogen_b(energy_MeV, component)
    if energy_MeV > LAST_CHANNELS_MEV:
        return _interpolate(energy_MeV, *_fast_neutrons(target, component))
    if component == "elastic":
        return float(columns("groups")[f"{target}_elastic"][group_of(energy_MeV)])
    return float(open_channels_b(target, energy_MeV).sum())


def _barrier_MeV(target: str) -> float:
    """A proton's, in the laboratory."""
    z, a = TARGETS[target]
    return coulomb_barrier_MeV(1, 1, z, a) * (a + 1) / a


@cache
def _proton_onset_MeV(target: str) -> float:
    """Where a proton gets in, and something other than itself with all its energy can get out."""
    chart, compound, (z, a) = chart_of(FITTED), entrance_of("proton", target, 0.0), TARGETS[target]
    nuclide = chart.nuclides[compound.z, compound.n]
    needed_MeV = nuclide["separation_MeV"] + nuclide["tunnelling"] * nuclide["barrier_MeV"]
    needed_MeV[PROTON] += first_level_MeV(chart, z, a - z)
    way_out_MeV = threshold_MeV("proton", target, float(nuclide["mass_MeV"] + needed_MeV.min()) + _MARGIN_MEV)
    return max(_barrier_MeV(target), way_out_MeV)


def _proton_b(target: str, energy_MeV: float, component: Component) -> float:
    if component == "elastic":
        uncharged_b = (
            _nucleon_pair_b("proton", energy_MeV) if target == "H1" else _neutron_b(target, energy_MeV, component)
        )
        return uncharged_b * max(1 - _barrier_MeV(target) / energy_MeV, 0.0)
    if target == "H1":
        return 0.0
    nodes_MeV, values_b = _barashenkov(target, "proton_nonelastic_mb")
    if energy_MeV >= nodes_MeV[0]:
        return _interpolate(energy_MeV, nodes_MeV, values_b)
    onset_MeV = _proton_onset_MeV(target)
    return float(values_b[0] * max(1 - onset_MeV / energy_MeV, 0.0) / (1 - onset_MeV / nodes_MeV[0]))


def _require_one_of(name: str, value: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise InputError(f"{name} {value!r} is not one of {', '.join(known)}")


def cross_section_b(projectile: Projectile, target: str, energy_MeV: float, component: Component) -> float:
    """In barns, for a projectile of this kinetic energy in the laboratory. `target` is a key of `TARGETS`.

    It is zero wherever no event can be made, and below 0.1 MeV for all but the capture of neutrons by B-10.
    A proton's elastic cross section is the nuclear part only, without Rutherford scattering.

    >>> round(cross_section_b("neutron", "B10", 2.53e-8, "nonelastic"), -1)
    3840.0
    """
    _require_one_of("projectile", projectile, get_args(Projectile))
    _require_one_of("target", target, tuple(TARGETS))
    _require_one_of("component", component, get_args(Component))
    require_range(f"{projectile} energy", energy_MeV, LOWEST_MEV, HIGHEST_MEV, "MeV")
    if energy_MeV >= LOWEST_FAST_MEV:
        return (_neutron_b if projectile == "neutron" else _proton_b)(target, energy_MeV, component)
    if (projectile, target, component) == ("neutron", "B10", "nonelastic"):
        return _interpolate(energy_MeV, middles_MeV("boron_capture"), columns("boron_capture")["nonelastic_b"])
    return 0.0
