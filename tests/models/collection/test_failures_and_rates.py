"""Synthetic pulses, whose failures can be counted by eye."""

import numpy as np
import pytest
from scipy.special import ndtr

from sercat.models.collection.failures import Circuit, Terminal, decay_times_ns
from sercat.models.collection.history import TIME_EDGES_NS, Balance, History, Pulses
from sercat.models.collection.rates import Tally, cosmic_tally, failure_tally, flux_share_outside, tallies_above
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.poisson import poisson_interval
from sercat.models.statistics.sampling import weighted_count_interval


def exponential(charge_fC, decay_ns):
    return -charge_fC * np.diff(np.exp(-np.array([0, *TIME_EDGES_NS, np.inf]) / decay_ns))


def history(*pulses, events=10):
    """Each pulse is its event, its cell's column, its terminal, its charge and its decay time."""
    event, column, terminal = np.array([pulse[:3] for pulse in pulses]).T
    charge_fC = np.array([exponential(*pulse[3:]) for pulse in pulses])
    balance = Balance(np.ones(events), *np.zeros((4, events)))
    return History(balance, Pulses(event, np.column_stack([column, 0 * column]), terminal, charge_fC), events)


def failing(found, *terminals, **options):
    return failure_tally(found, Circuit(terminals, **options)).mean * found.events


def test_normalised_charges_add_with_their_signs():
    found = history(
        (0, 0, 0, 6, 1), (0, 0, 1, 10, 1), (1, 0, 0, 11, 1), (1, 0, 1, 4, 1), (2, 0, 0, 6, 1), (2, 1, 1, 10, 1)
    )
    first = Terminal(1, (10,))
    assert [failing(found, first, Terminal(weight, (20,))) for weight in (1, 0, -1)] == pytest.approx([2, 1, 0])


def test_at_least_k_cells():
    found = history((0, 0, 0, 20, 1), (1, 0, 0, 20, 1), (1, 1, 0, 15, 1), (1, 2, 0, 5, 1))
    assert [failing(found, Terminal(1, (10,)), failures=k) for k in (1, 2, 3)] == pytest.approx([2, 1, 0])
    assert [t.mean for t in tallies_above(found, np.arange(10.0), np.array([0.5, 7, 9]))] == pytest.approx(
        [0.9, 0.2, 0]
    )


def test_the_decay_time_of_an_exponential_is_recovered():
    times_ns = [0.013, 0.1, 0.77, 4, 120]
    assert decay_times_ns(np.array([exponential(3, ns) for ns in times_ns])) == pytest.approx(times_ns, rel=0.02)


def test_a_slow_pulse_needs_more_charge_and_a_window_cuts_it():
    found = history((0, 0, 0, 20, 0.1), (1, 0, 0, 29, 2.1), (2, 0, 0, 31, 2.1))
    assert failing(found, Terminal(1, (10, 50), (0.1, 4.1))) == pytest.approx(2)  # 30 fC at 2.1 ns
    assert failing(found, Terminal(1, (11.4,)), window_ns=1.0) == pytest.approx(2)  # 37.9% has come: 11.0 and 11.7 fC


@pytest.mark.parametrize("independently", [False, True])
def test_a_tolerance_gives_the_gaussians_mean_and_spread(independently):
    tally = failure_tally(
        history((0, 0, 0, 11, 1), events=1), Circuit((Terminal(1, (10,), tolerance=0.2),), 1, None, independently)
    )
    share = ndtr(0.5)
    assert (tally.nominal, tally.mean, tally.spread) == pytest.approx(
        (1, share, (share * (1 - share)) ** 0.5), abs=0.003
    )


def plain(values):
    return [Tally(np.array([value]), np.ones(1), 0.0, 0.0) for value in values]


def test_the_cosmic_integral_is_exact_for_a_power_law_and_linear_next_to_a_zero():
    spectrum, energy_MeV = EnergySpectrum.from_points([1, 1e4], [3, 3e-6]), np.array([20.0, 55, 900])  # 3 E^-1.5
    found = cosmic_tally(energy_MeV, plain(energy_MeV**0.8), spectrum)
    assert found.mean == pytest.approx(3 / 0.3 * (900**0.3 - 20**0.3), rel=1e-7)
    level = EnergySpectrum.from_points([1, 100], [2, 2])
    assert cosmic_tally(np.array([10.0, 30]), plain([0, 5.0]), level).mean == pytest.approx(2 * 5 * 20 / 2)
    assert flux_share_outside(level, 20, 90, 10) == pytest.approx(20 / 90)


def test_equal_weights_give_the_exact_poisson_interval():
    for count in (0, 1, 17):
        found = weighted_count_interval(0.3 * count, 0.09 * count, 0.3)
        assert (found.lower, found.upper) == pytest.approx([0.3 * float(end) for end in poisson_interval(count)])
