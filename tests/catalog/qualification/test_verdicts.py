"""Synthetic campaigns that once got a wrong verdict. Expected rates are those of an independent review of them."""

import pytest

from sercat import InputError

GEO = "geo-solar-min"
IONS = "device,particle,effect,LET,fluence,events"


def near(value, rel=0.1):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("name", "spectrum", "limit", "gap", "test"),
    [
        ("sel14", "jesd89", "2 FIT", "fast neutrons above 14 MeV", ("neutron", 200, None)),
        ("sel14_zero", "jesd89", "2 FIT", "fast neutrons above 14 MeV", ("neutron", 200, None)),
        ("nfit14", "jesd89", "50 FIT", "fast neutrons above 14 MeV", ("neutron", 200, None)),
        ("p30", GEO, "1e-3 /day", "protons above 30 MeV", ("proton", 200, None)),
        ("short2", GEO, "1e-6 /bit/day", "heavy ions above LET 8", ("heavy-ion", None, 60)),
    ],
)
def test_what_lies_beyond_a_test_is_a_gap_with_the_test_that_closes_it(
    catalog, campaign, fluxes, name, spectrum, limit, gap, test
):
    result = catalog.qualify(campaign(name), spectrum, limit=limit, **fluxes)
    (found,) = [found for found in result["verdicts"][0]["gaps"] if found["name"] == gap]
    assert result["status"] == "partial pass"
    assert (found["particle"], found["energy_MeV"], found["let_MeV_cm2_mg"]) == test
    assert found["fluence_per_cm2"] >= 1e7


def test_a_short_test_leaves_no_gap_where_the_worst_beyond_it_fits_under_the_limit(catalog, campaign):
    (verdict,) = catalog.qualify(campaign("short2"), GEO, limit="1e-2 /bit/day")["verdicts"]
    assert "heavy ions above LET 8" not in verdict["not_assessed"]


def test_latch_up_belongs_to_the_device_whatever_its_bits(catalog, campaign):
    with_bits, without = (
        catalog.qualify(campaign(name), GEO, limit="1e-5 /day") for name in ("sel_bits", "sel_nobits")
    )
    (ions,) = [rate for rate in with_bits["estimates"] if rate["method"] == "irpp"]
    assert ions["value"] == near(4.9e-5)
    assert with_bits["status"] == without["status"] == "fail"
    assert with_bits["verdicts"][0]["value"] == near(without["verdicts"][0]["value"], 1e-6)
    divided = catalog.qualify(campaign("sel_bits"), GEO, volumes=16_000_000)["estimates"]
    assert max(rate["value"] for rate in divided if rate["method"] == "irpp") == near(2.1e-6)


def test_a_part_without_events_is_judged_lower_than_with_them(catalog, campaign, write):
    header, *rows = (line.split(",") for line in campaign("sel_bits").read_text().splitlines() if line[0] != "#")
    clean = write("clean.csv", "\n".join(map(",".join, [header, *([*row[:5], "0", row[6]] for row in rows)])))
    (latching,), (bounded,) = (catalog.qualify(file, GEO)["verdicts"] for file in (campaign("sel_bits"), clean))
    assert bounded["value"] is None
    assert bounded["upper"] < latching["value"]
    assert any("strict bound" in note for note in bounded["notes"])


@pytest.mark.parametrize(
    ("name", "options", "status"),
    [
        ("selzero", {}, "pass"),
        ("selzero", {"immune_fluence_per_cm2": 1e8}, "not assessed"),
        ("sel_bits", {}, "fail"),
        ("selzero_tilt", {}, "not assessed"),  # LET 15 at 80 degrees
        ("seb_tilt", {}, "not assessed"),  # LET 37 at 60 degrees
        ("perbit", {}, "not assessed"),  # only upsets were counted
    ],
)
def test_immunity(catalog, campaign, name, options, status):
    assert catalog.qualify(campaign(name), immune_to_let=60, **options)["status"] == status


def test_latch_up_gets_the_cosine_law_to_60_degrees_and_a_hot_test_stands_for_a_cool_one(catalog, write):
    runs = write("t.csv", f"{IONS},angle,temperature_C\nA,heavy-ion,SEL,37,2e7,0,60,125\nA,heavy-ion,SEL,20,1e7,0,0,25")
    assert [v["status"] for v in catalog.qualify(runs, immune_to_let=60)["verdicts"]] == ["pass", "pass"]
    runs = write("u.csv", f"{IONS},temperature_C\nA,heavy-ion,SEL,20,1e7,0,125\nA,heavy-ion,SEL,60,1e7,0,25")
    assert catalog.qualify(runs, immune_to_let=60)["status"] == "not assessed"


def test_latch_up_by_protons_fails_a_part_that_ions_left_clean(catalog, write):
    runs = write("t.csv", f"{IONS},energy_MeV\nA,heavy-ion,SEL,60,1e7,0,\nA,proton,SEL,,1e11,2,200")
    assert catalog.qualify(runs, immune_to_let=60)["status"] == "fail"


def test_low_energy_protons_are_a_gap_until_they_are_measured(catalog, campaign):
    catalog.run("space-spectrum", orbit="polar", name="polar")
    options = {"limit": "5e-7 /bit/day", "alpha_flux_per_cm2_h": 0.001}
    without, measured = (catalog.qualify(campaign(name), "polar", **options) for name in ("modern_noLEP", "modern_LEP"))
    assert (without["status"], without["verdicts"][0]["not_assessed"]) == ("partial pass", ["low-energy protons"])
    (peak,) = [rate for rate in measured["estimates"] if rate["mechanism"] == "low-energy-proton"]
    # The review's 7.8e-7 had the orbit 7 km too low, which an independent trial found to be worth 5%.
    assert (measured["status"], peak["value"]) == ("fail", near(7.8e-7 * 1.05))
    assert not [warning for warning in without["warnings"] if "left out" in warning]


def test_a_thermal_flux_belongs_to_one_site_and_protons_matter_aloft(catalog, campaign, fluxes):
    catalog.run("ground-spectrum", altitude_m=12192, latitude_deg=45, longitude_deg=-95, name="fl400")
    options = {"spectrum": ["fl400", "jesd89"], "limit": "1e9 FIT/Mbit"}
    result = catalog.qualify(campaign("avi"), **options, **fluxes)
    gaps = {verdict["environment"]: verdict["not_assessed"] for verdict in result["verdicts"]}
    assert gaps == {"fl400": ["thermal neutrons", "protons"], "jesd89": []}
    assert any("is not used for fl400" in warning for warning in result["warnings"])
    each = fluxes | {"thermal_flux_per_cm2_h": ["fl400=50", "jesd89=6.5"]}
    assert catalog.qualify(campaign("avi"), **options, **each)["verdicts"][0]["not_assessed"] == ["protons"]
    with pytest.raises(InputError, match="names paris"):
        catalog.qualify(campaign("avi"), **options, thermal_flux_per_cm2_h="paris=3")


def test_protons_are_estimated_from_ions_and_can_fail_a_part_but_never_pass_it(catalog, campaign):
    catalog.run("space-spectrum", perigee_km=250, apogee_km=35786, inclination_deg=18, name="gto")
    estimated, measured = (
        catalog.qualify(campaign(name), "gto", limit="1e-7 /bit/day") for name in ("hi_only", "both")
    )
    assert estimated["status"] == measured["status"] == "fail"
    assert "protons (only estimated from ions)" not in measured["verdicts"][0]["not_assessed"]
    loose = catalog.qualify(campaign("hi_only"), "gto", limit="1 /bit/day", waive=["alpha: x", "low-energy protons: y"])
    assert loose["verdicts"][0]["not_assessed"] == ["protons (only estimated from ions)"]


def test_the_worst_pattern_is_judged_alone(catalog, campaign):
    result = catalog.qualify(campaign("pattern"), "jesd89", limit="150 FIT/Mbit")
    assert result["status"] == "fail"
    assert max(verdict["value"] for verdict in result["verdicts"]) / 24e-15 == near(255)


def test_flipped_bits_have_a_rate_beside_events(catalog, campaign, cli):
    (verdict,) = catalog.qualify(campaign("mcu"), GEO)["verdicts"]
    query = "SELECT quantity, max(value) AS value FROM estimates WHERE method = 'irpp' GROUP BY quantity"
    highest = {row["quantity"]: row["value"] for row in catalog.sql(query)}
    assert highest == {"rate": near(1.99e-8), "flipped_bit_rate": near(4.25e-8)}
    assert verdict["flipped_bits"] - verdict["value"] == near(4.25e-8 - 1.99e-8)
    said = cli("qualify", str(campaign("mcu")), "--spectrum", GEO).out
    assert "events/bit/day" in said
    assert "flipped bits/bit/day" in said


def test_bits_given_apart_are_the_same_as_a_column(catalog, campaign):
    (column,) = catalog.qualify(campaign("perbit"), GEO, limit="1e-7 /bit/day")["verdicts"]
    apart = catalog.qualify(campaign("perdev"), GEO, "apart.html", limit="1e-7 /bit/day", bits=16_000_000)
    assert apart["verdicts"][0]["value"] == near(column["value"], 1e-6)
    assert not [warning for warning in apart["warnings"] if "give bits" in warning]


def test_a_latch_up_that_no_limit_covers_keeps_a_pass_partial(catalog, campaign, write):
    device = catalog.qualify(campaign("perbit"), GEO)["verdicts"][0]["device"]
    latch_ups = "".join(f"{device},heavy-ion,SEL,{let},1e7,{let}\n" for let in (20, 30, 40, 60))
    both = [campaign("perbit"), write("sel.csv", f"{IONS}\n{latch_ups}")]
    options = {"limit": "1 /bit/day", "waive": ["alpha: a", "protons: b", "low-energy protons: c"]}
    result = catalog.qualify(both, GEO, **options)
    assert [(v["effect"], v["status"]) for v in result["verdicts"]] == [("SEL", None), (None, "pass")]
    assert (result["status"], [end["effect"] for end in result["loose_ends"]]) == ("partial pass", ["SEL"])
    assert catalog.qualify(both, GEO, **options | {"limit": ["1 /bit/day", "latch-up: 1e-9 /day"]})["status"] == "fail"
    assert catalog.qualify(both, GEO, **options | {"limit": ["1 /bit/day", "SEFI: 1 /day"]})["status"] == "not assessed"


def test_strict_and_waivers_at_the_terminal(cli, campaign):
    command = ["qualify", str(campaign("sel14")), "--spectrum", "jesd89", "--limit", "2 FIT"]
    waivers = ["--waive", "alpha: low-alpha mould compound", "--waive", "thermal neutrons: no boron"]
    partial, strict = cli(*command, *waivers), cli(*command, *waivers, "--strict")
    assert (partial.code, strict.code) == (0, 1)
    assert partial.out.splitlines()[-1].strip().startswith("PARTIAL PASS")
    full = cli(*command, *waivers, "--waive", "fast neutrons above 14 MeV: a fusion site", "--strict")
    assert (full.code, full.out.splitlines()[-1].split()[0]) == (0, "PASS")
    other = cli(*command, *waivers, "--waive", "fast neutrons above 60 MeV: not this gap", "--strict")
    assert other.code == 1
    assert "closes no gap" in other.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limit": "SEL: 1e-9 /bit/day"}, "belongs to the whole device"),
        ({"limit": ["1 FIT", "2 FIT"]}, "given twice"),
        ({"limit": "1 FIT", "waive": "alpha"}, "needs its reason"),
        ({"limit": "1 FIT", "waive": "gremlins: none seen"}, "name a gap"),
        ({"immune_to_let": -1}, "greater than 0"),
        ({"immune_fluence_per_cm2": 1e6}, "give that too"),
        ({"strict": True}, "needs a requirement"),
    ],
)
def test_a_bad_requirement_is_refused_before_any_work(catalog, campaign, options, message):
    with pytest.raises(InputError, match=message):
        catalog.qualify(campaign("sel14"), "jesd89", **options)
    assert not catalog.path.exists()
