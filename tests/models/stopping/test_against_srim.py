import csv

import numpy as np
import pytest

from sercat.models.stopping.materials import Ion, material
from sercat.models.stopping.power import electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g


@pytest.mark.parametrize(("file", "target"), [("SRIM_Si.csv", "silicon"), ("SRIM_Al.csv", "aluminium")])
@pytest.mark.parametrize(("symbol", "tolerance"), [("H", 0.05), ("O", 0.05), ("Fe", 0.05), ("Xe", 0.15), ("U", 0.15)])
def test_stopping_from_1_to_1000_MeV_per_nucleon(shared, file, target, symbol, tolerance):
    rows = {row[0]: row[1:] for row in csv.reader((shared / "samples/space" / file).read_text().splitlines()) if row}
    ion = Ion(int(rows[symbol][1]), float(rows[symbol][2]))
    energy, let = (np.array(rows[f"{symbol} {name}"], float) for name in ("Energy (MeV)", "LET (MeV/(mg/cm^2))"))
    inside = (energy >= 0.999 * ion.mass_u) & (energy <= 1000 * ion.mass_u)
    parts = (
        part(ion, material(target), energy) for part in (electronic_stopping_MeV_cm2_g, nuclear_stopping_MeV_cm2_g)
    )
    ratio = (sum(parts) / 1e3 / let)[inside]
    print(f"{symbol} in {target}: {ratio.min():.3f} to {ratio.max():.3f}")
    assert ratio.size > 50 and np.abs(ratio - 1).max() < tolerance
