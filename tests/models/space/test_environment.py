import numpy as np
import pytest

from sercat.models.ground.fold import fold_rate_per_day
from sercat.models.space import environment, solar_protons
from sercat.models.space.geomagnetic import transmission
from sercat.models.space.orbits import Orbit
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.weibull import Weibull

EDGES = environment.PROTON_BIN_EDGES_MEV


def ions_above(orbit, activity=15):
    spectrum = environment.cosmic_let_spectrum(transmission(Orbit.named(orbit)), 0.686, activity)
    return spectrum.flux_above_per_cm2_s([0.01, 1, 10, 30, 60])


def test_cosmic_rays_by_orbit_and_solar_cycle():
    assert np.all(ions_above("iss") < ions_above("polar")) and np.all(ions_above("polar") < ions_above("geo"))
    assert np.all(ions_above("geo", 130) < ions_above("geo")) and np.all(ions_above("iss", 130) < ions_above("iss"))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["trapped", "solar"])
def test_thicker_shielding_never_raises_a_proton_rate(source):
    orbit, event = Orbit.named("iss"), solar_protons.event("october-1989")
    rates = []
    for shield_g_cm2 in (0, 0.01, 0.3, 0.686, 0.69, 3, 30):
        if source == "trapped":
            protons = environment.trapped_proton_flux_per_cm2_s(orbit, shield_g_cm2, "min")
        else:
            protons = environment.solar_proton_fluence_per_cm2(event, transmission(orbit), shield_g_cm2)
        spectrum = EnergySpectrum.from_bins(EDGES[:-1], EDGES[1:], protons)
        rates.append([fold_rate_per_day(Weibull(1, onset, 10, 1), spectrum) for onset in (0.5, 30)])
    assert np.all(np.diff(rates, axis=0) < 0)


def test_unshielded_event_in_geo_is_the_band_function():
    # GLE 45 of Raukunen et al. (J0 4.42e7, g1 2.18, R0 0.385 GV) at 100 MeV, which is 0.4446 GV; the Earth hides 0.6%.
    fluence = environment.solar_proton_fluence_per_cm2(
        solar_protons.event("gle-45"), transmission(Orbit.named("geo")), 0
    )
    expected = 4.42e7 * 0.4446**-2.18 * np.exp(-0.4446 / 0.385) * 0.994
    assert fluence[EDGES[1:] > 100.1].sum() == pytest.approx(expected, rel=0.002)


def test_time_on_an_ellipse_follows_kepler():
    position, time_share = Orbit(500, 40_000, 63.4, 270).points(5000)
    near, far = 1 + 500 / 6371.2, 1 + 40_000 / 6371.2
    mean_radius = (near + far) / 2 * (1 + ((far - near) / (far + near)) ** 2 / 2)  # a (1 + e^2 / 2)
    assert time_share @ np.linalg.norm(position, axis=1) == pytest.approx(mean_radius)
    assert time_share[position[:, 2] > 0].sum() > 0.9  # a southern perigee: a Molniya orbit hangs over the north
