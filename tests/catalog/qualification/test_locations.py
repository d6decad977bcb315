"""`qualify` with spectra of its own making. All runs are synthetic."""

from pathlib import Path

import pytest

from sercat import InputError

HEAD = "device,particle,energy_MeV,beam,fluence_above_MeV,fluence,events,bits\n"
FAST, THERMAL = "S,neutron,,lansce-wnr,10,1e10,1000,1000000\n", "S,neutron,2.5e-8,,,1e10,500,1000000\n"
PROTONS = "".join(
    f"S,proton,{energy},,,1e10,{events},1000000\n" for energy, events in ((20, 9), (50, 20), (100, 24), (200, 25))
)
CRUISE = {"altitude_m": 12_000, "latitude_deg": 45, "longitude_deg": -75}


def by_case(answer):
    return {verdict["environment"].removeprefix("geo-3mm-"): verdict for verdict in answer["verdicts"]}


@pytest.mark.slow
def test_an_orbit_has_five_cases_and_the_limit_judges_quiet_time(catalog, files):
    answer = catalog.qualify("ions.csv", output="r.html", orbit="geo", shield_mm=3, limit="1e-6 /bit/day")
    cases = by_case(answer)
    assert list(cases) == ["solar-min", "solar-max", "worst-week", "worst-day", "peak-5-min"]
    assert [verdict["status"] for verdict in cases.values()] == ["partial pass"] * 2 + [None] * 3
    assert cases["worst-day"]["value"] > 1e-6 and answer["accepted"]
    assert {verdict["solar_events_judged"] for verdict in cases.values()} == {False}
    page = Path("r.html").read_text()
    assert "Solar events were not judged" in page and "--orbit geo --shield-mm 3" in page
    again = catalog.report("device", "SRAM", output="again.html", limit="1e-6 /bit/day", environment="flight")
    assert {v["environment"]: v["status"] for v in again["verdicts"]}["flight"] == "partial pass"


@pytest.mark.slow
def test_the_solar_limit_judges_the_worst_day(catalog, files):
    place = {"orbit": "geo", "shield_mm": 3}
    upper = by_case(catalog.qualify("ions.csv", **place))["worst-day"]["upper"]
    for factor, status in ((1.01, "partial pass"), (0.99, "fail")):
        answer = catalog.qualify("ions.csv", limit="1e-6 /bit/day", solar_limit=f"{upper * factor} /bit/day", **place)
        cases = by_case(answer)
        assert (answer["status"], cases["worst-day"]["status"], cases["peak-5-min"]["status"]) == (status, status, None)
        assert cases["solar-min"]["solar_events_judged"] and answer["solar_events"] == "Solar events were judged."
    other = catalog.run("space-spectrum", orbit="geo", shield_mm=1)["outputs"]["let"]
    answer = catalog.qualify("ions.csv", other, solar_limit="1 /bit/day", **place)
    assert not answer["verdicts"][2]["solar_events_judged"] and "not judged for every" in answer["solar_events"]
    assert catalog.verify()["ok"]


@pytest.mark.slow
def test_a_solar_spectrum_that_the_user_brings_is_judged_by_the_limit(catalog, files):
    catalog.run("space-spectrum", orbit="geo", solar_event="worst-day", name="day")
    assert catalog.qualify("ions.csv", "day", limit="1e-6 /bit/day")["status"] == "fail"
    catalog.export("day", "theirs.csv")
    catalog.import_("spectrum", "theirs.csv", "theirs")
    assert catalog.qualify("ions.csv", ["geo-solar-min", "theirs"], limit="1e-6 /bit/day")["status"] == "fail"
    limits = {"limit": "1e-6 /bit/day", "solar_limit": "1 /bit/day"}
    assert catalog.qualify("ions.csv", ["geo-solar-min", "theirs"], **limits)["accepted"]


@pytest.mark.slow
def test_a_site_is_jesd89_unless_sato_is_asked_for(catalog, write):
    runs = write("n.csv", HEAD + FAST + THERMAL)
    (usual,), (bundled,) = (
        catalog.qualify(runs, **where)["verdicts"] for where in ({"site": "nyc"}, {"spectrum": "jesd89"})
    )
    assert usual["value"] == pytest.approx(bundled["value"], rel=1e-3) and "thermal neutrons" in usual["not_assessed"]
    answer = catalog.qualify(runs, site="new-york", model="sato")
    (verdict,), thermal = answer["verdicts"], next(e for e in answer["estimates"] if e["method"] == "flux-rate")
    assert verdict["included"] == ["fast neutrons", "thermal neutrons"] and verdict["solar_events_judged"] is None
    # An independent trial of Sato's formulas gave 9.6 /cm2/h below 0.4 eV.
    assert thermal["value"] == pytest.approx(5e-14 * 9.6 * 24, rel=0.02)
    stated = catalog.qualify(runs, site="new-york", model="sato", thermal_flux_per_cm2_h=2)["estimates"]
    assert [e["value"] for e in stated if e["method"] == "flux-rate"] == pytest.approx([5e-14 * 2 * 24])


@pytest.mark.slow
def test_protons_are_added_at_altitude(catalog, write):
    def parts(text):
        answer = catalog.qualify(write("n.csv", HEAD + text), **CRUISE)
        (verdict,) = answer["verdicts"]
        assert not verdict["in_orbit"]
        return {e["particle"]: e for e in answer["estimates"] if e["estimate"] in verdict["estimates"]}

    lent, measured = parts(FAST), parts(FAST + PROTONS)
    assert lent["proton"]["label"] == "neutrons as protons" and "stand-in" in lent["proton"]["codes"]
    assert (
        0.15 < lent["proton"]["value"] / lent["neutron"]["value"] < 0.35
    )  # an independent trial gave 20 to 25% at 45 degrees
    assert measured["proton"]["value"] < 0.05 * lent["proton"]["value"]
    assert list(parts(PROTONS)) == ["proton"]


@pytest.mark.slow
def test_free_air_stands_for_a_cabin_only_with_room_to_spare(catalog, write):
    runs, gap = write("n.csv", HEAD + FAST + THERMAL), "thermal neutrons (of a cabin)"
    upper = catalog.qualify(runs, **CRUISE)["verdicts"][0]["upper"]
    for factor, has_gap in ((1.1, True), (10, False)):
        (verdict,) = catalog.qualify(runs, limit=f"{upper * factor} /bit/day", **CRUISE)["verdicts"]
        assert (gap in verdict["not_assessed"]) == has_gap
    cabin = catalog.qualify(runs, thermal_ratio=2, limit=f"{upper * 2} /bit/day", **CRUISE)
    rates = {e["mechanism"]: e["value"] for e in cabin["estimates"] if e["method"] != "step"}
    assert rates["thermal-neutron"] == pytest.approx(rates["neutron"], rel=1e-3)  # half the cross section
    assert gap not in cabin["verdicts"][0]["not_assessed"]


def test_the_avionics_spectrum(catalog, write):
    (verdict,) = catalog.qualify(write("n.csv", HEAD + FAST), "avionics")["verdicts"]
    assert verdict["value"] == pytest.approx(1e-13 * 5810 * 24, rel=0.005)  # the integral of Boeing's formula


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"orbit": "geo", "site": "denver"}, "not both"),
        ({"spectrum": "geo-solar-min", "shield_mm": 3}, "give either --orbit"),
        ({"spectrum": "geo-solar-min", "solar_limit": "1 /day"}, "--solar-limit judges the worst day"),
        ({"spectrum": "jesd89", "start": 2009, "end": 2009}, "spectra that qualify makes"),
        ({"orbit": "geo", "environment": "all"}, "named already"),
        ({"orbit": "geo", "solar_limit": "high"}, '--solar-limit "high" needs'),
        ({"altitude_m": 12_000}, "depends on the place"),
    ],
)
def test_refusals(catalog, files, options, message):
    with pytest.raises(InputError, match=message):
        catalog.qualify("ions.csv", **options)
    assert not catalog.path.exists() or not catalog.sql("FROM runs")
