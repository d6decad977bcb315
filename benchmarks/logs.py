"""A tester's log of a million flips, and a long parts list. All their data are synthetic."""

from pathlib import Path

import numpy as np
from main_job import new_catalog
from measuring import command, process, row

WORDS, CYCLES, PARTS = 2**21, 1000, 500


def write_log():
    random = np.random.default_rng(1)
    with Path("log.csv").open("w") as log:
        log.write("address,read,written,cycle\n")
        for cycle in range(CYCLES):
            cells = random.integers(8 * WORDS, size=900)
            cells = np.unique(np.concatenate([cells, cells[:60] ^ 0x800, cells[60:100] ^ 0x80008]))
            log.writelines(f"0x{c // 8:06X},0x{0x55 ^ 1 << c % 8:02X},0x55,{cycle}\n" for c in cells.tolist())


def write_board():
    curves = ["device,particle,sigma_sat_cm2_per_bit,onset,width,shape"]
    parts = ["device,quantity,bits used,derating,protection,scrub (s),recovery (s)"]
    for number in range(PARTS):
        curves += [f"P{number},heavy-ion,{1 + number}e-10,1,20,1.5", f"P{number},proton,{1 + number}e-16,5,15,1"]
        parts.append(f"P{number},{1 + number % 4},1e6,0.5,{'SEC-DED,60' if number % 5 == 0 else ','},10")
    Path("curves.csv").write_text("\n".join(curves))
    Path("parts.csv").write_text("\n".join(parts))


def catalog_of_curves():
    new_catalog()
    command("import", "fits", "curves.csv", repeats=1)


def run() -> None:
    write_log()
    group = ("run", "group-errors", "--errors", "log.csv", "--words", str(WORDS), "--word-bits", "8")
    plain = process("-c", "import duckdb; duckdb.sql('CREATE TABLE t AS FROM read_csv(\"log.csv\", all_varchar=1)')")
    row(
        "Import and group a million flips",
        command(*group, before=new_catalog),
        "30 s, 1 GB",
        f"DuckDB's own load: {plain}",
    )
    write_board()
    board = command(
        "run", "mission", "--parts", "parts.csv", "--phase", "life=1826:geo-solar-min", before=catalog_of_curves
    )
    ions = command("run", "irpp", "--fits", "curves.csv", "--spectrum", "geo-solar-min", before=new_catalog)
    row("A board of 500 different devices, from their curves", board, "20 s", f"`irpp` alone on them: {ions}")
