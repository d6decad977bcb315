"""NIST's nuclear stopping and ranges, which are not among the model's inputs; and Bragg's rule on a held-out table."""

from dataclasses import replace

import numpy as np
import pytest

from sercat import InputError
from sercat.models.stopping.materials import ALPHA, PROTON, Ion, Material, material
from sercat.models.stopping.power import electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g, range_table

SILICON = material("silicon")


@pytest.mark.parametrize(
    ("ion", "energy_MeV", "range_g_cm2"),  # PSTAR and ASTAR, silicon
    [
        (PROTON, 1, 0.0038351),
        (PROTON, 10, 0.16653),
        (PROTON, 1000, 400.69),
        (ALPHA, 1, 0.00089436),
        (ALPHA, 10, 0.016255),
    ],
)
def test_ranges(ion, energy_MeV, range_g_cm2):
    assert range_table(ion, SILICON).range_g_cm2(energy_MeV) == pytest.approx(range_g_cm2, rel=0.03)


def test_nuclear_stopping_of_a_slow_alpha():
    assert nuclear_stopping_MeV_cm2_g(ALPHA, SILICON, 0.1) == pytest.approx(11.586, rel=0.1)  # ASTAR


def test_energy_loss_is_the_difference_of_ranges():
    table = range_table(PROTON, SILICON)
    assert table.energy_after_MeV([10, 0.5], 0.16653 - 0.03485) == pytest.approx(
        [4, 0], rel=0.005
    )  # PSTAR at 10 and 4 MeV


@pytest.mark.parametrize("ion", [PROTON, ALPHA])
def test_alumina_from_its_formula(ion):
    energy_MeV = np.geomspace(1, 1000, 20)
    tabulated, by_formula = material("alumina"), replace(material("alumina"), table=None)
    expected = electronic_stopping_MeV_cm2_g(ion, tabulated, energy_MeV)
    assert electronic_stopping_MeV_cm2_g(ion, by_formula, energy_MeV) == pytest.approx(expected, rel=0.05)


def test_slow_recoils_stop_mostly_on_nuclei_in_any_material():
    nitride, recoil = Material.from_formula("nitride", 3.2, {"Si": 3, "N": 4}), Ion(14, 28)
    energy_MeV = np.array([0.001, 0.01, 10])
    electronic, nuclear = (
        f(recoil, nitride, energy_MeV) for f in (electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g)
    )
    assert (nuclear > electronic).tolist() == [True, True, False]
    assert electronic[1] / electronic[0] == pytest.approx(np.sqrt(10))  # proportional to velocity
    with pytest.raises(InputError, match="not the symbol of an element"):
        Material.from_formula("odd", 1, {"Xx": 1})
