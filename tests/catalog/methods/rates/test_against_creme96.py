"""CREME96's own results for its sample run (800 km, polar, 100 mil), from its HUP and PUP reports."""

import numpy as np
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


@pytest.mark.slow
def test_our_own_spectra_for_the_same_orbit(catalog, sample):
    """In-sample: the parameter of solar minimum was fitted on this run."""
    own = catalog.run("space-spectrum", altitude_km=800, inclination_deg=90)["outputs"]
    ions = [e["value"] for e in catalog.run("irpp", fits="parts.csv", spectrum=own["let"])["estimates"]]
    protons = catalog.run("fold", fits="parts.csv", spectrum=own["protons"])["estimates"][0]["value"]
    catalog.import_("spectrum", sample / "q800a90i100Z2.DLT", "theirs")
    ours, theirs = (
        np.array([(row["let_MeV_cm2_mg"], row["integral_flux_per_cm2_s"]) for row in catalog.show(ref)["data"]]).T
        for ref in (own["let"], "theirs")
    )
    let = np.geomspace(1, 20, 300)
    ratio = np.interp(let, *ours) / np.interp(let, *theirs)
    print("rates", np.divide([*ions, protons], [8.69132e-5, 2.19981e-6, 9.55271e-5]), "flux", ratio.min(), ratio.max())
    assert ions == pytest.approx([8.69132e-5, 2.19981e-6], rel=0.05)
    assert np.abs(ratio - 1).max() < 0.15
    assert protons == pytest.approx(9.55271e-5, rel=0.25)


def test_polarfire_in_geo(catalog):
    """The independent check: CREME96's rates in Table 1 of Microchip's report (second-hand)."""
    run = catalog.run("irpp", fits="polarfire-fits", spectrum="geo-solar-min")
    ratio = np.divide([e["value"] for e in run["estimates"]], [4.44e-8, 9.21e-8, 4.07e-8, 3.36e-8, 2.28e-7, 1.34e-7])
    print("PolarFire", ratio)
    assert np.abs(ratio - 1).max() < 0.05
