"""n + Si-28 against LA150 (ENDF/B-VIII.0). In-sample: the free parameters were fitted to these tables."""

import numpy as np
import pytest


@pytest.mark.slow
def test_yields_and_mean_recoil_energy(table, sample):
    rows = table("figures/nuclear/la150_n_Si28_summary.csv")
    assert (rows[0]["En_MeV"], rows[-1]["En_MeV"]) == (22, 150)
    print("\nOurs over LA150\n  MeV      p  alpha recoil      n      d      t")
    for row in rows:
        found = sample("Si28", row["En_MeV"], 30_000)
        p, alpha, *others = (found.per_event(name) / row[f"mult_{name}"] for name in ("p", "alpha", "n", "d", "t"))
        recoil = found.energies_MeV("recoil").mean() / row["meanE_recoil"]
        print(f"{row['En_MeV']:5g}" + "".join(f"{ratio:7.2f}" for ratio in (p, alpha, recoil, *others)))
        assert (p, alpha, recoil) == pytest.approx((1, 1, 1), abs=0.25)


def test_at_20_MeV(sample):
    # FENDL-3.1d from 19.5 to 20 MeV: 416.8 mb of protons and 199.5 of alphas in 955.4. The recoil is LA150's
    # 0.9744 MeV at 22 and 1.035 at 24, continued in a straight line.
    for energy_MeV in (20, 20.001):
        found = sample("Si28", energy_MeV)
        ours = found.per_event("p"), found.per_event("alpha"), found.energies_MeV("recoil").mean()
        ratios = np.divide(ours, (416.8 / 955.4, 199.5 / 955.4, 0.914))
        print(f"\n{energy_MeV} MeV: p, alpha and recoil", ratios.round(2))
        assert ratios == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("energy_MeV", [22, 50, 100, 150])
def test_mean_mass_of_the_recoil(table, sample, energy_MeV):
    """Not itself fitted."""
    (row,) = (row for row in table("figures/nuclear/la150_n_Si28_summary.csv") if row["En_MeV"] == energy_MeV)
    mass = sample("Si28", energy_MeV).events.a
    assert 29 - mass[mass > 4].mean() == pytest.approx(29 - row["meanA_recoil"], rel=0.15)
