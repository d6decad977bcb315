"""Orbit spectra and the Geng study. Compute time is what the runs record for themselves, in a new process."""

from main_job import new_catalog
from measuring import Cost, command, process, row

import sercat

CASES = {
    "A GEO spectrum": (("run", "space-spectrum", "--orbit", "geo"), "0.5 s"),
    "The ISS's, with trapped protons": (("run", "space-spectrum", "--orbit", "iss"), "5 s"),
    "The runs of `geng-rpp`": (("study", "geng-rpp"), "10 s"),
}
FIVE_CASES = """
import sys; sys.modules["pandas"] = None  # as in a plain install: DuckDB loads it wherever it finds it
import sercat
catalog = sercat.Catalog()
for case in ("min", "max"):
    catalog.run("space-spectrum", orbit="iss", solar=case)
for case in ("worst-week", "worst-day", "peak-5-min"):
    catalog.run("space-spectrum", orbit="iss", solar_event=case)
"""


def compute_time() -> Cost:
    (computed,) = sercat.Catalog().sql("SELECT sum(duration_s) AS seconds FROM runs")
    return Cost(computed["seconds"])


def run() -> None:
    for work, (arguments, target) in CASES.items():
        whole = command(*arguments, before=new_catalog)
        row(f"{work}, compute time", compute_time(), target, f"The whole command: {whole}")
    whole, imports = process("-c", FIVE_CASES, before=new_catalog), process("-c", "import aep8, duckdb, sqlmodel")
    measured = Cost(compute_time().seconds, whole.megabytes)
    row("All five cases for the ISS, compute time", measured, "3 s, 200 MB", f"Importing its libraries: {imports}")
