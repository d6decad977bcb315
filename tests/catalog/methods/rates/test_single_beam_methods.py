"""`fold --counts`, `step` and `flux-rate`, on spectra simple enough to integrate by hand."""

import numpy as np
import pytest

from sercat import InputError

HEAD = "device,particle,energy_MeV,beam,fluence_above_MeV,fluence_per_cm2,events,bits\n"
SIGMA = 400 / 1e10 / 1e6
DAY = 86400


@pytest.fixture
def rate(catalog, write):
    """The site and the beam `flat` both have one neutron a MeV, from 1 to 101 MeV."""
    catalog.import_("spectrum", write("site.csv", "particle,energy_MeV,flux_per_cm2_s_MeV\nn,1,1\nn,101,1"))
    catalog.import_("spectrum", write("flat.csv", "particle,E_lo_MeV,E_hi_MeV,fraction\nn,1,101,1"))

    def rate(method, rows, **options):
        spectrum = {} if method == "flux-rate" else {"spectrum": "site"}
        return catalog.run(method, counts=write("runs.csv", HEAD + rows), **spectrum | options)

    return rate


def value(run):
    (estimate,) = run["estimates"]
    return estimate["value"] / SIGMA / DAY


@pytest.mark.parametrize(("above", "site_flux"), [(1, 100), (10, 91)])
def test_fold_uses_the_energies_that_the_fluence_counts(rate, above, site_flux):
    run = rate("fold", f"A,n,,flat,{above},1e10,400,1e6")
    assert value(run) == pytest.approx(site_flux)
    assert run["warnings"] == []


def test_fold_warns_of_a_beam_unlike_the_site_and_refuses_a_line(rate):
    assert "not like the site" in rate("fold", "A,n,,oktavian-dt,10,1e10,400,1e6")["warnings"][0]
    with pytest.raises(InputError, match="no run is in a broad beam"):
        rate("fold", "A,n,14,,,1e10,400,1e6")


def test_protons_stand_in_only_when_asked_and_above_50_MeV(catalog, rate):
    rows = "A,p,30,,,1e10,9,1e6\nA,p,100,,,1e10,400,1e6"
    with pytest.raises(InputError, match="particles must match.*--protons-as-neutrons"):
        rate("fold", rows)
    run = rate("fold", rows, protons_as_neutrons=True)
    assert value(run) == pytest.approx(91) and "stand in" in run["warnings"][0]
    assert catalog.audit(run["run"])["inputs"][0]["rows_set_aside"][0]["rows"] == [1]


def test_step_with_one_energy(rate):
    assert value(rate("step", "A,n,14,,,1e10,400,1e6")) == pytest.approx(101 - 6)
    assert value(rate("step", "A,n,30,,,1e10,400,1e6", cutoff_mev=21)) == pytest.approx(80)


def test_step_scales_a_broad_beams_fluence_to_the_cutoff(catalog, rate):
    run = rate("step", "A,n,,flat,10,1e10,400,1e6")
    assert value(run) == pytest.approx(95 / (95 / 91))  # Eq. 6: the fluence above 6 MeV is 95/91 of that counted
    roles = catalog.sql("SELECT role, dataset FROM run_inputs WHERE role = 'beam'")
    assert roles == [{"role": "beam", "dataset": "flat"}]


@pytest.mark.parametrize(
    ("row", "warning"), [("A,n,8,,,1e10,400,1e6", "below 14 MeV"), ("A,n,,am-be,1,1e10,400,1e6", "soft")]
)
def test_step_warnings(rate, row, warning):
    assert warning in rate("step", row)["warnings"][0]


@pytest.mark.parametrize(
    ("row", "message"),
    [("A,n,2.5,,,1e10,400,1e6", "no flux above the cutoff"), ("A,n,,nowhere,10,1e10,400,1e6", 'no spectrum "nowhere"')],
)
def test_step_refusals(rate, row, message):
    with pytest.raises(InputError, match=message):
        rate("step", row)


def test_a_shape_gives_no_rate(rate):
    with pytest.raises(InputError, match="shape only"):
        rate("step", "A,n,14,,,1e10,400,1e6", spectrum="flat")


def test_no_events_give_an_upper_limit_per_device(rate):
    (estimate,) = rate("step", "A,n,14,,,1e10,0,")["estimates"]
    assert (estimate["value"], estimate["quantity"], estimate["unit"]) == (None, "device_rate", "1/day")
    assert estimate["upper"] == pytest.approx(-np.log(0.025) / 1e10 * 95 * DAY)


def test_flux_rate_takes_one_particle_at_a_time(rate):
    rows = "A,alpha,5.5,,,1e10,400,1e6\nA,n,2.5e-8,,,1e10,800,1e6\nA,n,14,,,1e10,7,1e6"
    with pytest.raises(InputError, match="--particle"):
        rate("flux-rate", rows, flux_per_cm2_h=36)
    assert value(rate("flux-rate", rows, flux_per_cm2_h=36, particle="alpha")) == pytest.approx(0.01)
    thermal = rate("flux-rate", rows, flux_per_cm2_s=1, particle="neutron")
    assert (value(thermal), thermal["estimates"][0]["mechanism"]) == (pytest.approx(2), "thermal-neutron")
