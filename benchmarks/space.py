"""Orbit spectra and the Geng study. Compute time is what the runs record for themselves, in a new process."""

from main_job import new_catalog
from measuring import Cost, command, row

import sercat

CASES = {
    "A GEO spectrum": (("run", "space-spectrum", "--orbit", "geo"), "0.5 s"),
    "The ISS's, with trapped protons": (("run", "space-spectrum", "--orbit", "iss"), "5 s"),
    "The runs of `geng-rpp`": (("study", "geng-rpp"), "10 s"),
}


def run() -> None:
    for work, (arguments, target) in CASES.items():
        whole = command(*arguments, before=new_catalog)
        (computed,) = sercat.Catalog().sql("SELECT sum(duration_s) AS seconds FROM runs")
        row(f"{work}, compute time", Cost(computed["seconds"]), target, f"The whole command: {whole}")
