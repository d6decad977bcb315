"""Charge collection on the study's cell, beside the paper's walk of fixed steps."""

import time

import numpy as np
from main_job import new_catalog
from measuring import command, from_tests, row

import sercat
from sercat import seeds
from sercat.catalog.intake.parsing import parse_seed
from sercat.catalog.kinds.devices import collecting_cells, structure_rows
from sercat.models.collection import alpha_sources, mesh
from sercat.models.collection.packets import make_packets
from sercat.models.collection.walk import free_carriers, walk
from sercat.models.transport.slowing import slowing_in

BESIDE_THE_DRAIN_UM = (2.1, 1.5, 0.9)  # where the result depends most on the step


def walks() -> None:
    structure = structure_rows.structure_of(parse_seed(seeds.datasets()["semm-cell"]).table, "semm-cell")
    device, rng = collecting_cells.device_of(structure, ""), np.random.default_rng(0)
    step_um, slowing = device.usual_step_um, slowing_in(alpha_sources.materials_over(device, None))
    tracks, grid = alpha_sources.from_film(device, slowing, "po-210", 500, rng).tracks, mesh.mesh_of(device, step_um)
    carriers = make_packets(grid, slowing, tracks, 0.25, (0.01, 0.1), rng)[0].carriers
    packets_um = rng.permutation(carriers.place_um[carriers.owner == mesh.FREE])
    fixed_step_walk = from_tests("models/collection/fixed_step.py").fixed_step_walk

    def ours(place_um: np.ndarray, step_um: float) -> np.ndarray:
        walk(mesh.mesh_of(device, step_um), walked := free_carriers(place_um), rng)
        return walked.owner

    def plain(place_um: np.ndarray, step_um: float) -> np.ndarray:
        return fixed_step_walk(device, place_um + rng.uniform(0, step_um / 100, place_um.shape), step_um, rng)[0]

    def each_us(walker, count: int, step_um: float) -> float:
        walker(packets_um[:2], step_um)
        started = time.perf_counter()
        walker(packets_um[:count], step_um)
        return (time.perf_counter() - started) / len(packets_um[:count]) * 1e6

    def share(walker, count: int, step_um: float) -> str:
        found = np.mean(walker(BESIDE_THE_DRAIN_UM + rng.uniform(-0.05, 0.05, (count, 3)), step_um) == 0)
        return f"{found:.3f} ± {(found * (1 - found) / count) ** 0.5:.3f}"

    own_us = each_us(ours, 10**6, step_um)
    row(
        "A packet's walk, and the share that a drain takes from beside it",
        f"{own_us:.2g} us; {share(ours, 500_000, step_um)}",
        "20 times faster",
        f"At a quarter of the step: {share(ours, 500_000, step_um / 4)}. Fixed steps "
        + "; ".join(
            f"of {factor * step_um:.2g} um: {each_us(plain, 3000, factor * step_um) / own_us:,.0f} times slower,"
            f" {share(plain, count, factor * step_um)}"
            for factor, count in ((1, 20_000), (3, 100_000), (6, 200_000))
        ),
    )


def run() -> None:
    options = ("run", "semm-collect", "--structure", "semm-cell", "--name", "strikes", "--source")
    least = command(*options, "ceramic", "--events", "10", before=new_catalog)
    costs = {
        name: command(*options, name, repeats=1, before=new_catalog) for name in ("solder", "ceramic", "aluminium")
    }
    measured = "; ".join(f"{name} {cost}" for name, cost in costs.items())
    row("10,000 alpha events on `semm-cell`, the whole command", measured, "15 s, 1 GB", f"10 events: {least}")
    walks()
    plain = command("run", "semm-rate", "--strikes", "strikes", "--qcrit-fc", "30", repeats=1)
    catalog = sercat.Catalog()
    catalog.run("semm-rate", strikes="strikes", circuit="semm-cell-circuit", tolerance_percent=20)
    first, second = catalog.sql("SELECT duration_s FROM runs WHERE method = 'semm-rate' ORDER BY started_at")
    measured = f"{first['duration_s']:.2f} s; {second['duration_s']:.2f} s with decay times and a tolerance"
    row("`semm-rate` on the aluminium's, compute time", measured, "1 s", f"The whole command: {plain}")
