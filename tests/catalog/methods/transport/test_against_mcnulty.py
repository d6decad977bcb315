"""Deposits of 148 MeV protons in an IDT 6116V, as McNulty et al. measured them (second-hand and digitised).

Nothing is fitted to them. Neutrons stand in for the protons. The bound is that of the other checks of the transport,
a factor of 2.
"""

import numpy as np
import pytest

import sercat
from sercat.catalog.common.findings import Code
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.generator import generate
from sercat.models.stopping.materials import material
from sercat.models.transport.neutrons import GivenEvents, simulate_response
from sercat.models.transport.stack import Box, Cell, Layer, Stack, Volume

FC_PER_MEV = 44.5


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    catalog = sercat.Catalog(tmp_path_factory.mktemp("idt6116") / "sercat.duckdb")
    catalog.study("idt6116", catalog.path.with_name("report.html"), quick=True)
    return catalog


def by_deposit_cm2(catalog, particle):
    rows = catalog.sql("FROM responses WHERE particle = $particle", {"particle": particle})
    return {row["qcrit_fC"] / FC_PER_MEV: row["sigma_cm2_per_bit"] for row in rows}


@pytest.fixture(scope="module")
def ratios(studied):
    measured, ours = by_deposit_cm2(studied, "proton"), by_deposit_cm2(studied, "neutron")
    return {deposit_MeV: ours[deposit_MeV] / sigma_cm2 for deposit_MeV, sigma_cm2 in measured.items()}


def test_from_2_to_9_MeV(ratios):
    """The range in which the bound is met, as docs/validation.md states it."""
    print("\nOurs over measured:", *(f"{ratio:.2f} at {deposit:g} MeV;" for deposit, ratio in ratios.items()))
    assert all(0.5 < ratios[deposit_MeV] < 2 for deposit_MeV in range(2, 10))


@pytest.mark.xfail(reason="large deposits are too rare", strict=True, raises=AssertionError)
def test_from_10_MeV(ratios):
    assert all(0.5 < ratio < 2 for deposit_MeV, ratio in ratios.items() if deposit_MeV >= 10)


def test_the_warning_of_large_deposits_says_what_is_found(studied, ratios):
    (finding,) = studied.sql("SELECT DISTINCT text FROM findings WHERE code = $code", {"code": Code.LARGE_DEPOSITS})
    assert "by 2 times there and by some 10 times at twice that" in finding["text"]
    assert round(1 / ratios[10]) == 2 and 5 < 1 / ratios[20] < 20  # few histories leave 20 MeV


def test_small_charges_get_no_such_warning(catalog):
    catalog.run("neutron-response", structure="idt6116-volume", energy_mev=148, qcrit_fc=400, histories=100)
    assert {row["code"] for row in catalog.sql("FROM findings")} == {Code.ASSUMED_STRUCTURE}


def test_the_report_sets_ours_beside_the_measured_and_marks_both(studied, ratios):
    report = studied.path.with_name("report.html").read_text()
    assert "3.44e-12" in report and f">{ratios[10]:.3g}<" in report  # measured at 10 MeV
    assert "stand in for the protons" in report and "SECOND-HAND" in report and "ASSUMED" in report


@pytest.mark.slow
@pytest.mark.parametrize(("projectile", "cover_um"), [("proton", 50.0), ("neutron", 0.0)])
def test_neither_the_stand_in_nor_the_assumed_cover_explains_the_shortfall(studied, projectile, cover_um):
    """With the generator's events for protons, or with the volume at the surface."""
    box = Box((0, 11.7), (0, 11.7), (cover_um, cover_um + 13.5))
    stack = Stack((Layer("silicon", material("silicon"), cover_um + 63.5),), Cell(0, (Volume(box),)))
    rng, deposits_MeV = np.random.default_rng(1), np.array([1, 3, 5, 10, 15, 20, 25])
    given = {
        (target, "nonelastic", 148.0): GivenEvents(
            generate(projectile, target, 148, "nonelastic", count, rng),
            cross_section_b(projectile, target, 148, "nonelastic"),
        )
        for target, count in (("Si28", 300_000), ("Si29", 15_000), ("Si30", 10_000))
    }
    found = simulate_response(stack, [148.0], deposits_MeV * FC_PER_MEV, given=given).response.sigma_cm2[0]
    measured = by_deposit_cm2(studied, "proton")
    ratios = found / [measured[deposit_MeV] for deposit_MeV in deposits_MeV]
    print(f"\n{projectile}s under {cover_um:g} um, at {deposits_MeV} MeV:", ratios.round(2))
    assert 0.5 < ratios[1] < 2 and (ratios[deposits_MeV >= 15] < 0.5).all()
