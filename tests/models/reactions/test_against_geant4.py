"""Above 150 MeV, against Geant4 11.4's Binary and Bertini cascades. No parameter was fitted to them.

The two differ by up to 3 times in alphas, so neither is the truth: we ask for a factor of 2 of the Binary.
"""

import numpy as np
import pytest

CASES = [*(("Si28", energy) for energy in (200, 300, 500, 1000)), *(("O16", energy) for energy in (200, 500, 1000))]


@pytest.mark.parametrize(("target", "energy_MeV"), CASES)
def test_yields_and_mean_energies(table, sample, target, energy_MeV):
    found = sample(target, energy_MeV)
    ours = {f"mult_{name}": found.per_event(name) for name in ("n", "p", "alpha")}
    ours |= {f"meanE_{name}": found.energies_MeV(name).mean() for name in ("p", "alpha", "recoil")}
    rows = table("checks/ground/geant4_secondary_summary.csv")
    runs = {row["run"]: row for row in rows if row["run"].endswith(target) and row["En_MeV"] == energy_MeV}
    for run, row in runs.items():
        print(f"\n{run} {energy_MeV} MeV:", *(f"{key} {value / row[key]:.2f}" for key, value in ours.items()), end="")
    del ours["mult_alpha"]  # has the next test
    assert all(0.5 < value / runs[f"bic_n_{target}"][key] < 2 for key, value in ours.items())


@pytest.mark.xfail(reason="2.0 to 2.3 times; LA150 has 1.8 times at 150 MeV", strict=True, raises=AssertionError)
def test_alpha_yields(table, sample):
    """A known shortfall, listed in docs/reactions.md."""
    rows = {(row["run"], row["En_MeV"]): row for row in table("checks/ground/geant4_secondary_summary.csv")}
    for target, energy_MeV in CASES:
        assert (
            0.5 < sample(target, energy_MeV).per_event("alpha") / rows[f"bic_n_{target}", energy_MeV]["mult_alpha"] < 2
        )


@pytest.mark.parametrize("energy_MeV", [50, 150, 1000])
def test_the_recoils_spectrum(table, sample, energy_MeV):
    shares = (0.1, 0.5, 0.9, 0.99)
    ours = np.quantile(sample("Si28", energy_MeV).energies_MeV("recoil"), shares)
    rows = table("checks/ground/geant4_secondary_energy_quantiles.csv")
    (row,) = (
        row for row in rows if (row["run"], row["En_MeV"], row["particle"]) == ("bic_n_Si28", energy_MeV, "recoil")
    )
    ratios = ours / [row[f"Eq{share}"] for share in shares]
    print(f"\nRecoil quantiles {shares} at {energy_MeV} MeV, over the Binary cascade's:", ratios.round(2), end="")
    assert ((ratios > 0.5) & (ratios < 2)).all()
