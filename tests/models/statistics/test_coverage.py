"""Simulated campaigns of known truth: the 95% interval of the rate must hold it 90-99% of the time."""

import numpy as np
import pytest

from sercat.models.ground.fold import fold_rate_per_day, fold_rate_range_per_day
from sercat.models.space.irpp import Volume, irpp_rate_per_day, irpp_rate_range_per_day
from sercat.models.statistics.weibull import Weibull
from sercat.models.statistics.weibull_fit import fit_weibull

CAMPAIGNS = 160
# Events on the plateau, and the fluence error. The first two are sparse.
BUDGETS = [(5, 0.0), (20, 0.0), (300, 0.0), (2000, 0.1)]


@pytest.mark.parametrize("particle", ["heavy-ion", "neutron"])
@pytest.mark.slow
def test_interval_of_the_rate_covers_the_truth(particle, cosmic_rays, new_york):
    rng, is_ion, covered = np.random.default_rng(2024), particle == "heavy-ion", 0
    x = np.array([1, 2.5, 5, 10, 20, 35, 60.0] if is_ion else [3, 8, 14, 30, 60, 100, 200.0])
    for campaign in range(CAMPAIGNS):
        plateau_events, error = BUDGETS[campaign % len(BUDGETS)]
        truth = Weibull(
            10 ** rng.uniform(-9, -6), rng.uniform(0.3, 4) * x[0], rng.uniform(5, 30), rng.uniform(0.9, 2.5)
        )
        exposure = np.full(x.size, plateau_events / truth.sigma_sat_cm2)
        events = rng.poisson(truth.sigma_cm2(x) * exposure * rng.normal(1, error, x.size))
        region = fit_weibull(x, events, exposure, error, negative_onset=not is_ion).region
        if is_ion:
            rate = irpp_rate_per_day(truth, cosmic_rays, Volume())
            lower, upper = irpp_rate_range_per_day(region, cosmic_rays, Volume())
        else:
            rate, (lower, upper) = fold_rate_per_day(truth, new_york), fold_rate_range_per_day(region, new_york)
        covered += lower <= rate <= upper
    print(f"{particle}: covered {covered} of {CAMPAIGNS}")
    assert 0.90 <= covered / CAMPAIGNS <= 0.99
