from datetime import date

import numpy as np
import pytest

from sercat import InputError
from sercat.models.solar_activity import Sun

STEP = "device,particle,sigma_sat_cm2_per_bit,onset,width,shape\nA,p,1e-13,10,1e-6,1\nA,heavy-ion,5e-9,0.5,11,1.3\n"


def fluxes(catalog, method="space-spectrum", **options):
    return np.array([estimate["value"] for estimate in catalog.run(method, **options)["estimates"]])


def codes(catalog, method, **options):
    run = catalog.run(method, **options)["run"]
    return {row["code"] for row in catalog.sql("FROM findings WHERE run = $run", {"run": run})}


def test_a_solar_event_holds_the_quiet_background(catalog):
    quiet, week = (fluxes(catalog, orbit="geo", solar_event=event) for event in (None, "worst-week"))
    # An independent trial of the same recipe, without cosmic rays or the Earth's shadow, gave these above LET 1 and 10.
    assert (week - quiet)[:2] == pytest.approx([0.228, 0.00228], rel=0.015)
    thick = [fluxes(catalog, orbit="geo", shield_g_cm2=50, solar_event=event) for event in (None, "worst-week")]
    assert thick[0][0] < thick[1][0] < 1.1 * thick[0][0]


@pytest.mark.slow
def test_charge_and_storm_matter_only_behind_a_cutoff(catalog):
    day = {"solar_event": "worst-day"}
    assert codes(catalog, "space-spectrum", orbit="geo", **day) == set()
    assert (
        fluxes(catalog, orbit="geo", ion_charge="partial", storm=True, **day) == fluxes(catalog, orbit="geo", **day)
    ).all()
    assert codes(catalog, "space-spectrum", orbit="iss", **day) == {"bare-ions", "quiet-field"}
    assert codes(catalog, "space-spectrum", orbit="iss", ion_charge="partial", storm=True, **day) == set()
    bare, partial, stormy = (
        fluxes(catalog, orbit="iss", **day, **more) for more in ({}, {"ion_charge": "partial"}, {"storm": True})
    )
    assert partial[1] > 1.2 * bare[1] and partial[2] == bare[2] and (stormy > bare).all()


@pytest.mark.slow
def test_dates_take_the_sun_from_the_record(catalog):
    # Yearly W by PARMA's record, to which the conversion of the potential has an rms of 4.
    for year, activity in ((1977, 34), (1990, 128), (2009, 6)):
        assert Sun.between(date(year, 1, 1), date(year, 12, 31)).mean_activity == pytest.approx(activity, abs=4)
    one_month = Sun.between(date(1989, 10, 1), date(1989, 10, 31)).mean_activity
    dated = fluxes(catalog, orbit="geo", start="1989-10", end="1989-10-19")
    assert dated == pytest.approx(fluxes(catalog, orbit="geo", solar=one_month))
    both = fluxes(catalog, orbit="geo", start="1989-01-01", end="1990-12")
    years = [fluxes(catalog, orbit="geo", start=year, end=year) for year in (1989, 1990)]
    assert both == pytest.approx(np.mean(years, axis=0), rel=0.002)
    assert catalog.verify()["ok"]


@pytest.mark.parametrize("model", ["jesd89", "sato"])
def test_dates_on_the_ground(catalog, model):
    quiet, active, future = (
        fluxes(catalog, "ground-spectrum", site="denver", model=model, start=year, end=year)[1]
        for year in (2009, 1990, 2040)
    )
    assert active < 0.9 * quiet
    assert future == pytest.approx(fluxes(catalog, "ground-spectrum", site="denver", model=model, solar="min")[1])
    assert codes(catalog, "ground-spectrum", model=model, start=2025, end=2030) == {"sun-assumed"}


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("space-spectrum", {"start": "1989"}, "together"),
        ("space-spectrum", {"start": "1990", "end": "1989"}, "before the start"),
        ("space-spectrum", {"start": "1940", "end": "1989"}, "starts in 1951"),
        ("space-spectrum", {"start": "3/4/1989", "end": "1989"}, "--start 3/4/1989: write a year"),
        ("space-spectrum", {"start": "1989-02-30", "end": "1989"}, "write a year"),
        ("space-spectrum", {"start": "1989", "end": "1989", "solar": "min"}, "either --solar"),
        ("space-spectrum", {"ion_charge": "partial"}, "give --solar-event"),
        ("solar-protons", {"percentile": 95}, "give --active-years"),
        ("solar-protons", {"active_years": 2, "percentile": 0.95}, "valid range, 50 to 99.9"),
        ("solar-protons", {"active_years": 2, "event": "gle-45"}, "either --event"),
    ],
)
def test_refusals(catalog, method, options, message):
    with pytest.raises(InputError, match=message):
        catalog.run(method, orbit="geo", **options)


@pytest.mark.slow
def test_a_mission_takes_a_fluence_and_a_solar_case(catalog, write):
    fits = write("step.csv", STEP)
    esp = catalog.run("solar-protons", orbit="geo", shield_mil=0, active_years=3, percentile=90, name="esp")
    catalog.run("space-spectrum", orbit="geo", solar_event="worst-day", name="day")
    run = catalog.run("mission", fits=fits, phase=["all=esp", "flare=day"], part=["A=1x1000"])
    events = {
        e["label"]: e["value"] for e in run["estimates"] if e["quantity"] == "expected_events" and not e["device"]
    }
    assert events["all"] == pytest.approx(1e-10 * esp["estimates"][0]["value"], rel=1e-4)
    protons = catalog.run("fold", fits=fits, spectrum="day-protons")["estimates"][0]["value"]
    ions = max(
        catalog.run("irpp", fits=fits, spectrum="day", depth_at_most_width=cube)["estimates"][0]["value"]
        for cube in (False, True)
    )
    assert events["flare"] == pytest.approx((protons + ions) * 1000 * 18 / 24)  # a worst day lasts 18 hours
    assert "count twice" in str(run["warnings"]) and "solar heavy ions are not" not in str(run["warnings"])
    assert "long-solar-event" in codes(catalog, "mission", fits=fits, phase=["cruise=365:day"], part=["A=1x1000"])
    assert catalog.verify()["ok"]


def test_sectors_add_up_their_shells(catalog, write):
    sectors = write("box.csv", "Thickness (mm Al),Solid angle (%)\n1,10\n4,60\n20,30\n")
    day = {"orbit": "geo", "solar_event": "worst-day"}
    shells = np.array([fluxes(catalog, shield_mm=mm, **day) for mm in (1, 4, 20)])
    assert fluxes(catalog, shield=sectors, **day) == pytest.approx([0.1, 0.6, 0.3] @ shells, rel=1e-3)
    assert catalog.show("geo-box-worst-day")["sectors"] == "box, 0.27 to 5.4 g/cm2"


@pytest.mark.slow
def test_many_rays_are_condensed_without_loss(catalog, write):
    rays = np.exp(np.random.default_rng(1).normal(0.5, 0.4, 60))
    table = write("rays.csv", "thickness_g_cm2\n" + "\n".join(map(str, rays)))
    each = [fluxes(catalog, "solar-protons", orbit="geo", shield_g_cm2=ray) for ray in rays]
    assert fluxes(catalog, "solar-protons", orbit="geo", shield=table) == pytest.approx(np.mean(each, 0), rel=0.003)


@pytest.mark.parametrize(
    "text",
    [
        "thickness (mil),fraction\n100,0.25\n400,0.75\n",
        "Shielding [mm];Share\n2,54;25\n10,16;75\n",
        "thickness_g_cm2,solid angle (sr)\n0.6858,3.14159265358979\n2.7432,9.42477796076938\n",
        "thickness (mils),cumulative fraction\n100,0.25\n400,1\n",
    ],
)
def test_spellings_of_one_shield(catalog, write, text):
    catalog.import_("shield", write("s.csv", text), "s")
    rows = [(row["thickness_g_cm2"], row["share"]) for row in catalog.sql("FROM shields")]
    assert rows == [(0.6858, 0.25), (2.7432, 0.75)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("thickness,share\n1,0.5\n3,0.5\n", "--unit"),
        ("thickness_mm,share\n1,0.5\n3,0.2\n", "add up to 0.7"),
        ("thickness_mm,share\n1,0.2\n3,0.7\n9,1\n", "cumulative"),
        ("thickness_mm,omega\n1,0.9\n3,0.1\n", 'no column "share"'),
        ("thickness_mm,share,material\n1,0.5,Al\n3,0.5,Ta\n", '"Ta" is not known'),
        ("thickness_mm,share\n-1,0.5\n3,0.5\n", "negative"),
    ],
)
def test_refused_shields(catalog, write, text, message):
    with pytest.raises(InputError, match=message):
        catalog.import_("shield", write("s.csv", text))


def test_a_threshold_on_the_iron_cliff_is_warned_of(catalog, write):
    head = "device,particle,sigma_sat_cm2_per_bit,onset,width,shape\n"
    for curve, is_warned in (("28,0.5,2", True), ("92,1,2", True), ("10,30,1.5", False), ("45,5,2", False)):
        fits = write("f.csv", f"{head}A,heavy-ion,1e-6,{curve}\n")
        assert ("let-cliff" in codes(catalog, "irpp", fits=fits, spectrum="geo-solar-min")) == is_warned, curve
