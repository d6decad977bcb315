import csv

import numpy as np
import pytest

from sercat.models.stopping.materials import Ion, material
from sercat.models.stopping.power import electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g

BANDS_MEV_PER_U = ((0.025, 0.1), (0.1, 1), (1, 1000))


@pytest.mark.parametrize(("name", "target"), [("Si", "silicon"), ("SiO2", "silicon-dioxide"), ("Al", "aluminium")])
def test_heavy_recoils(shared, name, target):
    lines = (shared / "checks/ground/icru73_ions.csv").read_text().splitlines()[2:]
    z, per_u, theirs = np.array([row[1:] for row in csv.reader(lines) if row[0] == name], float).T
    ours = [
        electronic_stopping_MeV_cm2_g(Ion(int(n), 2 * n), material(target), 2 * n * e)
        for n, e in zip(z, per_u, strict=True)
    ]
    ratios = [(np.array(ours) / theirs)[(per_u >= low) & (per_u <= high)] for low, high in BANDS_MEV_PER_U]
    print(
        name,
        [
            f"{band}: {r.min():.2f} to {r.max():.2f}, median {np.median(r):.2f}"
            for band, r in zip(BANDS_MEV_PER_U, ratios, strict=True)
        ],
    )
    assert np.abs(ratios[2] - 1).max() < 0.15  # the tolerance that heavy ions have against SRIM


def test_slow_recoils_against_srim(shared):
    """Reported beside ICRU 73, from which SRIM itself differs here. A factor of 2 is what a response is held to."""
    rows = {
        row[0]: row[1:] for row in csv.reader((shared / "samples/space/SRIM_Si.csv").read_text().splitlines()) if row
    }
    ratios = []
    for symbol in ("Li", "Be", "B", "C", "N", "O", "F", "Ne", "Na", "Mg", "Al", "Si"):
        ion = Ion(int(rows[symbol][1]), float(rows[symbol][2]))
        energy, let = (np.array(rows[f"{symbol} {name}"], float) for name in ("Energy (MeV)", "LET (MeV/(mg/cm^2))"))
        total = sum(
            part(ion, material("silicon"), energy)
            for part in (electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g)
        )
        ratios += (total / 1e3 / let)[(energy >= 0.025 * ion.mass_u) & (energy <= ion.mass_u)].tolist()
    print(f"0.025 to 1 MeV/u: {min(ratios):.2f} to {max(ratios):.2f}, median {np.median(ratios):.2f}")
    assert 0.5 < min(ratios) < max(ratios) < 2
