"""Large files and large catalogs, each at two sizes. All inputs are synthetic."""

import shutil
import time
from pathlib import Path

import numpy as np
from main_job import new_catalog, write_spectrum
from measuring import Cost, call, command, process, row

import sercat


def write_runs(rows: int) -> None:
    rng = np.random.default_rng(2)
    with Path("runs.csv").open("w") as file:
        file.write("device,particle,run,let_MeV_cm2_mg,fluence_per_cm2,events,bits,vdd_V,operator\n")
        for n in range(rows):
            let, fluence = rng.random(2)
            file.write(
                f"D{n % 500},heavy-ion,R{n},{1 + 80 * let:.4f},{1e5 + 1e7 * fluence:.6e},{n % 977},1048576,1.2,Al\n"
            )


def run() -> None:
    for rows in (100_000, 1_000_000):
        write_runs(rows)
        ours = command("import", "counts", "runs.csv", repeats=1, before=new_catalog)
        load = "import duckdb; duckdb.connect('sercat.duckdb').execute(\"CREATE TABLE t AS FROM 'runs.csv'\")"
        plain = process("-c", load, before=new_catalog)
        row(f"Import of {rows:,} rows", ours, "15 s, 1 GB" if rows == 1_000_000 else "", f"DuckDB's own load: {plain}")

    write_spectrum()
    for runs in (1000, 10_000):
        new_catalog()
        catalog, depths = sercat.Catalog(progress=lambda _: None), np.linspace(0.1, 2, runs - 1).tolist()
        rows = "".join(f"A,heavy-ion,{let},{let}e-9\n" for let in (2, 5, 20, 60))  # too few for an interval, so quick
        Path("beam.csv").write_text("device,particle,let_MeV_cm2_mg,sigma_cm2_per_bit\n" + rows)
        Path("many.toml").write_text(
            '[[run]]\nid = "fit"\nmethod = "weibull-fit"\ncounts = "beam.csv"\n'
            f'[[run]]\nmethod = "irpp"\nfits = "$fit"\nspectrum = "orbit.csv"\nsweep.depth_um = {depths}\n'
        )
        started = time.perf_counter()
        last = catalog.study("many.toml")["runs"][-1]
        study = Cost(time.perf_counter() - started)
        shutil.copy(catalog.path, "b.duckdb")
        Path("beam.csv").write_text(Path("beam.csv").read_text().replace("60e-9", "61e-9"))
        (corrected := sercat.Catalog("b.duckdb", progress=lambda _: None)).import_("counts", "beam.csv")
        row(f"`rerun` of {runs:,} runs", call(corrected.rerun, 1), "", f"The study that made them: {study}")
        catalog.retract("beam", "so that every run is stale")
        floor = command("sql", "SELECT 1")
        for arguments in (("audit", last), ("impact", "beam"), ("stale",)):
            work = f"`{arguments[0]}` among {runs:,} runs, all on one retracted dataset"
            row(work, command(*arguments), "2 s" if runs == 10_000 else "", f'`sql "SELECT 1"`: {floor}')
