"""The LETs that LBNL, NSRL and others calculate for their own ions, in silicon."""

import csv

import numpy as np

from sercat.models.stopping.materials import Ion, element, material
from sercat.models.stopping.power import electronic_stopping_MeV_cm2_g


def test_the_lets_of_47_ions(shared):
    lines = (shared / "checks/environments/heavy_ion_cocktails.csv").read_text().splitlines()
    ratios = []
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        ion = Ion(int(row["Z"]), float(row["A"] or element(row["ion"]).mass_u))
        energy_MeV = float(row["energy_MeV"] or float(row["energy_MeV_per_u"]) * ion.mass_u)
        let = electronic_stopping_MeV_cm2_g(ion, material("silicon"), energy_MeV).item() / 1e3
        ratios.append(let / float(row["let_MeV_cm2_mg"]))
    print(f"{min(ratios):.3f} to {max(ratios):.3f}, median {np.median(ratios):.3f}")
    assert len(ratios) == 47 and np.abs(np.array(ratios) - 1).max() < 0.15  # the tolerance against SRIM for heavy ions
