"""`report`, `qualify` and `study` from start to finish, with the answers that they give."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sercat.catalog import importing, running, studies
from sercat.catalog.assessment import Requirement
from sercat.catalog.method import option_name
from sercat.catalog.qualification import Qualification, Settings
from sercat.catalog.store.database import AMONG, Database, Row, among
from sercat.catalog.study_files import Given
from sercat.catalog.verbs import READ_OPTIONS, read_options
from sercat.catalog.workers.tasks import Workers
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError
from sercat.reports import document, front_page, pages
from sercat.reports.pages import Page

_NO_REQUIREMENT = Requirement()


def _written(database: Database, page: Page, output: Path) -> Row:
    answer = {"report": str(output), "runs": page.runs, "warnings": document.write(database, page, output)}
    if summary := page.context.get("summary"):
        answer |= {
            "status": summary.status,
            "verdicts": [v.as_dict() for v in summary.verdicts],
            "unrated": summary.unrated,
        }
    return answer


def report(
    database: Database, kind: str, name: str | None, output: Path, requirement: Requirement = _NO_REQUIREMENT
) -> Row:
    if kind not in ("device", "study", "run", "catalog"):
        raise InputError(f'there is no report of "{kind}": give device, study, run or catalog')
    if (name is None) != (kind == "catalog"):
        raise InputError(
            "report catalog takes no name" if name else f"report {kind} needs the {kind}: `sercat report {kind} NAME`"
        )
    if kind != "device" and requirement != _NO_REQUIREMENT:
        raise InputError("--limit, --bits and --environment apply only to the report of a device")
    document.check_target(output, database)
    database.require()
    if kind == "catalog":
        return front_page.write(database, output)
    with database.reading():
        if kind == "device":
            page = pages.device_page(database, str(name), requirement)
        else:
            page = (pages.study_page if kind == "study" else pages.run_page)(database, str(name))
    return _written(database, page, output)


def qualify(
    database: Database,
    counts: str | Path,
    spectra: Sequence[str | Path],
    output: Path,
    requirement: Requirement,
    options: Mapping[str, Any],
) -> Row:
    if not spectra:
        raise InputError("qualify needs an environment: give --spectrum, such as jesd89 or a CREME96 file")
    settings = Settings.of({name: value for name, value in options.items() if name not in READ_OPTIONS})
    reading = read_options({name: value for name, value in options.items() if name in READ_OPTIONS})
    document.check_target(output, database)
    workspace = Workspace(database)
    qualification = Qualification(workspace, importing.resolve(workspace, counts, "counts", reading), settings)
    found = (importing.resolve(workspace, spectrum, "spectrum") for spectrum in spectra)
    given = list({spectrum.record.uid: spectrum for spectrum in found}.values())
    environments = qualification.with_companions(given, requirement.environment is not None)
    qualification.rate(environments, requirement)
    workspace.commit()
    runs = list(dict.fromkeys(qualification.runs))
    command = ["qualify", qualification.counts.record.ref]
    command += [word for spectrum in environments for word in ("--spectrum", spectrum.record.ref)]
    for option, value in vars(settings).items():
        if value != getattr(Settings, option):
            command += [option_name(option), *[str(value)] * (value is not True)]
    with database.reading():
        page = pages.qualification_page(
            database, qualification.devices, runs, requirement, refusals=qualification.refusals, command=command
        )
        rates = database.query(
            f"SELECT * FROM estimates WHERE run IN {AMONG} AND quantity LIKE '%rate' ORDER BY run, number", among(runs)
        )
        warnings = [*workspace.warnings, *qualification.refusals, *running.warnings_of(database, runs)]
    answer = _written(database, page, output)
    return answer | {
        "counts": qualification.counts.record.ref,
        "estimates": rates,
        "warnings": warnings + answer["warnings"],
    }


def study(
    database: Database,
    name_or_file: str,
    output: Path | None,
    quick: bool = False,
    given: Given | None = None,
    workers: Workers | None = None,
) -> Row:
    if output:
        document.check_target(output, database)
    workspace = Workspace(database)
    name, runs = studies.run_study(workspace, name_or_file, quick, given, workers)
    warnings = workspace.warnings + running.warnings_of(database, runs)
    if output:
        warnings += report(database, "study", name, output)["warnings"]
    return {"study": name, "runs": runs, "report": output and str(output), "warnings": warnings}
