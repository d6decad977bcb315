"""The kernels' own tables against NIST's CSDA ranges. NIST's electronic stopping is an input; its ranges are not."""

import csv

import numpy as np
import pytest

from sercat.models.stopping.materials import material
from sercat.models.transport.slowing import grid_place, ionising_MeV, slowing_in, species_of, value_at

MATERIALS = {
    "SILICON": "silicon",
    "SILICON_DIOXIDE": "silicon-dioxide",
    "ALUMINUM": "aluminium",
    "COPPER": "copper",
    "POLYETHYLENE": "polyethylene",
    "TUNGSTEN": "tungsten",
}


@pytest.mark.parametrize(("particle", "z", "a"), [("proton", 1, 1), ("alpha", 2, 4)])
def test_ranges_from_1_MeV_up(shared, particle, z, a):
    rows = list(csv.reader((shared / "figures/stopping/nist_pstar_astar.csv").read_text().splitlines()))
    species, ratios = int(species_of(np.array(z), np.array(a))), []
    for name, ours in MATERIALS.items():
        tables = slowing_in([material("silicon"), material(ours)])
        points = [(float(r[2]), float(r[5])) for r in rows if r[:2] == [particle, name] and 1 <= float(r[2]) <= 1000]
        assert len(points) > 50
        row, g_cm2_per_um = tables.log_reach_um.shape[0] + species, 1e-4 * material(ours).density_g_cm3
        ratios += [value_at(tables.log_range_um, row, grid_place(e)) * g_cm2_per_um / nist for e, nist in points]
    print(f"{particle}: {min(ratios):.3f} to {max(ratios):.3f}")
    assert np.abs(np.array(ratios) - 1).max() < 0.03


def test_an_alpha_of_polonium_gives_nearly_all_its_energy_to_electrons():
    tables, alpha = slowing_in([material("silicon")]), int(species_of(np.array(2), np.array(4)))
    range_um = value_at(tables.log_range_um, alpha, grid_place(5.304))
    assert 0.995 * 5.304 < ionising_MeV(tables, alpha, range_um) < 5.304
