import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from sercat import InputError


def warnings_of(run):
    return "\n".join(run["warnings"])


def test_cross_sections_of_tilted_runs(catalog, write):
    plain = write("plain.csv", "device,particle,let,tilt,fluence,events,bits\nA,ion,10,60,1e6,50,100")
    effective = write("eff.csv", "device,particle,LET eff,tilt,Eff. fluence,events,bits\nA,ion,20,60,5e5,50,100")
    for file in (plain, effective):
        (estimate,) = catalog.run("cross-sections", counts=file)["estimates"]
        assert (estimate["let_MeV_cm2_mg"], estimate["value"] * 1e6) == pytest.approx((20, 1))  # cos 60 = 1/2


def test_cross_sections_as_the_elmb_notes_print_them(catalog):
    sram, eeprom = catalog.run("cross-sections", counts="elmb-protons")["estimates"][:2]
    assert sram["value"] / 6.2e-14 == pytest.approx(1, abs=0.01)  # DCS-IWN23, Table 2
    assert eeprom["value"] is None
    assert eeprom["upper"] / 5.1e-17 == pytest.approx(3.689, rel=0.01)  # their limit is for one event


def test_clean_campaign_has_no_warning_and_its_rate_an_interval(catalog, files):
    fit = catalog.run("weibull-fit", counts="ions.csv", name="curve")
    assert (fit["warnings"], fit["outputs"]) == ([], {"fits": "curve@1"})
    truth = {"sigma_sat": 1e-8, "onset": 2, "width": 15, "shape": 1.5}  # what the fixture was made from
    assert all(e["lower"] < truth[e["quantity"]] < e["upper"] for e in fit["estimates"])
    (rate,) = catalog.run("irpp", fits="curve", spectrum="orbit.csv", depth_um=0.5)["estimates"]
    assert rate["lower"] < rate["value"] < rate["upper"] < 2 * rate["lower"]
    assert (rate["quantity"], rate["unit"], rate["environment"]) == ("rate", "1/bit/day", "orbit")


def test_an_exported_fit_keeps_its_uncertainty(catalog, chain):
    catalog.export("neutrons-fit", "copy.xlsx")
    again = catalog.run("fold", fits="copy.xlsx", spectrum="jesd89")["estimates"][0]
    assert (again["lower"], again["upper"]) == (chain[1]["estimates"][0]["lower"], chain[1]["estimates"][0]["upper"])


@pytest.mark.parametrize(
    ("seed", "expected"),
    [
        ("versal-heavy-ions", "scatter beyond Poisson"),
        ("cic2-heavy-ions", "do not saturate"),
        ("tlv1h103-heavy-ions", "do not bracket the onset"),
        ("polarfire-heavy-ions", "weighted by equal relative errors"),
        ("cypress-protons", "direct-ionisation peak"),
    ],
)
def test_real_campaigns_get_their_warning(catalog, seed, expected):
    assert expected in warnings_of(catalog.run("weibull-fit", counts=seed))


def test_conditions_keep_runs_apart(catalog):
    run = catalog.run("weibull-fit", counts="tlv1h103-heavy-ions")
    saturation = [(e["vdd_V"], e["unit"]) for e in run["estimates"] if e["quantity"] == "sigma_sat"]
    assert saturation == [(2.4, "cm2/device"), (3.3, "cm2/device"), (5.5, "cm2/device")]


def test_fluence_error_option_widens_the_interval(catalog, files):
    plain, unsure = (catalog.run("weibull-fit", counts="ions.csv", fluence_error_percent=e) for e in (None, 10))
    assert unsure["estimates"][0]["upper"] > 1.05 * plain["estimates"][0]["upper"]
    assert unsure["outputs"]["fits"].endswith("@1")  # a variant supersedes nothing


def test_too_few_points_name_the_other_methods(catalog, files, write):
    with pytest.raises(
        InputError, match="four distinct.*bendel-fit, upper-bound, fold --counts, one-shot, step and flux-rate"
    ):
        catalog.run("weibull-fit", counts="elmb-protons")
    mixed = write("mixed.csv", files["ions.csv"].read_text() + "Other,heavy-ion,9,1e6,5,1000000\n")
    assert "left out [Other, heavy-ion]" in warnings_of(catalog.run("weibull-fit", counts=mixed))


def test_bendel_on_the_mt4lc4m4_against_a_plain_poisson_fit(catalog):
    energy_MeV, events = np.array([20, 40, 60]), np.array([344, 621, 862])  # ESA's runs at 3.3 V, second-hand

    def shape(a_MeV):
        return (1 - np.exp(-0.18 * np.sqrt((energy_MeV - a_MeV) * np.sqrt(18 / a_MeV)))) ** 4

    a_MeV = minimize_scalar(lambda a: -events @ np.log(shape(a) / shape(a).sum()), bounds=(0.1, 19)).x
    b_MeV = a_MeV * (events.sum() / shape(a_MeV).sum() / (1e10 * 2**24) / 1e-12) ** (1 / 14)
    estimates = catalog.run("bendel-fit", counts="mt4lc4m4-protons")["estimates"]
    found = {e["quantity"]: e["value"] for e in estimates if e["vdd_V"] == 3.3}
    assert (found["bendel_a"], found["bendel_b"]) == pytest.approx((a_MeV, b_MeV), rel=1e-3)
