import numpy as np
import pytest
from scipy.integrate import quad

from sercat.models.errors import InputError
from sercat.models.ground import jesd89
from sercat.models.ground.one_shot import one_shot, share_between
from sercat.models.ground.response import Flux, Response, line_at
from sercat.models.spectra import EnergySpectrum
from sercat.models.statistics.interval import Interval
from sercat.models.statistics.poisson import pooled_cross_section

ENERGIES, COARSE_CHARGES = np.geomspace(0.1, 1000, 81), np.array([0.5, 1, 2, 5, 10, 20, 50])
# Made-up closed forms. In the last, the threshold moves with the charge.
FORMS = {
    "exponential": lambda e, q: 1e-13 * -np.expm1(-e / 10) * np.exp(-q / 4),
    "power law": lambda e, q: 1e-13 * -np.expm1(-e / 10) / q**1.5,
    "coupled": lambda e, q: 1e-13 * -np.expm1(-((e / (3 * q)) ** 2)) / (1 + q),
}


def response_of(form, charges=COARSE_CHARGES, error=0.0):
    sigma = form(ENERGIES[:, None], charges)
    return Response(ENERGIES, charges, sigma, error * sigma)


def integral(function, low, high):
    return quad(lambda x: function(np.exp(x)) * np.exp(x), np.log(low), np.log(high), epsabs=0, limit=200)[0]


@pytest.mark.parametrize("form", FORMS.values(), ids=list(FORMS))
@pytest.mark.parametrize("charge_fC", [0.7, 3.3, 14.0])
@pytest.mark.parametrize("broad", [False, True])
def test_the_charge_and_rate_of_a_closed_form_come_back_within_1_percent(new_york, form, charge_fC, broad):
    # Seven charges are enough for the pure forms. The knee of the third needs the usual ten to a decade.
    response = response_of(form, np.geomspace(0.1, 100, 31) if form is FORMS["coupled"] else COARSE_CHARGES)
    beam = response.flux_of(EnergySpectrum.from_points([1, 100], [1, 0.01])).scaled(1 / np.log(100))
    measured = integral(lambda e: form(e, charge_fC) / e, 1, 100) / np.log(100) if broad else form(14.1, charge_fC)
    rate = integral(lambda e: form(min(e, 1000), charge_fC) * float(jesd89.reference_flux_per_cm2_s_MeV(e)), 0.1, 1e5)
    found = one_shot(response, beam if broad else line_at(14.1), Interval(measured), response.flux_of(new_york))
    print(f"charge {found.q_fit_fC.value / charge_fC:.4f}, rate {found.rate.value / rate:.4f}")
    assert (found.q_fit_fC.value / charge_fC, found.rate.value / rate) == pytest.approx((1, 1), abs=0.01)


@pytest.mark.parametrize("measured_cm2", [1e-12, 1e-22])
def test_a_count_that_no_charge_explains_is_refused(new_york, measured_cm2):
    response = response_of(FORMS["exponential"])
    with pytest.raises(InputError, match="no critical charge from 0.5 to 50 fC explains"):
        one_shot(response, line_at(14), Interval(measured_cm2), response.flux_of(new_york))


@pytest.mark.slow
def test_the_interval_holds_the_truth_under_all_three_errors(new_york):
    exact, rng = response_of(FORMS["coupled"], np.geomspace(0.1, 100, 31)), np.random.default_rng(0)
    site, beam, truth = exact.flux_of(new_york), line_at(ENERGIES[40]), 15  # the index of the true charge
    held = np.zeros(2)
    for _ in range(300):
        sigma = exact.sigma_cm2 * np.exp(rng.normal(0, 0.1, (ENERGIES.size, 1)))
        events = rng.poisson(100 * np.exp(rng.normal(0, 0.1)))
        measured, _ = pooled_cross_section(events, 100 / exact.sigma_cm2[40, truth], 0.1)
        found = one_shot(Response(ENERGIES, exact.qcrit_fC, sigma, 0.1 * sigma), beam, measured, site)
        pairs = ((found.rate, exact.folded(site)[truth]), (found.q_fit_fC, exact.qcrit_fC[truth]))
        held += [interval.lower < value < interval.upper for interval, value in pairs]
    print(f"held: {held} of 300")
    assert np.all((held >= 274) & (held <= 296))  # 95% of 300, within three standard deviations


def test_a_site_that_is_the_beam_needs_no_simulation():
    response, beam = response_of(FORMS["coupled"], error=0.2), line_at(ENERGIES[40])
    found = one_shot(response, beam, Interval(1e-14, 0.9e-14, 1.1e-14), beam)
    assert np.array([found.rate.lower, found.rate.value, found.rate.upper]) * 1e14 == pytest.approx([0.9, 1, 1.1])


def test_the_factor_of_eq_2_is_the_peaks_share_of_the_upsets():
    form, lines = FORMS["power law"], ENERGIES[[30, 60]]
    share = share_between(response_of(form), Flux(lines, np.array([3.0, 1.0])), 1.3, 50, 200)
    assert share == pytest.approx(form(lines[1], 1) / (3 * form(lines[0], 1) + form(lines[1], 1)))
