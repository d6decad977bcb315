import numpy as np
import pytest

from sercat.models.ground.elastic import elastic_threshold_MeV, highest_recoil_MeV
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import THERMAL_MEV
from sercat.models.stopping.materials import Material, material
from sercat.models.transport.neutrons import simulate_response
from sercat.models.transport.stack import Box, Cell, Layer, Stack, Volume

SILICON = Layer("silicon", material("silicon"), 20.0)
WHOLE_SLAB = (Volume(Box((0, 100), (0, 100), (0, 20))),)


def test_eqs_7_and_8_give_the_papers_figures():
    assert [round(elastic_threshold_MeV(1.0, mass), 2) for mass in (16, 28)] == [0.10, 0.17]  # section III.A
    assert highest_recoil_MeV(29.0**2, 28) == pytest.approx(4 * 28)


@pytest.mark.parametrize(("cover", "lightest"), [("silicon", 28), ("silicon-dioxide", 16)])
@pytest.mark.parametrize("qcrit_fC", [1.0, 5.0])
@pytest.mark.slow
def test_no_elastic_event_upsets_below_the_threshold_of_eq_8(cover, lightest, qcrit_fC):
    stack = Stack((Layer("oxide", material(cover), 5.0), SILICON), Cell(1, WHOLE_SLAB, (100, 100)))
    threshold_MeV = elastic_threshold_MeV(qcrit_fC, lightest)
    found = simulate_response(stack, [max(0.999 * threshold_MeV, 0.1), 5 * threshold_MeV], [qcrit_fC], histories=50_000)
    below, above = found.response.sigma_cm2[:, 0]
    assert below == 0 < above


def test_a_slab_that_sees_every_reaction_has_their_cross_section():
    found = simulate_response(Stack((SILICON,), Cell(0, WHOLE_SLAB, (100, 100))), [14], [1e-3], histories=20_000)
    sigma_b = sum(cross_section_b("neutron", "Si28", 14, part) for part in ("elastic", "nonelastic"))
    atoms = 2.33 / 28.0855 * 6.022e23 * 100 * 100 * 20 * 1e-12
    assert found.response.sigma_cm2[0, 0] == pytest.approx(atoms * sigma_b * 1e-24, rel=0.02, abs=0)


def test_thermal_capture_in_a_film_of_boron_sends_one_ion_into_the_silicon():
    film = Layer("oxide", Material.from_formula("boron", 2.0, {"B10": 1}), 0.01)
    found = simulate_response(
        Stack((film, SILICON), Cell(1, WHOLE_SLAB, (100, 100))), [THERMAL_MEV], [5], histories=20_000
    )
    atoms = 2.0 / 10.013 * 6.022e23 * 100 * 100 * 0.01 * 1e-12
    # The two ions fly apart, so one of them enters. 3840 b is the standard value at 2200 m/s.
    assert found.response.sigma_cm2[0, 0] == pytest.approx(atoms * 3840e-24, rel=0.03, abs=0)
    assert found.element_cm2[[1, 2], 0, 0] / found.response.sigma_cm2[0, 0] == pytest.approx([0.5, 0.5], abs=0.02)


def test_the_highest_efficiency_holds_where_volumes_overlap():
    rng = np.random.default_rng(0)
    volumes = tuple(Volume(Box(*map(tuple, np.sort(rng.random((3, 2))))), rng.random()) for _ in range(12))
    points = rng.random((5000, 3))

    def efficiencies(some):
        spans = np.array([volume.box.spans for volume in some])[:, None]
        return ((spans[..., 0] < points) & (points < spans[..., 1])).all(axis=2).T * [v.efficiency for v in some]

    terms = Cell(0, volumes, overlap="highest").additive_volumes()
    assert len(terms) > len(volumes)
    assert efficiencies(terms).sum(axis=1) == pytest.approx(efficiencies(volumes).max(axis=1))


def test_scaling_keeps_the_middle_and_the_top():
    stack = Stack((SILICON,), Cell(0, (Volume(Box((1, 2), (0, 4), (3, 4))),)))
    assert stack.with_volumes_scaled(2).cell.bounds == Box((0.5, 2.5), (-2, 6), (3, 5))
