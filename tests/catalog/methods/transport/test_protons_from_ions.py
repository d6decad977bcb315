"""Nucleon cross sections from heavy-ion curves, and the bundled table that they rest on."""

import subprocess
import sys

import numpy as np
import pytest

from sercat.models.space.irpp import Volume
from sercat.models.statistics.weibull import Weibull
from sercat.models.transport import boxes

# Lee et al. (2015, and SAND2018-7612C), second-hand.
XILINX = """device,particle,sigma_sat_cm2_per_bit,onset,width,shape
UltraScale+ BRAM,heavy-ion,3e-9,1.5,10,1.5
UltraScale CRAM,heavy-ion,2e-9,0.8,27,0.88
UltraScale BRAM,heavy-ion,1e-8,0.9,53,1
"""
# The measurements come without counts, and the model is known to be several times off for some parts.
FACTOR_OF_TWO = (0.5, 2.0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("curve", "depth_um", "energies_MeV", "histories"),
    [
        (Weibull(3e-9, 1.5, 10, 1.5), 0.7, [30, 200], 100_000),
        (Weibull(4e-7, 3, 20, 2), 1.5, [30, 200], 100_000),
        (Weibull(1e-4, 5, 25, 2), 7.0, [200], 100_000),
        # A known shortfall, listed in docs/validation.md. With 100,000 histories, the noise would be as large.
        pytest.param(
            Weibull(1e-4, 5, 25, 2),
            7.0,
            [30],
            2_000_000,
            marks=pytest.mark.xfail(reason="a quarter low in a steep tail", strict=True, raises=AssertionError),
        ),
    ],
)
def test_the_table_follows_the_transport_between_its_boxes(curve, depth_um, energies_MeV, histories):
    box = boxes.SquareBox.of(Volume(depth_um), curve.sigma_sat_cm2)
    chosen = np.isin(boxes.ENERGIES_MEV, energies_MeV)
    simulated = boxes.simulate_box(box.side_um, box.depth_um, boxes.ENERGIES_MEV[chosen], histories, seed=5)
    ratio = boxes.nucleon_sigma_cm2(curve, Volume(depth_um))[chosen] / boxes.folded_with_thresholds_cm2(
        curve, simulated
    )
    print(f"table over transport: {ratio.round(3)}")
    assert ratio == pytest.approx(1, rel=0.15)


def test_the_range_over_a_region_is_that_over_each_of_its_curves():
    region = np.random.default_rng(0).uniform([1e-9, 0.5, 5, 1], [3e-8, 3, 30, 3], (200, 4))
    each = np.array([boxes.nucleon_sigma_cm2(Weibull(*row), Volume()) for row in region.tolist()])
    least, greatest = boxes.nucleon_sigma_range_cm2(region, Volume())
    assert [*least, *greatest] == pytest.approx([*each.min(axis=0), *each.max(axis=0)], rel=0.01, abs=0)


def test_against_protons_of_64_mev(catalog, write):
    answer = catalog.run("protons-from-ions", fits=write("ions.csv", XILINX), energy_mev=64, depth_um=1)
    (estimate,) = (e for e in answer["estimates"] if e["device"] == "UltraScale+ BRAM")
    ratio = estimate["value"] / 1.1e-15  # as tabulated by Agiakatsikas et al., arXiv:2303.08098, second-hand
    print(f"UltraScale+ BRAM: {ratio:.2f}")
    assert FACTOR_OF_TWO[0] < ratio < FACTOR_OF_TWO[1]


def test_its_table_folds_with_neutrons_to_the_rates_from_lansce(catalog, write):
    catalog.run("protons-from-ions", fits=write("ions.csv", XILINX), depth_um=1, name="nucleons")
    estimated, measured = (
        {e["device"]: e["value"] for e in answer["estimates"] if e["quantity"] == "rate"}
        for answer in (
            catalog.run("fold", fits="nucleons", spectrum="jesd89"),
            catalog.run("fold", counts="xilinx-lansce", spectrum="jesd89"),
        )
    )
    for device in ("UltraScale CRAM", "UltraScale BRAM"):
        ratio = estimated[device] / measured[device]
        print(f"{device}: {ratio:.2f}")
        assert FACTOR_OF_TWO[0] < ratio < FACTOR_OF_TWO[1]


@pytest.mark.slow
def test_it_loads_no_compiler(write):
    program = "import sys, sercat; sercat.Catalog().run('protons-from-ions', fits=sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", program, write("ions.csv", XILINX)]
    modules = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    assert "sercat.models.transport.boxes" in modules and "numba" not in modules
