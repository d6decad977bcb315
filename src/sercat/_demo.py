"""The demo: every seed, every bundled study at its quick size, and the main job on published beam runs."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from sercat import seeds
from sercat.catalog.common import ngspice
from sercat.catalog.intake.references import find_named
from sercat.catalog.qualification.qualify import qualify
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.stored import records_of, store_verdicts
from sercat.catalog.store.database import Database
from sercat.catalog.store.overview import scorecard_if_observed
from sercat.catalog.store.workspace import Workspace
from sercat.catalog.studies.steps import run_study
from sercat.models.batches import thread_count
from sercat.reports import document
from sercat.reports.pages.device import Heading, qualification_page
from sercat.reports.pages.index import page_name
from sercat.reports.site import write_site

# Counts, spectrum, device and limit. The limits are examples, and nobody's requirement.
_QUALIFIED = {
    "versal": ("versal-heavy-ions", "geo-solar-min", None, "1e-8 /bit/day"),
    "kintex-7": ("xilinx-lansce", "jesd89", "Kintex-7 CRAM", "100 FIT/Mbit"),
}
_AHEAD = ("placement-semt", "song-bpnn")
_EXTRAS = {
    "aep8": "trapped protons, in orbits that cross the radiation belts",
    "circuitgraph": "the ISCAS and ITC'99 benchmark circuits",
    "distributed": "studies on a Dask cluster",
}


@dataclass(frozen=True)
class Extra:
    name: str
    installed: bool
    adds: str


@dataclass(frozen=True)
class Demo:
    catalog: str
    index: str
    reports: list[str]
    extras: list[Extra]
    warnings: list[str]


def _load_seeds(database: Database) -> None:
    workspace = Workspace(database)
    for seed in seeds.datasets().values():
        if seed.name not in seeds.benchmark_names():
            find_named(workspace, seed.name)
    workspace.commit()


@contextmanager
def _logic_studies_ahead(database: Database) -> Iterator[Callable[[], bool]]:
    """Most of a first demo goes into compiling, on one core. So a second process does these studies meanwhile.
    Gives the way to wait for it, which tells whether they are done."""
    if thread_count() == 1:
        yield lambda: False
        return
    script = f"import sys; sys.path[:] = {sys.path!r}; import sercat; catalog = sercat.Catalog(sys.argv[1])\n"
    script += "for name in sys.argv[2:]: catalog.study(name, quick=True)"
    # Whatever goes wrong there happens here again, and is told then.
    with subprocess.Popen([sys.executable, "-c", script, database.path, *_AHEAD], stderr=subprocess.DEVNULL) as helper:
        try:
            yield lambda: helper.wait() == 0
        finally:
            helper.kill()


def _qualify(database: Database, name: str, out: Path) -> dict[str, str]:
    """The files, by their titles."""
    counts, spectrum, device, limit = _QUALIFIED[name]
    qualified = qualify(database, [counts], [spectrum], Requirement(limit=[limit]), {"device": device})
    store_verdicts(database, records_of(qualified.assessment))
    page = qualification_page(qualified, scorecard_if_observed(database), Heading())
    files = [f"{name}.html", f"{name}.pdf"] if document.can_write_pdf() else [f"{name}.html"]
    for file in files:
        document.write(database, page, out / file)
        database.notify(f"Ready to open: {out / file}")
    return {f"{file}: in {spectrum}, against an example limit": file for file in files}


def _extras() -> list[Extra]:
    return [
        *(Extra(f"the extra {name}", find_spec(name) is not None, adds) for name, adds in _EXTRAS.items()),
        Extra("ngspice", ngspice.is_installed(), "checks of the logic methods at transistor level"),
        Extra("pango", document.can_write_pdf(), "reports as PDF"),
    ]


def demo(database: Database, out: Path) -> Demo:
    index, started, names = out / "index.html", time.monotonic(), list(seeds.studies())
    document.check_target(index, database)

    def begin(stage: int, work: str) -> None:
        database.notify(f"[{stage}/{len(names) + 3}, {time.monotonic() - started:.0f} s] {work}")

    begin(1, "Seeds")
    _load_seeds(database)
    with _logic_studies_ahead(database) as were_done:
        begin(2, "A first report")
        links = _qualify(database, "versal", out)
        for stage, name in enumerate(sorted(names, key=_AHEAD.__contains__), 3):
            begin(stage, f"Study {name}")
            if not (name in _AHEAD and were_done()):
                run_study(database, name, quick=True)
    begin(len(names) + 3, "Reports")
    links |= _qualify(database, "kintex-7", out)  # after the studies, so that it tells of its method's past misses
    warnings = write_site(database, index, links).warnings
    files = [*links.values(), *(f"index-pages/{page_name('study', name)}" for name in names)]
    return Demo(str(database.path), str(index), [str(out / file) for file in files], _extras(), warnings)
