"""Abe et al.'s Table I folded with three spectra. The expected rates were integrated apart from this project."""

import pytest

FIT_PER_MBIT = 24e-15


def rates(run):
    return [e["value"] / FIT_PER_MBIT for e in run["estimates"] if e["quantity"] == "rate"]


def test_under_jesd89(catalog):
    run = catalog.run("fold", fits="abe-table-1", spectrum="jesd89")
    assert rates(run) == pytest.approx([321.11, 701.43], rel=0.002)
    assert all(estimate["upper"] is None for estimate in run["estimates"])
    assert "no interval" in str(run["warnings"]) and "0.1 to 100000 MeV" in str(run["warnings"])


def test_above_10_MeV(catalog):
    run = catalog.run("fold", fits="abe-table-1", spectrum="jesd89", min_energy_mev=10)
    assert rates(run) == pytest.approx([309.324, 640.209], rel=0.002)


def test_under_parma_which_reaches_down_to_thermal_energies(catalog, shared):
    file = shared / "figures/spectra/parma_4.10_spectra.csv"
    catalog.import_("spectrum", file, "tokyo", column={"flux_per_cm2_s_MeV": "tokyo_sea_level_W0"})
    assert rates(catalog.run("fold", fits="abe-table-1", spectrum="tokyo")) == pytest.approx(
        [183.837, 403.8], rel=0.002
    )
