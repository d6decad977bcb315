"""CREME96's own results for its sample run (800 km, polar, 100 mil), from its HUP and PUP reports."""

import pytest

FITS = """device,particle,sigma_sat (um2/bit),onset,width,shape
LM7912,heavy-ion,2000,0.5,30,1
ATMEGA1280,heavy-ion,5000,10,120,1.5
LM7912,proton,0.001,30,10,1
"""


@pytest.fixture
def sample(shared, write):
    write("parts.csv", FITS)
    return shared / "samples/space/creme96"


def test_heavy_ion_rates(catalog, sample):
    run = catalog.run("irpp", fits="parts.csv", spectrum=sample / "q800a90i100Z2.DLT")
    assert [estimate["value"] for estimate in run["estimates"]] == pytest.approx([8.69132e-5, 2.19981e-6], rel=0.005)
    assert not any("Z = 1" in warning for warning in run["warnings"])


def test_proton_rate(catalog, sample):
    run = catalog.run("fold", fits="parts.csv", spectrum=sample / "q800a90i100.TFX")
    assert run["estimates"][0]["value"] == pytest.approx(9.55271e-5, rel=0.005)


def test_protons_in_a_let_spectrum_and_a_missing_shield_are_warned_of(catalog, sample):
    assert "(Z = 1)" in str(catalog.run("irpp", fits="parts.csv", spectrum=sample / "q800a90i100.LET")["warnings"])
    assert "no shielding" in str(catalog.run("fold", fits="parts.csv", spectrum=sample / "q800a90i.FLX")["warnings"])


def test_ions_and_protons_of_one_run_add_up(catalog, sample, files, write):
    ions = files["ions.csv"].read_text().replace("\n", ",\n").replace("bits,", "bits,energy_MeV")
    both = ions + "SRAM,proton,,1e10,204,1000000,200\n"
    spectra = [sample / "q800a90i100Z2.DLT", sample / "q800a90i100.TFX"]
    (verdict,) = catalog.qualify(write("both.csv", both), spectra, "both.html")["verdicts"]
    assert verdict["included"] == ["heavy ions", "protons"]
