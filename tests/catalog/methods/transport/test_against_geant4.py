"""`silicon-cube-1um` against a separate calculation with Geant4's cascades."""

import csv

import numpy as np
import pytest

ENERGIES_MEV, CHARGES_FC = (20, 30, 50, 70, 100, 150, 200, 300, 500, 1000), (1, 2, 5, 10, 20)
LAST_ELASTIC_MEV = 150  # of theirs. It is under 3% of the whole there, and is held level above
SAMPLED_MEV = ENERGIES_MEV[:6]


@pytest.fixture
def theirs_cm2(shared):
    lines = (shared / "checks/ground/sigma_seu_box_in_silicon.csv").read_text().splitlines()[1:]
    parts = {
        (r["component"], float(r["En_MeV"]), float(r["Qcrit_fC"])): float(r["sigma_cm2_per_sv"])
        for r in csv.DictReader(lines)
    }

    def theirs_cm2(cascade, energy_MeV, charge_fC):
        elastic_cm2 = parts["elastic", min(energy_MeV, LAST_ELASTIC_MEV), charge_fC]
        return elastic_cm2 + parts[f"{cascade}_nonelastic", energy_MeV, charge_fC]

    return theirs_cm2


@pytest.fixture
def ratios(theirs_cm2, catalog):
    def ratios(cascade, energies_MeV):
        ours = {(r["energy_MeV"], r["qcrit_fC"]): r["sigma_cm2_per_bit"] for r in catalog.sql("FROM responses")}
        found = np.array([[ours[e, q] / theirs_cm2(cascade, e, q) for q in CHARGES_FC] for e in energies_MeV])
        print(f"\nOver {cascade}, at {CHARGES_FC} fC: {found.min():.2f} to {found.max():.2f}")
        for energy_MeV, row in zip(energies_MeV, found, strict=True):
            print(f"{energy_MeV:5} MeV", row.round(2))
        return found

    return ratios


@pytest.mark.slow
def test_our_events_are_within_a_factor_of_2(catalog, ratios):
    catalog.run("neutron-response", structure="silicon-cube-1um", energy_mev=ENERGIES_MEV, histories=100_000)
    ratios("bert", ENERGIES_MEV)  # only printed: the two cascades are up to 2.3 times apart
    assert np.abs(np.log2(ratios("bic", ENERGIES_MEV))).max() < 1


@pytest.mark.slow
def test_one_shot_from_any_beam_is_within_a_factor_of_2_if_the_binary_cascade_is_right(catalog, theirs_cm2, write):
    """The counts and the true rate are synthetic, from their cross sections. Both rates are those from 20 MeV up."""
    ours = catalog.run("neutron-response", structure="silicon-cube-1um", energy_mev=ENERGIES_MEV, histories=30_000)
    rows = (f"{e},{q},{theirs_cm2('bic', e, q)}\n" for e in ENERGIES_MEV for q in (0.5, *CHARGES_FC, 50))
    theirs = write("theirs.csv", "energy_MeV,qcrit_fC,sigma_cm2_per_bit\n" + "".join(rows))

    def rates(response, counts):
        answer = catalog.run("one-shot", response=response, counts=counts, spectrum="jesd89")
        return np.array([estimate["value"] for estimate in answer["estimates"] if estimate["quantity"] == "rate"])

    for beam_MeV in (30, 70, 150, 300):
        runs = (f"{q} fC,neutron,{beam_MeV},1e11,{theirs_cm2('bic', beam_MeV, q) * 1e17:.0f},1e6\n" for q in CHARGES_FC)
        counts = write(f"at{beam_MeV}.csv", "device,particle,energy_MeV,fluence_per_cm2,events,bits\n" + "".join(runs))
        found = rates(ours["outputs"]["response"], counts) / rates(theirs, counts)
        print(f"\nRate from a beam of {beam_MeV} MeV over the true one: {found.min():.2f} to {found.max():.2f}", end="")
        assert len(found) == len(CHARGES_FC) and np.abs(np.log2(found)).max() < 1


@pytest.mark.slow
def test_their_events_in_our_transport_give_their_cross_sections(shared, catalog, ratios):
    events = shared / "samples/tallies/geant4_bic_n_Si28_events.csv.gz"
    options = {"structure": "silicon-cube-1um", "energy_mev": SAMPLED_MEV, "histories": 30_000}
    answer = catalog.run("neutron-response", reactions=events, **options)
    assert any("add up to Si28" in warning for warning in answer["warnings"])
    # The 2,000 events of each energy give 3% errors, and the two tables of nonelastic cross sections differ by 5%.
    assert np.abs(ratios("bic", SAMPLED_MEV) - 1).max() < 0.15
    assert [row["role"] for row in catalog.sql("FROM run_inputs ORDER BY role")] == ["reactions", "structure"]
