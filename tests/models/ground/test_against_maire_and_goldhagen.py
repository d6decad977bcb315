"""Sato's formulas against an independent calculation, and against measurements in flight (second-hand)."""

import csv

import numpy as np
import pytest

from sercat.models.ground import sato
from sercat.models.solar_activity import modulation_MV
from sercat.models.spectra import EnergySpectrum

JUNE_1997_MV = modulation_MV(28.6)


def rows(shared, name):
    lines = (shared / "checks/environments" / name).read_text().splitlines()
    return list(csv.DictReader(line for line in lines if line[0] != "#"))


def neutrons(depth_g_cm2, cutoff_GV, potential_MV=JUNE_1997_MV, water=None):
    flux = sato.neutron_flux_per_cm2_s_MeV(sato.NEUTRON_GRID_MEV, depth_g_cm2, cutoff_GV, potential_MV, water)
    return EnergySpectrum.from_points(sato.NEUTRON_GRID_MEV, flux)


def test_maire(shared):
    ratio = np.array(
        [
            neutrons(float(row["depth_g_cm2"]), cutoff).flux_per_cm2_s(10) * 3600 / float(row[f"cutoff_{cutoff}_GV"])
            for row in rows(shared, "maire_neutrons.csv")
            for cutoff in (1, 4.3, 12)
        ]
    )
    print("MAIRE", ratio.min(), ratio.max())
    assert ratio.size == 12 and np.abs(ratio - 1).max() < 0.25


def test_goldhagen(shared):
    ratio = []
    for row in rows(shared, "goldhagen2004_neutrons.csv"):
        depth = float(row["depth_g_cm2"])
        ours = neutrons(depth, float(row["cutoff_GV"]), water=0.15 if depth > 1000 else None)
        ratio.append(ours.flux_per_cm2_s() / float(row["measured_total"]))
    print("Goldhagen", ratio)
    assert len(ratio) == 4 and ratio == pytest.approx([1] * 4, rel=0.3)


def test_protons_against_parma(shared):
    """PARMA 4.10 descends from the same formulas, so this is no independent check."""
    ratio = []
    for row in rows(shared, "atmosphere_fluxes.csv"):
        if row["quantity"] == "protons_above_10MeV":
            place = (float(row[name]) for name in ("depth_g_cm2", "cutoff_GV", "phi_2017_MV"))
            flux = sato.proton_flux_per_cm2_s_MeV(sato.PROTON_GRID_MEV, *place)
            ours = EnergySpectrum.from_points(sato.PROTON_GRID_MEV, flux).flux_per_cm2_s(10) * 3600
            ratio.append(ours / float(row["parma4"]))
    print("PARMA", min(ratio), max(ratio))
    assert ratio == pytest.approx([1] * len(ratio), rel=0.3)


def test_new_york():
    # JESD89 has 12.95 /cm2/h above 10 MeV.
    assert neutrons(1033.2, 2.08, modulation_MV(75), 0.15).flux_per_cm2_s(10) * 3600 == pytest.approx(12.95, rel=0.05)
