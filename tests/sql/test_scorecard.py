"""Observations beside sums of estimates. The small cases are made up, and worked by hand."""

import html

import numpy as np
import pytest
from scipy import stats

from sercat import InputError

# In 1 /cm2/h, alphas give 3000 / 1e12 x 24 = 72e-9 for a bit and a day, and thermal neutrons a third of that.
RUNS = "device,particle,energy_MeV,fluence_per_cm2,events,bits\n" + "".join(
    f"{device},alpha,5,1e6,3000,1e6\n{device},neutron,2.5e-8,1e6,1000,1e6\n" for device in "ABCDE"
)
HEAD = "device,environment,mechanisms,rate,unit"


@pytest.fixture
def rated(catalog, write):
    for particle in ("alpha", "neutron"):
        catalog.run("flux-rate", counts=write("runs.csv", RUNS), particle=particle, flux_per_cm2_h=1, environment="lab")
    return catalog


def test_an_observation_meets_the_sum_of_what_it_holds(rated, write):
    held = {"A": "Thermal neutrons and alphas", "B": "thermals", "C": "alpha + fast neutrons", "D": ""}
    rows = "".join(f"\n{device},lab,{mechanisms},48e-9,1/bit/day" for device, mechanisms in held.items())
    rated.import_("observations", write("seen.csv", HEAD + rows), "seen")
    cases = rated.sql("SELECT device, standing, round(ratio, 6), summed, lacking FROM scorecard_cases ORDER BY device")
    assert [tuple(case.values()) for case in cases] == [
        ("A", "scored", 2.0, ["alpha", "thermal-neutron"], []),
        ("B", "scored", 0.5, ["thermal-neutron"], []),
        ("C", "partial", 1.5, ["alpha"], ["neutron"]),
        ("D", "partial", 2.0, ["alpha", "thermal-neutron"], []),
    ]
    rated.retract("runs", "the dosimetry was wrong")
    assert rated.sql("FROM scorecard_cases") == []


def test_a_ratio_has_the_intervals_of_both_sides(rated, write):
    rows = "\nA,lab,alpha,72e-9,1/bit/day,36e-9,144e-9,0.9"
    rows += "\nB,lab,alpha,36e-9,1/bit/day,30e-9,40e-9,\nC,lab,alpha,1,/bit/day,,,"
    rated.import_("observations", write("seen.csv", f"{HEAD},lower,upper,confidence{rows}"), "seen")
    first, *others = rated.sql("FROM scorecard_cases ORDER BY device")
    # A factor of 2 at 90%, and 3,000 events, each as a standard error of the logarithm.
    factor = np.exp(stats.norm.ppf(0.975) * np.hypot(np.log(2) / stats.norm.ppf(0.95), 3000**-0.5))
    assert (first["ratio_lower"], first["ratio_upper"]) == pytest.approx((1 / factor, factor), rel=1e-3)
    assert [case["covers_1"] for case in (first, *others)] == [True, False, None]
    assert rated.sql("SELECT covering_1, with_intervals FROM scorecard") == [{"covering_1": 1, "with_intervals": 2}]


def test_a_count_has_its_poisson_interval(catalog, write):
    counts = np.array([*range(14), 100, 10_000])
    rows = "".join(f"\nA,lab,{count},24" for count in counts)
    catalog.import_("observations", write("seen.csv", "device,environment,events,hours" + rows), "seen")
    found = catalog.sql("SELECT lower_per_day, upper_per_day FROM observations ORDER BY events")
    exact = np.nan_to_num([stats.chi2.ppf(0.025, 2 * counts) / 2, stats.chi2.ppf(0.975, 2 * counts + 2) / 2])
    assert pytest.approx(exact, rel=2e-3) == np.array([list(row.values()) for row in found]).T


@pytest.mark.parametrize(
    ("more", "row", "message"),
    [
        ("", "muons,5,FIT", "is not some of heavy-ion"),
        (",particle", "alpha + proton,5,FIT,proton", "more than the row's particle"),
        (",upper", "alpha,5,FIT,7", "both its ends"),
        (",lower,upper", "alpha,5,FIT,6,7", "above the rate"),
        (",lower,upper,confidence", "alpha,5,FIT,4,7,90", "confidence=percent"),
        (",lower (1/day),upper (1/day)", "alpha,5,FIT,4,7", "in the unit of the rate"),
    ],
)
def test_refusals(catalog, write, more, row, message):
    with pytest.raises(InputError, match=message):
        catalog.import_("observations", write("seen.csv", f"{HEAD}{more}\nA,lab,{row}"), "seen")


@pytest.mark.slow
def test_a_report_tells_of_past_misses_from_five_cases_on(rated, write, tmp_path):
    def page_after(devices):
        rows = "".join(f"\n{name},lab,alpha,{36 * (1 + number)}e-9,1/bit/day" for number, name in enumerate(devices))
        rated.import_("observations", write("seen.csv", HEAD + rows), "seen")
        rated.report("device", "A", output=tmp_path / "a.html")
        return html.unescape((tmp_path / "a.html").read_text())

    assert "model's own error" not in page_after("ABCD")
    assert "flux-rate has given 0.4 to 2 times the observed rate, with a median of 0.67 (5 cases" in page_after("ABCDE")


@pytest.mark.slow
def test_xilinx(catalog):
    catalog.study("beam-against-real-time", "xilinx.html", quick=True)
    cases = catalog.sql("FROM scorecard_cases WHERE method = 'fold'")
    # UG116 has 25 distinct memories, 12 of them with a thermal test; and two in each of two other editions.
    assert [[c["standing"] for c in cases].count(each) for each in ("scored", "partial", "proxy")] == [12, 13, 4]
    (spartan,) = (case for case in cases if case["device"] == "Spartan-6 BRAM")
    (protons,) = catalog.sql("SELECT value FROM estimates WHERE quantity = 'proton_flux_above_10_MeV'")
    # UG116: 2.2e-14 cm2/bit, 83 FIT/Mbit from thermal neutrons, and 370 in real time. JESD89: 12.74 /cm2/h.
    assert spartan["ratio"] == pytest.approx((22 * (12.74 + protons["value"]) + 83) / 370, rel=1e-3)


@pytest.mark.slow
def test_tdrs1_follows_the_sun(catalog):
    catalog.study("flight-rates", "flights.html")
    years = catalog.sql("FROM scorecard_cases WHERE standing = 'scored'")
    assert [year["summed"] for year in years] == [["heavy-ion", "proton"]] * 8
    # The level is not held to anything: the curve is another maker's. The estimates must explain most of the swing.
    assert np.std(np.log([year["ratio"] for year in years])) < np.std(np.log([year["observed"] for year in years])) / 2
