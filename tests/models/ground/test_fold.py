import numpy as np
import pytest
from scipy.integrate import quad

from sercat.models.ground import fold
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.weibull import Weibull


@pytest.mark.parametrize("curve", [Weibull(1e-14, 5, 3, 1.9), Weibull(1e-14, 20, 0.001, 1), Weibull(1e-14, 3, 40, 0.3)])
def test_coarse_power_law_agrees_with_adaptive_quadrature(curve):
    spectrum = EnergySpectrum.from_points([1, 1000], [1, 1e-6])
    breaks = curve.onset + np.array([0, 0.01, 1, 10])
    expected, _ = quad(lambda e: curve.sigma_cm2(e)[0] / 1e-14 / e**2, 1, 1000, points=breaks, limit=500)
    assert fold.fold_rate_per_day(curve, spectrum) == pytest.approx(expected * 1e-14 * 86400, rel=1e-4, abs=0)


def test_bins_with_a_gap_and_an_edge_at_zero():
    spectrum = EnergySpectrum.from_bins([0, 10, 30], [10, 20, 40], [5, 2, 1])
    assert spectrum.flux_per_cm2_s() == pytest.approx(8)
    assert spectrum.flux_per_cm2_s(15, 35) == pytest.approx(1.5)  # half of each of two bins


def test_band_shares_are_the_shares_of_flux_for_a_flat_curve():
    bands = fold.band_shares(Weibull(1, -100, 1, 1), EnergySpectrum.from_points([5, 105], [1, 1]))
    assert [(b.low_MeV, b.high_MeV) for b in bands] == [(5, 10), (10, 50), (50, 100), (100, 105)]
    assert [b.share for b in bands] == pytest.approx([0.05, 0.4, 0.5, 0.05])
