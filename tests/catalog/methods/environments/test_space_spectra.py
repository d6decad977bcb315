import sys

import pytest

from sercat import InputError


def test_two_spectra_of_one_environment(catalog):
    run = catalog.run("space-spectrum", orbit="geo", shield_mm=2.54, name="mine")
    assert run["outputs"] == {"let": "mine@1", "protons": "mine-protons@1"} and run["warnings"] == []
    facts = catalog.sql("SELECT DISTINCT environment, particle, z_min, z_max, shield_mil FROM spectra ORDER BY 2")
    assert [tuple(row.values()) for row in facts] == [
        ("mine", "heavy-ion", 2, 92, 100),
        ("mine", "proton", None, None, 100),
    ]


@pytest.mark.parametrize("solar", ["min", "max"])
def test_the_geo_seeds_are_what_the_model_gives(catalog, solar):
    outputs = catalog.run("space-spectrum", orbit="geo", solar=solar)["outputs"]
    for ref, suffix, column in (
        (outputs["let"], "", "integral_flux_per_cm2_s"),
        (outputs["protons"], "-protons", "flux_per_cm2_s"),
    ):
        computed, seed = (
            [row[column] for row in catalog.show(name)["data"]] for name in (ref, f"geo-solar-{solar}{suffix}")
        )
        assert seed == pytest.approx(computed, rel=1e-4, abs=0)


@pytest.mark.slow
def test_without_aep8_a_warning_follows_every_rate(catalog, files, monkeypatch):
    with monkeypatch.context() as bare:
        bare.setitem(sys.modules, "aep8", None)
        without = catalog.run("space-spectrum", orbit="iss", name="iss")
        assert catalog.run("space-spectrum", orbit="geo")["warnings"] == []
    assert "aep8" in str(catalog.run("irpp", fits="geng-table-1", spectrum="iss")["warnings"])
    result = catalog.qualify("protons.csv", "iss-protons", "r.html")
    assert "aep8" in str(result["warnings"]) and "trapped protons" in result["verdicts"][0]["not_assessed"]
    installed = catalog.run("space-spectrum", orbit="iss", name="iss")
    assert installed["run"] != without["run"] and installed["warnings"] == []
    assert installed["estimates"][2]["value"] > 10 * without["estimates"][2]["value"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"altitude_km": -10, "inclination_deg": 0}, "altitude -10 km is outside the valid range, 100 to"),
        ({"altitude_km": 500, "inclination_deg": 181}, "valid range, 0 to 180"),
        ({"orbit": "geo", "shield_mil": -1}, "shield -1 mil is outside the valid range, 0 to"),
        ({"perigee_km": 900, "apogee_km": 500, "inclination_deg": 0}, "apogee 500 km is outside"),
        ({"orbit": "geo", "solar": "loud"}, "valid range, 0 to 200"),
        ({"orbit": "geo", "altitude_km": 500}, "give either --orbit"),
        ({}, "give either --orbit"),
        ({"orbit": "geo", "z_min": 0}, "valid range, 1 to 92"),
        ({"orbit": "geo", "z_min": 85, "z_max": 86}, "no element"),
    ],
)
def test_refusals(catalog, options, message):
    with pytest.raises(InputError, match=message):
        catalog.run("space-spectrum", **options)


def test_a_solar_event_gives_events_and_no_rate(catalog, write, files):
    event = catalog.run("solar-protons", orbit="geo", name="flare")
    step = write("step.csv", "device,particle,sigma_sat_cm2_per_bit,onset,width,shape\nA,p,1e-13,10,1e-6,1")
    first = catalog.run("fold", fits=step, spectrum="flare")["estimates"][0]
    assert (first["quantity"], first["unit"]) == ("events", "1/bit")
    assert first["value"] == pytest.approx(1e-13 * event["estimates"][0]["value"], rel=1e-4)
    with pytest.raises(InputError, match="gives no rate"):
        catalog.qualify("protons.csv", "flare", "r.html")
    catalog.export("flare", "copy.csv")
    assert catalog.import_("spectrum", "copy.csv")["sha256"] == catalog.show("flare")["sha256"]
