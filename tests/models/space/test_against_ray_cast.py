"""IRPP against rays cast through the box, which share no formula with it."""

import numpy as np
import pytest
from scipy.stats import qmc

from sercat import InputError
from sercat.models.space.chords import chord_share_above
from sercat.models.space.irpp import Volume, irpp_rate_per_day, irpp_rate_range_per_day
from sercat.models.statistics.weibull import Weibull


def cast(box):
    """Chords of an isotropic flux: enter each face with a cosine law, in proportion to its area."""
    chords, weights = [], []
    for normal in range(3):
        a, b, c = np.roll(box, -normal - 1)  # the face is a by b
        u = qmc.Sobol(4, seed=normal).random_base2(16)
        cosine, azimuth = np.sqrt(u[:, 0]), 2 * np.pi * u[:, 1]
        along = np.sqrt(1 - cosine**2) * np.array([np.cos(azimuth), np.sin(azimuth)])
        start, size = u[:, 2:].T * [[a], [b]], np.array([[a], [b]])
        to_walls = np.where(along > 0, size - start, -start) / along
        chords.append(np.minimum(to_walls.min(axis=0), c / cosine))
        weights.append(np.full(len(u), 2 * a * b / len(u)))
    return np.concatenate(chords), np.concatenate(weights)


@pytest.mark.parametrize("box", [(1, 1, 1), (45, 45, 1), (0.12, 0.12, 1), (0.3, 7, 2), (1e4, 1e4, 1)])
def test_mean_chord_is_four_volumes_over_surface(box):
    x, y, z = box
    chord = np.append(0, np.geomspace(1e-5, np.linalg.norm(box), 20_000))
    cauchy = 4 * x * y * z / (2 * (x * y + y * z + z * x))
    assert np.trapezoid(chord_share_above(chord, *box), chord) == pytest.approx(cauchy, rel=1e-5)


@pytest.mark.parametrize(
    ("curve", "volume"),
    [
        (Weibull(1e-8, 2, 15, 1.5), Volume(1)),
        (Weibull(1e-8, 2, 15, 1.5), Volume(0.5, funnel_um=1.3)),
        (Weibull(1.4e-10, 2.4, 43, 1.0), Volume(1)),
        (Weibull(3e-7, 0, 8, 0.6), Volume(2, funnel_um=0.5, x_um=3, y_um=11)),
        (Weibull(1e-7, 5, 0.001, 4), Volume(1)),
    ],
)
def test_rate_agrees_with_ray_cast(curve, volume, cosmic_rays):
    x, y = volume.face_um(curve.sigma_sat_cm2)
    chords, area_um2 = cast(np.array([x, y, volume.depth_um]))
    gain = (chords + volume.funnel_um) / (volume.depth_um + volume.funnel_um)
    weight, edges = np.histogram(gain, np.geomspace(gain.min(), gain.max(), 4000), weights=area_um2)
    let = np.geomspace(1e-3, 100, 4000)
    flux_per_sr = -np.diff(cosmic_rays.flux_above_per_cm2_s(let)) / (4 * np.pi)
    upset = curve.sigma_cm2(np.outer(np.sqrt(edges[1:] * edges[:-1]), np.sqrt(let[1:] * let[:-1])).ravel())
    expected = np.pi * 86400 / (x * y) * weight @ upset.reshape(weight.size, -1) @ flux_per_sr
    assert irpp_rate_per_day(curve, cosmic_rays, volume) == pytest.approx(expected, rel=0.005, abs=0)


def test_range_picks_the_extreme_curves(cosmic_rays):
    region = np.random.default_rng(1).lognormal(np.log([1e-8, 2, 15, 1.5]), [1, 0.3, 0.4, 0.2], (60, 4))
    each = [irpp_rate_per_day(Weibull(*row), cosmic_rays, Volume()) for row in region]
    assert irpp_rate_range_per_day(region, cosmic_rays, Volume()) == (min(each), max(each))


def test_impossible_box_states_the_valid_range():
    with pytest.raises(InputError, match=r"depth -1 um is outside the valid range, 0\.0001 to 10000 um"):
        Volume(depth_um=-1)
