import numpy as np
import pytest
from scipy import optimize, stats

from sercat import InputError
from sercat.models.ground.fold import fold_rate_per_day, fold_rate_range_per_day
from sercat.models.statistics.weibull import Weibull, weibull_sigma_cm2
from sercat.models.statistics.weibull_fit import fit_weibull, fit_weibull_to_cross_sections

X = np.array([1, 2.5, 5, 10, 20, 35, 60.0])


def log_likelihood(parameters, events, exposure, error=0.0):
    """Written with scipy.stats, apart from the code under test."""
    mean = np.maximum(weibull_sigma_cm2(X, parameters) * exposure, 1e-200)
    if error:
        return stats.nbinom.logpmf(events, error**-2, 1 / (1 + mean * error**2)).sum(axis=-1)
    return stats.poisson.logpmf(events, mean).sum(axis=-1)


@pytest.mark.parametrize("truth", [Weibull(3e-8, 1.7, 14, 1.6), Weibull(5e-14, -28.4, 37.9, 11.4)])
def test_exact_counts_give_back_their_curve(truth):
    exposure = np.full(X.size, 1e9 / truth.sigma_sat_cm2)
    fit = fit_weibull(X, truth.sigma_cm2(X) * exposure, exposure, negative_onset=truth.onset < 0)
    assert fit.curve.parameters == pytest.approx(truth.parameters, rel=1e-3, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_no_global_search_finds_a_better_curve(seed):
    rng = np.random.default_rng(seed)
    exposure, error = 10 ** rng.uniform(0.8, 3.5), 0.1 * (seed % 2)
    events = rng.poisson(
        weibull_sigma_cm2(X, [1, rng.uniform(0, 6), rng.uniform(4, 40), rng.uniform(0.6, 3)]) * exposure
    )
    rival = optimize.differential_evolution(
        lambda p: -log_likelihood(p.T, events, exposure, error),
        [(0.1, 10), (0, 10), (0.5, 300), (0.2, 10)],
        vectorized=True,
        updating="deferred",
        popsize=30,
        tol=1e-8,
        seed=seed,
        polish=False,
    )
    fit = fit_weibull(X, events, np.full(X.size, exposure), error)
    assert log_likelihood(fit.curve.parameters, events, exposure, error) >= -rival.fun - 1e-4


def test_interval_of_a_rate_is_the_profile_likelihood_interval(new_york):
    events, exposure = np.array([0, 4, 37, 118, 247, 290, 305]), 300.0
    fit = fit_weibull(X, events, np.full(X.size, exposure))
    floor = log_likelihood(fit.curve.parameters, events, exposure) - stats.chi2.ppf(0.95, 1) / 2
    inside = {"type": "ineq", "fun": lambda p: log_likelihood(p, events, exposure) - floor}
    exact = [
        sign
        * optimize.minimize(
            lambda p, sign=sign: sign * fold_rate_per_day(Weibull(*p), new_york) / 100,
            fit.curve.parameters,
            bounds=[(0.5, 2), (0, 2.49), (5, 30), (0.5, 3)],
            constraints=inside,
        ).fun
        * 100
        for sign in (1, -1)
    ]
    assert fold_rate_range_per_day(fit.region, new_york) == pytest.approx(exact, abs=0.02 * (exact[1] - exact[0]))


def test_versal_single_bit_events_scatter_unless_the_fluence_error_counts():
    """Mayo et al. 2025 (second-hand). An independent Poisson fit left a deviance of 87 on 2 degrees of freedom."""
    let, events = [2.8, 8.8, 18.1, 32.1, 54.3, 62.4], [14, 874, 3949, 1448, 3657, 1028]
    fluence = [2e5, 9e5, 2.15e6, 5.5e5, 1.48e6, 3e5]
    plain = fit_weibull(let, events, fluence).scatter
    assert (round(plain.deviance), plain.degrees_of_freedom, plain.excessive) == (87, 2, True)
    assert not fit_weibull(let, events, fluence, 0.1).scatter.excessive


def test_a_run_without_events_holds_the_onset_up():
    events, exposure = [0, 0, 30, 60, 85, 98, 100], np.array([1e6, 1e6, 100, 100, 100, 100, 100])
    assert fit_weibull(X, events, exposure).region[:, 1].min() > 2.4
    assert fit_weibull(X[2:], events[2:], exposure[2:]).region[:, 1].min() == 0


def test_four_cross_sections_without_errors_give_no_region():
    sigma = Weibull(1e-8, 1, 10, 1.5).sigma_cm2(X[2:6])
    assert fit_weibull_to_cross_sections(X[2:6], sigma).region.size == 0
    assert fit_weibull_to_cross_sections(X[2:6], sigma, 0.1).region.size > 0


@pytest.mark.parametrize(
    ("x", "events", "cause"), [([1, 2, 3, 3], [1, 2, 3, 4], "4 distinct"), ([1, 2, 3, 4], [0] * 4, "no run")]
)
def test_refusals(x, events, cause):
    with pytest.raises(InputError, match=cause):
        fit_weibull(x, events, [1.0] * 4)
