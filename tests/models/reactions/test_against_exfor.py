"""Measured production by neutrons on natural silicon (EXFOR, second-hand). No parameter was fitted to it."""

import pytest

from sercat.models.reactions.cross_sections import cross_section_b

ABUNDANCES = {"Si28": 0.9222, "Si29": 0.0469, "Si30": 0.0309}  # IUPAC, second-hand


def compare(table, sample, products, lowest_MeV):
    for row in table("checks/ground/exfor_n_Si_production.csv"):
        product, energy_MeV = (row["residual_Z"], row["residual_A"]), row["energy_MeV"]
        if product in products and energy_MeV >= lowest_MeV:
            ours_mb = 0.0
            for target, share in ABUNDANCES.items():
                each = sample(target, energy_MeV, int(30_000 * share)).per_event(product)
                ours_mb += 1000 * share * cross_section_b("neutron", target, energy_MeV, "nonelastic") * each
            ratio = ours_mb / row["xs_mb"]
            name = products[product]
            print(f"\n{name} {energy_MeV:5g} MeV: {ours_mb:5.1f} mb, {ratio:.2f} of {row['author']}'s", end="")
            yield energy_MeV, ratio


@pytest.mark.slow
def test_alpha_production(table, sample):
    """Bateman (1999) and Kneff (1986). Below 10 MeV this only shows how the evaluation differs from them."""
    ratios = [ratio for energy_MeV, ratio in compare(table, sample, {(2, 4): "alpha"}, 0) if energy_MeV > 10]
    assert len(ratios) == 19
    assert ratios == pytest.approx([1] * 19, abs=0.25)


@pytest.mark.xfail(reason="too much Na-22 and too little Na-24", strict=True, raises=AssertionError)
@pytest.mark.slow
def test_single_residuals_from_60_MeV(table, sample):
    """A known shortfall: the model does not get single nuclides within a factor of 3."""
    ratios = [
        ratio for _, ratio in compare(table, sample, {(11, 22): "Na-22", (11, 24): "Na-24", (13, 26): "Al-26"}, 60)
    ]
    assert len(ratios) == 13
    assert all(1 / 3 < ratio < 3 for ratio in ratios)
