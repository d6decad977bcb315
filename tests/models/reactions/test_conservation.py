"""Every event balances, wherever a cross section says that there are events."""

import numpy as np
import pytest

from sercat.models.reactions import _channels
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import TARGETS, THERMAL_MEV
from sercat.models.reactions.masses import has_mass, mass_MeV

MASS_MEV = np.array([[mass_MeV(z, a) if has_mass(z, a) else np.nan for a in range(32)] for z in range(16)])
ROUNDING_MEV = 1e-9  # masses of 3e4 MeV are good to 4e-12
ENERGIES_MEV = [1e-9, THERMAL_MEV, 0.05, *np.geomspace(0.1, 1000, 33), *np.arange(2.0, 20.1, 1.5), 20.001, 150, 150.001]
# Z and A of nuclei that fall apart at once: their separation energies in AME2020 are negative.
UNBOUND = {(0, 2), (2, 2), (1, 4), (3, 4), (2, 5), (3, 5), (4, 6), (2, 7), (4, 8), (5, 7), (5, 9), (7, 11), (9, 16)}


def check(sample, projectile, target, energy_MeV, component, count):
    events = sample(target, energy_MeV, count, component, projectile).events
    (z, a), charge = TARGETS[target], int(projectile == "proton")
    mass, kinetic = MASS_MEV[events.z, events.a], events.energy_MeV

    def total(values):
        return np.add.reduceat(values, events.first[:-1])

    assert len(events.first) == count + 1 and events.first[-1] == len(events.z)
    assert np.diff(events.first).min() >= 2 and kinetic.min() >= 0
    assert (total(events.z) == z + charge).all() and (total(events.a) == a + 1).all()
    assert np.abs(total(mass + kinetic) - energy_MeV - mass_MeV(charge, 1) - mass_MeV(z, a)).max() < ROUNDING_MEV
    beam = [0, 0, np.sqrt(energy_MeV * (energy_MeV + 2 * mass_MeV(charge, 1)))]
    momentum = np.sqrt(kinetic * (kinetic + 2 * mass))[:, None] * events.direction
    assert np.abs(total(momentum) - beam).max() < ROUNDING_MEV
    assert np.abs(np.linalg.norm(events.direction, axis=1) - 1).max() < 1e-12
    assert not UNBOUND & {divmod(int(code), 100) for code in np.unique(100 * events.z + events.a)}
    last = events.first[1:] - 1
    is_elastic = (np.diff(events.first) == 2) & (events.z[last] == z) & (events.a[last] == a)
    assert (is_elastic == (component == "elastic")).all()


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("projectile", ["neutron", "proton"])
def test_at_all_energies(sample, projectile, target):
    cases = [(energy, component) for energy in ENERGIES_MEV for component in ("elastic", "nonelastic")]
    possible = [case for case in cases if cross_section_b(projectile, target, *case) > 0]
    assert len(possible) > 30
    for case in possible:
        check(sample, projectile, target, *case, count=1000)


@pytest.mark.parametrize("target", TARGETS)
def test_on_either_side_of_each_channels_threshold(sample, target):
    for projectile in ("neutron", "proton") if target != "H1" else ("neutron",):
        for threshold_MeV in _channels._channels(projectile, target).threshold_MeV:
            for energy_MeV in threshold_MeV + np.array([-1e-9, 1e-12, 1e-3]):
                if energy_MeV > 0.1 and cross_section_b(projectile, target, energy_MeV, "nonelastic") > 0:
                    check(sample, projectile, target, energy_MeV, "nonelastic", count=300)
    check(sample, "neutron", target, 20.0, "nonelastic", count=5000)  # more than one batch


@pytest.mark.parametrize("target", [name for name in TARGETS if name != "H1"])
@pytest.mark.parametrize("component", ["elastic", "nonelastic"])
def test_at_a_protons_very_onset(sample, target, component):
    closed_MeV, open_MeV = 0.1, 14.0
    for _ in range(50):
        middle_MeV = (closed_MeV + open_MeV) / 2
        if cross_section_b("proton", target, middle_MeV, component) > 0:
            open_MeV = middle_MeV
        else:
            closed_MeV = middle_MeV
    assert open_MeV > 1
    check(sample, "proton", target, open_MeV, component, count=2000)


def test_where_nuclei_shatter(sample):
    for target in ("B10", "C12", "Si30"):
        check(sample, "proton", target, 1000.0, "nonelastic", count=30_000)
