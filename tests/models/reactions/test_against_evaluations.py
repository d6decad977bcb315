"""Cross sections, channels and angles against FENDL-3.1d and ENDF/B-VII.1, from which their tables were made."""

import numpy as np
import pytest

from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.events import TARGETS, THERMAL_MEV

NUCLEI = [name for name in TARGETS if name != "H1"]


def groups(table, name, low_MeV, high_MeV):
    rows = [row for row in table(f"figures/nuclear/{name}.csv") if low_MeV <= row["E_lo_MeV"] < high_MeV]
    assert rows
    return [((row["E_lo_MeV"] + row["E_hi_MeV"]) / 2, row) for row in rows]


def test_thermal_capture_on_boron(sample):
    # FENDL-3.1d's 1/v law gives 3840 b, and Q values of 2.790 and 2.312 MeV, of which the alpha takes 7/11.
    assert cross_section_b("neutron", "B10", THERMAL_MEV, "nonelastic") == pytest.approx(3840, rel=0.002)
    assert cross_section_b("neutron", "B10", 1e-9, "nonelastic") == pytest.approx(3840 * 25.3**0.5, rel=0.002)
    found = sample("B10", THERMAL_MEV)
    assert set(found.energies_MeV("alpha").round(2)) == {1.47, 1.78}
    assert found.per_event("photon") == pytest.approx(0.937, abs=0.006)
    assert found.energies_MeV("photon").mean() == pytest.approx(0.478, abs=0.001)


def test_a_level_opens_at_its_threshold_and_not_at_its_groups_edge(sample):
    # Si-28's first level, 1.779 MeV, opens at 1.8431 MeV, inside the group from 1.8 to 2.
    assert sample("Si28", 1.842).per_event("n") == 0
    assert sample("Si28", 1.844).per_event("n") > 0.99
    assert cross_section_b("neutron", "Si28", 1.842, "nonelastic") < 0.001


@pytest.mark.parametrize("target", TARGETS)
def test_cross_sections(table, target):
    for energy_MeV, row in groups(table, f"xs_n_{target}", 0.1, 150):
        assert cross_section_b("neutron", target, energy_MeV, "elastic") == pytest.approx(row["elastic"], rel=0.005)
        # A level that opens in the upper half of a group is still closed at its middle.
        nonelastic_b = cross_section_b("neutron", target, energy_MeV, "nonelastic")
        assert nonelastic_b == pytest.approx(row["nonelastic"], rel=0.005, abs=0.03 if energy_MeV < 20 else 1e-6)


def test_above_the_evaluations_it_is_barashenkovs(table):
    names = {"C": "C12", "N": "N14", "O": "O16", "Al": "Al27", "Si": "Si28"}
    rows = table("figures/nuclear/barashenkov_14MeV_100GeV.csv")
    for row in (row for row in rows if row["target"] in names and row["energy_MeV"] <= 1000):
        case = names[row["target"]], row["energy_MeV"]
        assert 1000 * cross_section_b("proton", *case, "nonelastic") == pytest.approx(row["p_inelastic_mb"])
        if row["energy_MeV"] >= 250:
            parts_mb = [1000 * cross_section_b("neutron", *case, part) for part in ("nonelastic", "elastic")]
            assert (parts_mb[0], sum(parts_mb)) == pytest.approx((row["n_inelastic_mb"], row["n_total_mb"]))


@pytest.mark.parametrize("target", NUCLEI)
def test_production_of_light_ions_to_20_MeV(table, sample, target):
    for energy_MeV, row in groups(table, f"xs_n_{target}", 1, 20)[::2]:
        found, sigma_b = sample(target, energy_MeV, 8000), cross_section_b("neutron", target, energy_MeV, "nonelastic")
        for name in ("p", "d", "t", "alpha"):
            wanted_b = row.get(f"prod_{name}", 0.0)
            noise_b = np.sqrt(3 * wanted_b * sigma_b / 8000)  # alphas come up to three at a time
            assert abs(sigma_b * found.per_event(name) - wanted_b) < 3 * noise_b + 0.002, (energy_MeV, name)


def test_silicons_levels_have_their_shares(table, sample):
    ((energy_MeV, partial),) = groups(table, "partials_n_Si28", 7, 7.1)
    events, sigma_b = sample("Si28", energy_MeV).events, cross_section_b("neutron", "Si28", energy_MeV, "nonelastic")
    last = events.first[1:] - 1
    photon_MeV = np.where(events.a[last - 1] == 0, events.energy_MeV[last - 1], 0.0)
    # The residual's Z, and its level from the evaluation's Q values.
    levels = {"MT51": (14, 1.779), "MT52": (14, 4.617), "MT600": (13, 0), "MT800": (12, 0), "MT801": (12, 0.585)}
    for channel, (z, level_MeV) in levels.items():
        share = np.mean((events.z[last] == z) & (np.abs(photon_MeV - level_MeV) <= 0.02 * level_MeV))
        assert share == pytest.approx(partial[channel] / sigma_b, abs=4 * np.sqrt(share / len(last)))


@pytest.mark.parametrize("target", ["H1", "C12", "O16", "Si28"])
def test_mean_elastic_recoil(table, sample, target):
    a = TARGETS[target].a
    rows = [(energy, row) for energy, row in groups(table, "elastic_mu_quantiles", 0.1, 150) if row["target"] == target]
    for energy_MeV, row in rows[::4]:
        # Half the squared momentum transfer over the target's mass, with p the momentum in the centre-of-mass frame.
        neutron_MeV, target_MeV = 939.565, 938.272 if a == 1 else 931.2 * a
        square_MeV2 = (neutron_MeV + target_MeV) ** 2 + 2 * target_MeV * energy_MeV
        p_squared = energy_MeV * (energy_MeV + 2 * neutron_MeV) * target_MeV**2 / square_MeV2
        recoil_MeV = sample(target, energy_MeV, 50_000, "elastic").events.energy_MeV[1::2]
        assert recoil_MeV.mean() == pytest.approx(p_squared * (1 - row["mean_mu"]) / target_MeV, rel=0.04)


def test_elastic_recoils_keep_their_spectrum_past_the_table(sample):
    last, far = (sample("Si28", energy, component="elastic").energies_MeV("recoil") for energy in (145, 1000))
    assert np.sort(far) == pytest.approx(np.sort(last), rel=1e-6)


def short(*case, by):
    """A known shortfall, listed in docs/reactions.md. The bound stays, and the test fails once the model meets it."""
    return pytest.param(*case, marks=pytest.mark.xfail(reason=by, strict=True, raises=AssertionError))


@pytest.mark.parametrize("target", NUCLEI)
def test_recoils_have_no_step_at_20_MeV(sample, target):
    below, above = sample(target, 20), sample(target, 20.001)
    steps = {name: (below.per_event(name), above.per_event(name)) for name in ("p", "alpha")}
    steps["recoil MeV"] = tuple(found.energies_MeV("recoil").mean() for found in (below, above))
    print(f"\n{target}:", *(f"{name} {one:.3f} to {other:.3f};" for name, (one, other) in steps.items()), end="")
    assert steps["recoil MeV"][1] == pytest.approx(steps["recoil MeV"][0], rel=0.25)


@pytest.mark.parametrize(
    ("target", "product"),
    [("Si28", "p"), ("Si28", "alpha"), ("C12", "alpha"), short("O16", "alpha", by="it steps up by 30%")],
)
def test_the_main_yields_have_no_step_at_20_MeV(sample, target, product):
    assert sample(target, 20.001).per_event(product) == pytest.approx(sample(target, 20).per_event(product), rel=0.25)


@pytest.mark.parametrize(
    ("target", "product"),
    [
        *((target, "alpha") for target in ("C12", "N14", "O16", "Al27")),
        *((target, "p") for target in ("N14", "O16", "Al27")),
        *((target, "d") for target in ("C12", "O16", "Al27")),
        short("C12", "p", by="0.3 of the evaluation at 32 MeV"),
        short("N14", "d", by="4.3 times the evaluation at 145 MeV"),
    ],
)
def test_other_targets_above_20_MeV(table, sample, target, product):
    """None of these was fitted. The bound is that of a coarse model: a factor of 3."""
    ratios = {
        energy_MeV: sample(target, energy_MeV, 10_000).per_event(product) * row["nonelastic"] / row[f"prod_{product}"]
        for energy_MeV, row in groups(table, f"xs_n_{target}", 30, 150)
        if row["E_lo_MeV"] in (30, 50, 100, 140)
    }
    print(f"\n{target} {product}:", *(f"{ratio:.2f} at {energy:g} MeV;" for energy, ratio in ratios.items()), end="")
    assert len(ratios) == 4 and all(1 / 3 < ratio < 3 for ratio in ratios.values())
