"""The demo: every seed, every bundled study at its quick size, and the main job on published beam runs."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from sercat import seeds
from sercat.catalog import importing
from sercat.catalog.assessment import Requirement
from sercat.catalog.logic import ngspice
from sercat.catalog.store.database import Database, Row
from sercat.catalog.workspace import Workspace
from sercat.models.batches import thread_count
from sercat.reports import document, front_page, verbs
from sercat.reports.index import page_name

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


def _load_seeds(database: Database) -> None:
    workspace = Workspace(database)
    for seed in seeds.datasets().values():
        # A user's dataset of that name is never superseded.
        if seed.name not in seeds.benchmark_names() and not workspace.versions(seed.name):
            importing.add_seed(workspace, seed)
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


def _qualify(database: Database, out: Path) -> dict[str, str]:
    links = {}
    for name, (counts, spectrum, device, limit) in _QUALIFIED.items():
        for file in [f"{name}.html", *[f"{name}.pdf"] * document.can_write_pdf()]:
            verbs.qualify(database, counts, [spectrum], out / file, Requirement.of(limit, None), {"device": device})
            links[f"{file}: in {spectrum}, against an example limit"] = file
    return links


def _extras() -> list[Row]:
    rows = [(f"the extra {name}", find_spec(name) is not None, adds) for name, adds in _EXTRAS.items()]
    rows += [("ngspice", ngspice.is_installed(), "checks of the logic methods at transistor level")]
    rows += [("pango", document.can_write_pdf(), "reports as PDF")]
    return [dict(zip(("name", "installed", "adds"), row, strict=True)) for row in rows]


def demo(database: Database, out: Path) -> Row:
    index, started, names = out / "index.html", time.monotonic(), list(seeds.studies())
    document.check_target(index, database)

    def begin(stage: int, work: str) -> None:
        database.notify(f"[{stage}/{len(names) + 3}, {time.monotonic() - started:.0f} s] {work}")

    begin(1, "Seeds")
    _load_seeds(database)
    with _logic_studies_ahead(database) as were_done:
        begin(2, "Qualification of two devices")
        links = _qualify(database, out)
        for stage, name in enumerate(sorted(names, key=_AHEAD.__contains__), 3):
            begin(stage, f"Study {name}")
            if not (name in _AHEAD and were_done()):
                verbs.study(database, name, None, quick=True)
    begin(len(names) + 3, "Reports")
    warnings = front_page.write(database, index, links)["warnings"]
    files = [*links.values(), *(f"index-pages/{page_name('study', name)}" for name in names)]
    return {
        "catalog": str(database.path),
        "index": str(index),
        "reports": [str(out / file) for file in files],
        "extras": _extras(),
        "warnings": warnings,
    }
