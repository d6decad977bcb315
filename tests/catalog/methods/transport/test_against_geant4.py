"""`silicon-cube-1um` against a separate calculation with Geant4's cascades."""

import csv

import numpy as np
import pytest

ENERGIES_MEV, CHARGES_FC = (20, 30, 50, 70, 100, 150), (1, 2, 5, 10, 20)


@pytest.fixture
def ratios(shared, catalog):
    lines = (shared / "checks/ground/sigma_seu_box_in_silicon.csv").read_text().splitlines()[1:]
    theirs = {
        (r["component"], float(r["En_MeV"]), float(r["Qcrit_fC"])): float(r["sigma_cm2_per_sv"])
        for r in csv.DictReader(lines)
    }

    def ratios(cascade):
        ours = {(r["energy_MeV"], r["qcrit_fC"]): r["sigma_cm2_per_bit"] for r in catalog.sql("FROM responses")}
        cases = [(energy, charge) for energy in ENERGIES_MEV for charge in CHARGES_FC]
        found = np.array(
            [ours[case] / (theirs["elastic", *case] + theirs[f"{cascade}_nonelastic", *case]) for case in cases]
        )
        print(f"over {cascade}: {found.min():.2f} to {found.max():.2f}")
        return found

    return ratios


@pytest.mark.slow
def test_our_events_are_within_a_factor_of_2(catalog, ratios):
    catalog.run("neutron-response", structure="silicon-cube-1um", energy_mev=ENERGIES_MEV, histories=30_000)
    assert any(np.abs(np.log2(ratios(cascade))).max() < 1 for cascade in ("bert", "bic"))


def test_their_events_in_our_transport_give_their_cross_sections(shared, catalog, ratios):
    events = shared / "samples/tallies/geant4_bic_n_Si28_events.csv.gz"
    options = {"structure": "silicon-cube-1um", "energy_mev": ENERGIES_MEV, "histories": 30_000}
    answer = catalog.run("neutron-response", reactions=events, **options)
    assert any("add up to Si28" in warning for warning in answer["warnings"])
    # The 2,000 events of each energy give 3% errors, and the two tables of nonelastic cross sections differ by 5%.
    assert np.abs(ratios("bic") - 1).max() < 0.15
    assert [row["role"] for row in catalog.sql("FROM run_inputs ORDER BY role")] == ["reactions", "structure"]
