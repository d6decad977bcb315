import pytest

CURVES = "device,particle,sigma_sat_cm2_per_bit,onset,width,shape\nP,p,1e-13,15,10,1\nH,heavy-ion,1e-8,2,20,1.5\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("orbit", "trapped_mean_square"),
    [({"orbit": "iss"}, 39), ({"altitude_km": 825, "inclination_deg": 98.8}, 22)],
)
def test_the_mean_is_that_of_the_spectra(catalog, write, orbit, trapped_mean_square):
    fits, spectra = write("f.csv", CURVES), catalog.run("space-spectrum", **orbit)["outputs"]
    run = catalog.run("orbit-rate", fits=fits, year=2024, **orbit)
    figure = {(estimate["device"], estimate["quantity"]): estimate["value"] for estimate in run["estimates"]}
    for device, method, role in (("P", "fold", "protons"), ("H", "irpp", "let")):
        rate = catalog.run(method, fits=fits, spectrum=spectra[role])["estimates"][0]["value"]
        assert figure[device, "mean_rate"] == pytest.approx(rate, rel=0.04)
    # An independent trial with AP8 and SGP4 gave these ratios for trapped protons alone.
    ratio = figure["P", "mean_square_over_squared_mean"] / figure["P", "trapped_share"] ** 2
    assert ratio == pytest.approx(trapped_mean_square, rel=0.15)


@pytest.mark.slow
def test_the_anomaly_drifts_and_is_drawn(catalog, write):
    def centre(year):
        run = catalog.run("orbit-rate", fits=write("f.csv", CURVES), device="P", orbit="iss", year=year, name=str(year))
        (row,) = catalog.sql(
            "SELECT weighted_avg(longitude_deg, trapped_rate) AS east,"
            " weighted_avg(latitude_deg, trapped_rate) AS north"
            f" FROM tracks WHERE record = 'map' AND dataset = '{year}'"
        )
        return run["run"], row["east"], row["north"]

    (_, east_then, north_then), (run, east, north) = centre(1964), centre(2024)
    assert -50 < east_then < -25 and -40 < north_then < -25  # off the coast of Brazil
    assert (east - east_then, north - north_then) == pytest.approx((-18, 5), abs=0.7)
    catalog.report("run", run, output="map.html")
    assert "18 degrees west and 5 north" in write("x", "").with_name("map.html").read_text()
    catalog.export("2024", "track.csv")
    assert catalog.import_("track", "track.csv")["sha256"] == catalog.show("2024")["sha256"]
