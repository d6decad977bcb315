import numpy as np
import pytest
from scipy import stats

from sercat.models.statistics.poisson import poisson_interval, pooled_cross_section


@pytest.mark.parametrize("events", [1, 7, 1224])
@pytest.mark.parametrize("confidence", [0.9, 0.95])
def test_each_tail_holds_half_of_the_rest(events, confidence):
    lower, upper = poisson_interval(events, confidence)
    tails = [stats.poisson.sf(events - 1, lower), stats.poisson.cdf(events, upper)]  # the definition
    assert tails == pytest.approx([(1 - confidence) / 2] * 2)


def test_no_events_give_a_limit_and_no_value():
    sigma, _ = pooled_cross_section([0, 0], [1e10, 3e10])
    assert sigma.value is None
    assert sigma.upper * 4e10 == pytest.approx(-np.log(0.025))


def test_fluence_error_rules_where_counts_are_many():
    sigma, _ = pooled_cross_section(1e8, 1e8, 0.1)
    assert (sigma.lower, sigma.upper) == pytest.approx(np.exp([-0.196, 0.196]), rel=1e-4)


def test_repeats_that_disagree_widen_the_interval():
    agreeing, calm = pooled_cross_section([1000, 1000], [1, 1])
    disagreeing, scatter = pooled_cross_section([500, 1500], [1, 1])
    assert scatter.excessive and not calm.excessive
    assert disagreeing.value == agreeing.value
    assert disagreeing.lower < 500 < 1500 < disagreeing.upper
