"""The kernels against closed forms and plain sums."""

import numpy as np
import pytest

from sercat.models.reactions import _cascade, _evaporation, _fermi_sea, _kinematics, _nucleons
from sercat.models.reactions._chart import EJECTILE_N, EJECTILE_Z, chart_of
from sercat.models.reactions._fermi_sea import FERMI_MOMENTUM_MEV, NUCLEON_MEV
from sercat.models.reactions._kinematics import Body, Vector
from sercat.models.reactions._parameters import FITTED
from sercat.models.reactions.masses import mass_MeV

EVEN = (np.arange(4000) + 0.5) / 4000


def test_a_decay_in_flight_is_a_lorentz_transformation():
    parent, direction = Body(2, 2, 5000.0, Vector(0.0, 0.0, 3000.0)), Vector(0.6, 0.0, 0.8)
    part, left = _kinematics.split(parent, 1, 0, 1000.0, 3500.0, direction)
    energy = (5000**2 + 1000**2 - 3500**2) / (2 * 5000)
    size, beta_gamma = np.sqrt(energy**2 - 1000**2), 3000 / 5000
    assert part.momentum == pytest.approx((0.6 * size, 0, np.hypot(1, beta_gamma) * 0.8 * size + beta_gamma * energy))
    assert (left.z, left.n) == (1, 2)


@pytest.mark.parametrize("axis", [(0.0, 0.0, 1.0), (0.0, 0.0, -1.0), (0.48, 0.64, -0.6), (1.0, 0.0, 0.0)])
def test_turning_keeps_the_angle_to_the_axis(axis):
    turned = _kinematics.turned(Vector(0.36, 0.48, 0.8), Vector(*axis))
    assert (np.dot(turned, axis), np.linalg.norm(turned)) == pytest.approx((0.8, 1))


@pytest.mark.parametrize("steepness", [1e-7, 0.5, 5.0, 500.0])
def test_a_leaning_cosines_mean_is_langevins_function(steepness):
    mean = np.mean([_kinematics.leaning_cosine(steepness, uniform) for uniform in EVEN])
    assert mean == pytest.approx(1 / np.tanh(steepness) - 1 / steepness, abs=1e-3)


def test_refraction_follows_snell():
    momentum, normal = Vector(300.0, 0.0, 400.0), Vector(0.0, 0.0, 1.0)
    assert _fermi_sea.refracted(momentum, normal, 340.0**2) == ((300, 0, 160), True)
    assert _fermi_sea.refracted(momentum, normal, 290.0**2) == ((300, 0, -400), False)


def test_a_collision_transfers_the_momentum_that_its_slope_gives():
    rng, fast, still = np.random.default_rng(1), Vector(0.0, 0.0, 702.5), Vector(0.0, 0.0, 0.0)
    pairs = np.array([_fermi_sea.scatter(_nucleons.pair_table(), 0, fast, still, rng) for _ in range(5000)])
    kinetic = np.hypot(NUCLEON_MEV, np.linalg.norm(pairs, axis=2)) - NUCLEON_MEV
    beam = np.hypot(NUCLEON_MEV, 702.5) - NUCLEON_MEV
    assert kinetic.sum(axis=1) == pytest.approx(beam)
    # The struck nucleon takes T = q^2 / 2m, from exp(-slope q^2) and its mirror image.
    taken = EVEN * beam
    weight = np.exp(-_nucleons.slope_per_MeV2(False, 0.7025) * 2 * NUCLEON_MEV * taken)
    assert kinetic.min(axis=1).mean() == pytest.approx(
        np.average(np.minimum(taken, beam - taken), weights=weight), 0.03
    )


def test_hydrogen_past_the_table_has_the_same_two_peaks(sample):
    taken_MeV = sample("H1", 500, component="elastic").energies_MeV("p")
    momentum_GeV = np.sqrt(500 * (500 + 2 * 939.565)) / 1000
    peak = np.exp(-_nucleons.slope_per_MeV2(False, momentum_GeV) * 2 * 938.272 * 500 * EVEN)
    both = peak + (0.8 / momentum_GeV) ** 2 * peak[::-1]
    shares = np.histogram(taken_MeV, 5, (0, 500))[0] / len(taken_MeV)
    assert shares == pytest.approx(both.reshape(5, -1).sum(axis=1) / both.sum(), abs=0.012)


def test_a_nucleon_crosses_the_nucleus_as_its_mean_free_path_says():
    rng, sea, pairs = np.random.default_rng(1), _fermi_sea.sea_of(28, 1.0, FITTED), _nucleons.pair_table()
    momentum, radius_fm = Vector(0.0, 0.0, 400.0), 1.33 * 28 ** (1 / 3)
    after = [_fermi_sea.scatter(pairs, 1, momentum, _fermi_sea.draw_from_sea(rng), rng) for _ in range(5000)]
    unblocked = np.mean(np.linalg.norm(after, axis=2).min(axis=1) > FERMI_MOMENTUM_MEV)
    nucleon, neutrons = _cascade._Nucleon(0, Vector(0.0, 0.0, -radius_fm), momentum), _cascade._Spectators(0, 14)
    ends = [_cascade._fly(nucleon, 300.0**2, neutrons, sea, pairs, rng)[0] for _ in range(5000)]
    screened_mb = FITTED.screening_mb * np.tanh(34 / FITTED.screening_mb)  # Cugnon's free nn at 400 MeV/c is 34 mb
    per_fm = 14 / (4 / 3 * np.pi * radius_fm**3) * screened_mb / 10 * unblocked
    assert 0.4 < unblocked < 0.7  # near 1 - 7/5 (p_F / p)^2, which holds for isotropic scattering
    assert ends.count(_cascade._LEFT) / 5000 == pytest.approx(np.exp(-2 * radius_fm * per_fm), abs=0.025)


def test_a_fast_neutron_hits_protons_more_often_than_neutrons():
    rng, sea, pairs = np.random.default_rng(1), _fermi_sea.sea_of(28, 1.0, FITTED), _nucleons.pair_table()
    nucleon = _cascade._Nucleon(0, Vector(0.0, 0.0, -sea.radius_fm), Vector(0.0, 0.0, 700.0))
    ends = [_cascade._fly(nucleon, 650.0**2, _cascade._Spectators(14, 14), sea, pairs, rng) for _ in range(8000)]
    hit_protons = np.mean([other.kind for end, _, other in ends if end == _cascade._COLLIDED])
    rates = []
    for like, free_mb in ((0, 39.1), (1, 23.5)):  # Cugnon's np and nn at 700 MeV/c
        after = [
            _fermi_sea.scatter(pairs, like, nucleon.momentum, _fermi_sea.draw_from_sea(rng), rng) for _ in range(5000)
        ]
        unblocked = np.mean(np.linalg.norm(after, axis=2).min(axis=1) > FERMI_MOMENTUM_MEV)
        rates.append(np.tanh(free_mb / FITTED.screening_mb) * unblocked)
    assert hit_protons == pytest.approx(rates[0] / sum(rates), abs=0.025)  # four standard errors


def weisskopf(chart, z, n, excitation_MeV, ejectile):
    """The daughter's levels, and the rate to each."""
    nuclide, states = chart.nuclides[z, n], chart.states[z - EJECTILE_Z[ejectile], n - EJECTILE_N[ejectile]]
    reach_MeV = excitation_MeV - nuclide["separation_MeV"][ejectile] - nuclide["barrier_MeV"][ejectile]
    over_MeV = np.maximum(reach_MeV - states["level_MeV"], 0)
    return (
        reach_MeV,
        states["level_MeV"],
        nuclide["strength"][ejectile] * over_MeV * np.diff(states["count"], prepend=0),
    )


@pytest.mark.parametrize(("z", "n", "excitation_MeV"), [(14, 15, 25.0), (14, 14, 90.0), (6, 6, 30.0)])
def test_evaporation_is_weisskopfs_sum_over_states(z, n, excitation_MeV):
    chart = chart_of(FITTED)
    nucleus = Body(z, n, mass_MeV(z, z + n) + excitation_MeV, Vector(0.0, 0.0, 0.0))
    chosen = [_evaporation._choose_ejectile(chart, nucleus, 1.0, -1, uniform) for uniform in EVEN]
    totals = np.array([weisskopf(chart, z, n, excitation_MeV, ejectile)[2].sum() for ejectile in range(6)])
    assert np.bincount(chosen, minlength=6) / len(EVEN) == pytest.approx(totals / totals.sum(), abs=0.005)
    reach_MeV, level_MeV, rates = weisskopf(chart, z, n, excitation_MeV, 0)
    drawn = [_evaporation.draw_excitation_MeV(chart.states, z, n - 1, reach_MeV, 0.0, np.inf, each) for each in EVEN]
    assert np.mean(drawn) == pytest.approx(np.average(level_MeV, weights=rates), abs=0.02)
