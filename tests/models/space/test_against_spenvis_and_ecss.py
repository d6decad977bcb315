"""Solar and trapped particles against SPENVIS's sample runs, and against the tables of ECSS-E-ST-10-04C."""

import re

import numpy as np
import pytest

from sercat.models.space import environment
from sercat.models.space.esp import esp_fluence_above_per_cm2
from sercat.models.space.geomagnetic import mcilwain_shell, rigidity_GV, transmission
from sercat.models.space.orbits import Orbit
from sercat.models.space.trapped_protons import ap8_coordinates, ap8_flux_above_per_cm2_s
from sercat.models.spectra import EnergySpectrum
from sercat.models.stopping.materials import PROTON, material
from sercat.models.stopping.power import electronic_stopping_MeV_cm2_g

POLAR = Orbit(825, 825, 98.8)


def first_table(file, columns):
    cells = np.array(re.findall(r">\s*(\d+\.\d+(?:E[+-]\d+)?)\s*<", file.read_text(errors="replace")), float)
    rows = cells[: cells.size // columns * columns].reshape(-1, columns)
    return rows[: np.flatnonzero(np.diff(rows[:, 0]) <= 0)[0] + 1]


def test_worst_week_let_spectrum(shared):
    let_per_g, per_m2_s_sr, _ = np.loadtxt(shared / "samples/space/spenvis/worst_week_let.csv", delimiter=",").T
    field = transmission(Orbit(6524, 113_574, 134))
    solar = environment.solar_let_spectrum(field, 1.0, "worst-week", z_min=1, z_max=28)
    cosmic = environment.cosmic_let_spectrum(field, 1.0, 15, 1, 28)
    compared = (let_per_g >= 2) & (let_per_g <= 27_000)
    ours = sum(part.flux_above_per_cm2_s(let_per_g[compared] / 1e3) for part in (solar, cosmic))
    ratio = ours / (per_m2_s_sr[compared] * 4 * np.pi / 1e4)
    at_proton_peak = (let_per_g[compared] > 300) & (let_per_g[compared] < 500)  # see the next test
    print("worst week", ratio[~at_proton_peak].min(), ratio.max(), "at the protons' peak", ratio.min())
    assert np.abs(ratio[~at_proton_peak] - 1).max() < 0.25


def test_the_dip_at_the_protons_bragg_peak_is_stopping_power(shared, catalog):
    """CREME96's own shielded protons, with our stopping power, fall below its own LET spectrum just there."""
    columns = {"TFX": ("energy_MeV", "flux_per_cm2_s_MeV"), "LET": ("let_MeV_cm2_mg", "integral_flux_per_cm2_s")}
    tables = {}
    for suffix, names in columns.items():
        catalog.import_("spectrum", shared / f"samples/space/creme96/q800a90i100.{suffix}", suffix)
        tables[suffix] = np.array([[row[name] for name in names] for row in catalog.show(suffix)["data"]]).T
    energy_MeV, flux = EnergySpectrum.from_points(*tables["TFX"]).quadrature(breaks_MeV=np.geomspace(0.1, 3, 2000))
    let = electronic_stopping_MeV_cm2_g(PROTON, material("silicon"), energy_MeV) / 1e3
    ratio = {above: flux[let > above].sum() / np.interp(above, *tables["LET"]) for above in (0.1, 0.43)}
    print("their protons, our stopping power", ratio)
    assert ratio[0.1] == pytest.approx(1, abs=0.05) and ratio[0.43] < 0.7


def test_esp_fluences(shared):
    table = np.loadtxt(shared / "checks/environments/esp_fluence_ecss_table_I3.csv", delimiter=",", skiprows=4)
    ours = [[esp_fluence_above_per_cm2(row[0], years, row[1]) for years in (1, 2, 3, 5, 7)] for row in table]
    ratio = ours / table[:, 2:]
    print("ESP", ratio.min(), ratio.max())
    assert ratio.size == 100 and np.abs(ratio - 1).max() < 0.01


def test_one_esp_fluence():
    # ECSS Table I-3: above 1 MeV, in three active years, at 90%.
    assert esp_fluence_above_per_cm2(1, 3, 90) == pytest.approx(4.54e11, rel=0.01)


def test_trapped_protons(shared):
    rows = first_table(shared / "samples/space/spenvis/P2A-Trapped-particle-fluxes.html", 5)
    energy_MeV, theirs = rows[rows[:, 0] >= 1, :2].T
    ratio = ap8_flux_above_per_cm2_s(POLAR, "min", energy_MeV) / theirs
    print("trapped", ratio.min(), ratio.max())
    assert energy_MeV[-1] == 400 and np.abs(ratio - 1).max() < 0.15


def test_trapped_protons_go_on_past_300_mev():
    # SPENVIS's sample run: 9.72 and 3.72 /cm2/s above 300 and 400 MeV.
    assert ap8_flux_above_per_cm2_s(POLAR, "min", np.array([300.0, 400.0])) == pytest.approx([9.72, 3.72], rel=0.15)


def test_share_of_solar_protons_in_a_polar_orbit():
    # SPENVIS's sample run passes 0.21 up to 100 MeV.
    share = transmission(POLAR).at(rigidity_GV(PROTON, [1, 10, 30, 100]))
    print("share", share)
    assert share == pytest.approx(0.21, rel=0.1)


@pytest.mark.parametrize("orbit", [Orbit.named("iss"), Orbit(500, 40_000, 63.4, 270)], ids=str)
def test_the_table_of_shells_is_ap8s_field(orbit):
    position, _ = orbit.points(200)
    shell, _ = ap8_coordinates(position, "min")
    closed = (shell > 0) & (shell < 7)
    assert mcilwain_shell(position)[closed] == pytest.approx(shell[closed], rel=0.015)
