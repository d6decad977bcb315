"""Reactions with their tracking, and a whole response."""

import os
import time
from unittest.mock import patch

import numpy as np
from main_job import new_catalog
from measuring import call, command, row

import sercat
from sercat import seeds
from sercat.catalog.intake.parsing import parse_seed
from sercat.catalog.kinds.devices import stacks, structure_rows
from sercat.models.batches import THREADS_VARIABLE
from sercat.models.ground import jesd89
from sercat.models.reactions.cross_sections import cross_section_b
from sercat.models.reactions.generator import generate
from sercat.models.spectra import EnergySpectrum
from sercat.models.transport import geometry, scoring, slowing
from sercat.models.transport.neutrons import simulate_response
from sercat.models.transport.stack import Stack

CHARGES_FC = np.geomspace(0.1, 100, 31)


def sram() -> Stack:
    table = parse_seed(seeds.datasets()["sram-65nm"]).table
    return stacks.stack_of(structure_rows.structure_of(table, "sram-65nm"), "sram-65nm")


def ground_level_energies_MeV(count: int) -> np.ndarray:
    """Each stands for an equal share of the `jesd89` flux from 0.1 MeV to 1 GeV."""
    grid = jesd89.ENERGY_GRID_MEV
    energy, flux = EnergySpectrum.from_points(grid, jesd89.reference_flux_per_cm2_s_MeV(grid)).quadrature(0.1, 1000)
    return np.interp((np.arange(count) + 0.5) / count, np.cumsum(flux) / flux.sum(), energy)


def reactions_per_s(energies_MeV: np.ndarray, histories: int, threads: int) -> float:
    """By flux, and with the forced share of nonelastic reactions: both are slower than nature's mix."""
    stack = sram()
    with patch.dict(os.environ, {THREADS_VARIABLE: str(threads)}):
        cost = call(lambda: simulate_response(stack, energies_MeV, CHARGES_FC, histories=histories))
    return energies_MeV.size * histories / cost.seconds


def natural_mix_per_s(count: int = 1_000_000) -> float:
    """Reactions in silicon as they come under `jesd89`: by flux times cross section, elastic ones included."""
    stack, rng = sram(), np.random.default_rng(0)
    shape, tables = geometry.geometry_of(stack), slowing.slowing_in(geometry.materials_of(stack.layers))
    everywhere = scoring.Exposure(np.ones(len(stack.layers)), np.zeros(len(stack.layers) + 1), 1.0)
    cases = [(energy, part) for energy in ground_level_energies_MeV(40).tolist() for part in ("elastic", "nonelastic")]
    sigma_b = np.array([cross_section_b("neutron", "Si28", *case) for case in cases])
    counts = np.rint(count * sigma_b / sigma_b.sum()).astype(int).tolist()
    started = time.perf_counter()
    for case, events in zip(cases, counts, strict=True):
        if events:
            scoring.tally_um2(
                shape, tables, everywhere, generate("neutron", "Si28", *case, events, rng), 1, CHARGES_FC, rng
            )
    return sum(counts) / (time.perf_counter() - started)


def run() -> None:
    simulate_response(sram(), [1, 14, 100], CHARGES_FC, histories=100)  # compiles
    mix, at_100_MeV = ground_level_energies_MeV(20), np.array([100.0])
    forced, forced_on_two = (reactions_per_s(mix, 30_000, threads) for threads in (1, 2))
    row(
        "Reactions with tracking, on the `jesd89` mix, one core",
        f"{natural_mix_per_s():,.0f} /s",
        "200,000 /s",
        f"As a response shares them out: {forced:,.0f} /s, and {forced_on_two:,.0f} /s on two cores",
    )
    untracked = call(lambda: generate("neutron", "Si28", 100.0, "nonelastic", 100_000, np.random.default_rng(0)))
    row(
        "The same at 100 MeV, nearly all nonelastic",
        f"{reactions_per_s(at_100_MeV, 100_000, 1):,.0f} /s",
        "",
        f"Without tracking: {100_000 / untracked.seconds:,.0f} /s",
    )
    whole = command("run", "neutron-response", "--structure", "sram-65nm", before=new_catalog)
    worst = "SELECT max(error_cm2_per_bit / sigma_cm2_per_bit) AS worst FROM responses"
    (errors,) = sercat.Catalog().sql(f"{worst} WHERE qcrit_fC = 1 AND energy_MeV >= 10")
    least = command("run", "neutron-response", "--structure", "sram-65nm", "--histories", "100", before=new_catalog)
    row(
        "A 20-energy response of `sram-65nm`",
        f"{whole}; to {errors['worst']:.1%} at 1 fC from 10 MeV up",
        "30 s, 1 GB, 5%",
        f"With 100 histories: {least}",
    )
