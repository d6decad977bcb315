import pytest

from sercat import InputError


def warnings_of(run):
    return "\n".join(run["warnings"])


@pytest.mark.slow
def test_irpp_warnings(catalog, files, write):
    catalog.run("weibull-fit", counts="versal-heavy-ions", name="small")
    small = warnings_of(catalog.run("irpp", fits="small", spectrum="orbit.csv"))
    assert "deeper (1 um) than it is wide" in small and "scatter beyond Poisson" in small
    fits = "device,particle,effect,sigma_sat_cm2_per_device,onset,width,shape\nA,heavy-ion,{},1e-4,2,20,2"
    whole, transient = (
        catalog.run("irpp", fits=write(f"{effect}.csv", fits.format(effect)), spectrum="orbit.csv")
        for effect in ("SEU", "SET")
    )
    assert "give bits" not in warnings_of(transient)
    assert "one sensitive volume" in warnings_of(whole) and whole["estimates"][0]["quantity"] == "device_rate"


@pytest.mark.parametrize(
    ("table", "expected"), [("1,1e-3\n100,1e-12", "starts at LET 1"), ("0.001,1\n10,1e-4", "stops at LET 10")]
)
def test_irpp_warns_of_a_spectrum_cut_short(catalog, write, table, expected):
    spectrum = write("short.csv", "let_MeV_cm2_mg,integral_flux_per_cm2_s\n" + table)
    assert expected in warnings_of(catalog.run("irpp", fits="geng-table-1", spectrum=spectrum))


@pytest.mark.parametrize(
    ("method", "fits", "spectrum"),
    [
        ("irpp", "abe-table-1", "orbit.csv"),
        ("irpp", "geng-table-1", "jesd89"),
        ("fold", "geng-table-1", "jesd89"),
        ("fold", "abe-table-1", "belt.csv"),
    ],
)
def test_particles_must_match(catalog, files, method, fits, spectrum):
    with pytest.raises(InputError, match="particles must match"):
        catalog.run(method, fits=fits, spectrum=spectrum)
    assert not catalog.path.exists()
