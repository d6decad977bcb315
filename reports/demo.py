"""The demo: every seed, every bundled study, and the main job on published beam runs."""

from pathlib import Path

from sercat import seeds
from sercat.catalog import importing
from sercat.catalog.assessment import Requirement
from sercat.catalog.store.database import Database, Row
from sercat.catalog.workspace import Workspace
from sercat.reports import document, pages, verbs


def demo(database: Database, out: Path) -> Row:
    index, links = out / "index.html", {}
    document.check_target(index, database)
    workspace = Workspace(database)
    for seed in seeds.datasets().values():
        if not workspace.versions(seed.name):  # a user's dataset of that name is never superseded
            importing.add_seed(workspace, seed)
    workspace.commit()
    database.notify(f"Loaded {len(seeds.datasets())} seeds")
    for name in seeds.studies():
        database.notify(f"Study {name}")
        links[f"Study: {name}"] = f"{name}.html"
        verbs.study(database, name, out / f"{name}.html")
    suffixes = ["html", "pdf"] if document.can_write_pdf() else ["html"]
    database.notify("Device reports")
    for suffix in suffixes:
        requirement = Requirement.of("100 FIT/Mbit", None)
        verbs.qualify(
            database, "xilinx-lansce", ["jesd89"], out / f"kintex-7.{suffix}", requirement, {"device": "Kintex-7 CRAM"}
        )
        verbs.report(database, "device", "Versal VC1902 CRAM", out / f"versal.{suffix}", None, None)
        links[f"Qualification: Kintex-7 CRAM against an example limit ({suffix.upper()})"] = f"kintex-7.{suffix}"
        links[f"Device: Versal VC1902 CRAM ({suffix.upper()})"] = f"versal.{suffix}"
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
