import pytest

from sercat import InputError


@pytest.mark.slow
def test_ground_spectrum(catalog):
    def relative_flux(**options):
        return catalog.run("ground-spectrum", **options)["estimates"][0]["value"]

    assert relative_flux(cutoff_gv=10, altitude_m=0) == pytest.approx(0.679, abs=0.002)  # Gordon 2004, Table A1
    assert relative_flux(site="Denver") == relative_flux(latitude_deg=39.7, longitude_deg=-105, altitude_m=1609)
    assert relative_flux(pressure_hpa=1013.25) == pytest.approx(1, abs=0.001)
    catalog.run("ground-spectrum", altitude_m=12_000, cutoff_gv=2, name="cruise")
    run = catalog.run("fold", fits="abe-table-1", spectrum="cruise")
    assert "meant for the ground" in " ".join(run["warnings"]) and run["estimates"][0]["environment"] == "cruise"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"altitude_m": 1e5}, "valid range, -500 to 20000 m"),
        ({"altitude_m": 1, "pressure_hpa": 900}, "only one of"),
        ({"latitude_deg": 4}, "together"),
        ({"site": "atlantis"}, "new-york"),
        ({"cutoff_gv": "nan"}, "--cutoff-gv nan"),
        ({"height": 3}, "no option --height"),
    ],
)
def test_ground_spectrum_refusals(catalog, options, message):
    with pytest.raises(InputError, match=message):
        catalog.run("ground-spectrum", **options)
