"""What the generator and the cross sections promise their callers."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sercat.models.errors import InputError
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import TARGETS, THERMAL_MEV
from sercat.models.reactions.generator import generate
from sercat.models.reactions.masses import mass_MeV


def test_a_seed_gives_the_same_events_in_any_thread():
    def energies(seed):
        return generate("neutron", "Si28", 80, "nonelastic", 5000, np.random.default_rng(seed)).energy_MeV.tobytes()

    with ThreadPoolExecutor(2) as pool:
        first, other, again, _ = pool.map(energies, [1, 2, 1, 2])
    assert first == again == energies(1) != other


def test_no_events():
    events = generate("neutron", "O16", 50, "nonelastic", 0, np.random.default_rng(1))
    assert events.first.tolist() == [0] and events.direction.shape == (0, 3)


@pytest.mark.parametrize(("component", "energy_MeV"), [("elastic", 5), ("nonelastic", 14), ("nonelastic", 200)])
def test_azimuths_are_uniform(sample, component, energy_MeV):
    events = sample("Si28", energy_MeV, component=component).events
    for rows in (events.first[:-1], events.first[1:] - 1):
        azimuth = np.arctan2(events.direction[rows, 1], events.direction[rows, 0])
        for harmonic in (1, 2, 4):
            assert abs(np.exp(1j * harmonic * azimuth).mean()) < 3.5 / np.sqrt(len(rows))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("neutron", "Si28", 1001, "elastic"), "1e-09 to 1000 MeV"),
        (("neutron", "B10", 0, "nonelastic"), "1e-09 to 1000 MeV"),
        (("neutron", "Si28", float("nan"), "elastic"), "valid range"),
        (("neutron", "Cu63", 10, "elastic"), "H1, B10, C12"),
        (("alpha", "Si28", 10, "elastic"), "neutron, proton"),
        (("neutron", "Si28", 10, "total"), "elastic, nonelastic"),
    ],
)
def test_refusals_say_what_is_valid(arguments, message):
    with pytest.raises(InputError, match=message):
        cross_section_b(*arguments)


@pytest.mark.parametrize(
    "case",
    [
        ("neutron", "Si28", 0.09, "elastic"),
        ("neutron", "B10", THERMAL_MEV, "elastic"),
        ("proton", "B10", THERMAL_MEV, "nonelastic"),
        ("proton", "Si28", 3, "nonelastic"),
        ("proton", "H1", 100, "nonelastic"),
    ],
)
def test_no_cross_section_and_so_no_events(case):
    assert cross_section_b(*case) == 0
    with pytest.raises(InputError, match="has no"):
        generate(*case, 1, np.random.default_rng(1))


def test_an_unknown_mass_is_refused():
    with pytest.raises(InputError, match="Z = 26"):
        mass_MeV(26, 56)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("projectile", ["neutron", "proton"])
def test_cross_sections_do_not_jump_where_tables_join(projectile, target):
    for component in ("elastic",) if target == "H1" else ("elastic", "nonelastic"):
        for join_MeV in (20, 145, 150, 250):
            below, above = (cross_section_b(projectile, target, join_MeV + step, component) for step in (-0.01, 0.01))
            assert above == pytest.approx(below, rel=0.02)


def test_cross_sections_load_no_compiler(start):
    script = "import sys, sercat.models.reactions.cross_sections; sys.exit('numba' in sys.modules)"
    assert start(script=script).wait() == 0
