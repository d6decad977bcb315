"""The demo: every seed, every bundled study, and the main job on published beam runs."""

from pathlib import Path

from sercat import seeds
from sercat.catalog import importing
from sercat.catalog.assessment import Requirement
from sercat.catalog.store.database import Database, Row
from sercat.catalog.workspace import Workspace
from sercat.reports import document, pages, verbs

# Counts, spectrum, device and limit. The limits are examples, and nobody's requirement.
_QUALIFIED = {
    "versal": ("versal-heavy-ions", "geo-solar-min", None, "1e-8 /bit/day"),
    "kintex-7": ("xilinx-lansce", "jesd89", "Kintex-7 CRAM", "100 FIT/Mbit"),
}


def demo(database: Database, out: Path) -> Row:
    index, links = out / "index.html", {}
    document.check_target(index, database)
    workspace = Workspace(database)
    own_seeds = [seed for seed in seeds.datasets().values() if seed.name not in seeds.benchmark_names()]
    for seed in own_seeds:
        if not workspace.versions(seed.name):  # a user's dataset of that name is never superseded
            importing.add_seed(workspace, seed)
    workspace.commit()
    database.notify(f"Loaded {len(own_seeds)} seeds")
    for name in seeds.studies():
        database.notify(f"Study {name}")
        links[f"Study: {name}"] = f"{name}.html"
        verbs.study(database, name, out / f"{name}.html", quick=True)
    suffixes = ["html", "pdf"] if document.can_write_pdf() else ["html"]
    database.notify("Device reports")
    for suffix in suffixes:
        for name, (counts, spectrum, device, limit) in _QUALIFIED.items():
            file = f"{name}.{suffix}"
            verbs.qualify(database, counts, [spectrum], out / file, Requirement.of(limit, None), {"device": device})
            links[f"Qualification in {spectrum}, against an example limit: {file}"] = file
    with database.reading():
        page = pages.catalog_page(database, links)
    warnings = document.write(database, page, index)
    warnings += ["no PDF was written, since the system library pango is missing"] * ("pdf" not in suffixes)
    return {
        "catalog": str(database.path),
        "index": str(index),
        "reports": [str(out / file) for file in links.values()],
        "warnings": warnings,
    }
