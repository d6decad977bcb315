import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from sercat.models.transport._monotone import MonotoneCubic


def test_the_monotone_cubic_is_scipys():
    rng = np.random.default_rng(0)
    knots = np.cumsum(rng.uniform(0.1, 2, 7))
    values = np.maximum(rng.normal(size=(7, 20, 30)), 0)  # with turns, and stretches of zeros as the boxes have
    own, theirs = MonotoneCubic(knots, values), PchipInterpolator(knots, values)
    for x in [*knots, *np.linspace(knots[0], knots[-1], 50)]:
        assert own.at(x) == pytest.approx(theirs(x), abs=1e-12)
