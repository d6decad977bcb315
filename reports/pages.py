"""What each kind of report holds."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sercat import seeds
from sercat.catalog import querying, studies, study_files
from sercat.catalog.assessment import Requirement, assess, rates_of
from sercat.catalog.contents import require_run
from sercat.catalog.hashing import canonical_json
from sercat.catalog.store.database import Database, Row
from sercat.catalog.store.records import StudyRecord
from sercat.catalog.wording import listed, suggestion
from sercat.models.errors import InputError
from sercat.reports import beam_data, collection, figures, logic, networks, rates, responses, structures, verdicts
from sercat.reports.evidence import Evidence, gather
from sercat.reports.tables import Grid, grid

_DRAWING = (collection, responses, structures, logic, networks)
_ALWAYS_DRAWN = (structures, logic)
DEVICES = """
    SELECT device, dataset, version FROM counts UNION SELECT device, dataset, version FROM fits
    UNION SELECT device, dataset, version FROM observations
"""


@dataclass(frozen=True)
class Page:
    """A report before it is rendered, and what it rests on."""

    template: str
    subject: str
    context: dict[str, Any]
    runs: list[str]
    uids: list[str]


def _page(template: str, subject: str, evidence: Evidence, shows_results: bool = True, **context: Any) -> Page:
    campaigns = [c for c in beam_data.campaigns(evidence) if shows_results or c.curve or not c.version["run"]]
    shared = {
        "evidence": evidence,
        "campaigns": campaigns,
        "curve_plots": beam_data.plots(campaigns),
        "environments": rates.environments(evidence),
        "parts": [
            part for module in _DRAWING if shows_results or module in _ALWAYS_DRAWN for part in module.drawn(evidence)
        ],
    }
    return Page(template, subject, shared | context, [run["run"] for run in evidence.runs], list(evidence.versions))


def qualification_page(
    database: Database,
    devices: Sequence[str],
    runs: Sequence[str],
    requirement: Requirement,
    uids: Sequence[str] = (),
    refusals: Sequence[str] = (),
    command: Sequence[str] = (),
) -> Page:
    """`command` is that which asked for the report, up to its requirement."""
    evidence = gather(database, runs, uids, devices)
    judged = assess(rates_of(database, runs, devices), requirement)
    judging = {"--limit": requirement.limit, "--bits": requirement.bits, "--environment": requirement.environment}
    words = ["sercat", *(command or ("report", "device", devices[0]))]
    words += [word for option, value in judging.items() if value for word in (option, str(value))]
    title = devices[0] if len(devices) == 1 else listed(devices, 2)
    return _page(
        "device.html",
        f"device {listed(devices)}",
        evidence,
        title=title,
        command=shlex.join([*words, "-o", "report.html"]),
        summary=verdicts.Summary(evidence, judged, requirement, refusals),
    )


def _current_runs(database: Database, device: str) -> list[str]:
    """A run that was brought up to date gives way to its successor, and a stale one to a fresh twin."""
    query = """
        SELECT r.*, list(DISTINCT i.role || ' ' || i.dataset ORDER BY i.role || ' ' || i.dataset) AS inputs
        FROM runs r LEFT JOIN run_inputs i USING (run)
        WHERE run IN (SELECT run FROM estimate_records WHERE device = ?) AND replaced_by IS NULL
        GROUP BY ALL ORDER BY stale DESC, started_at
    """
    runs = database.query(query, device)
    return list(
        {canonical_json([run["method"], run["parameters"], run["inputs"]]): run["run"] for run in runs}.values()
    )


def device_page(database: Database, device: str, requirement: Requirement) -> Page:
    query = f"SELECT device, uid FROM ({DEVICES}) r JOIN datasets d ON d.name = r.dataset AND d.version = r.version"
    newest = database.query(f"{query} WHERE newest AND device = ? AND run IS NULL", device)
    runs = _current_runs(database, device)
    if not newest and not runs:
        known = sorted({row["device"] for row in database.query(query)})
        raise InputError(
            f'there is no device "{device}" in {database.path}.{suggestion(device, known)} It has'
            f" {listed(known, 20) or 'none'}"
        )
    return qualification_page(database, [device], runs, requirement, [row["uid"] for row in newest])


def run_page(database: Database, run_text: str) -> Page:
    run, _ = require_run(database, run_text)
    devices = database.query("SELECT DISTINCT device FROM estimate_records WHERE run = ? AND device IS NOT NULL", run)
    evidence = gather(database, [run], devices=[row["device"] for row in devices])
    (record,) = (row for row in evidence.runs if row["run"] == run)
    own = [estimate for estimate in evidence.estimates if estimate["run"] == run]
    context: Row = {"run": record, "own": own, "budget": collection.budget_plot(own)}
    return _page("run.html", f"run {run}", evidence, title=evidence.methods[record["method"]].title, **context)


def _section(
    database: Database, record: StudyRecord, section: study_files.Section, views: dict[str, str]
) -> tuple[Grid | None, str | None]:
    if section.sql is None:
        return None, None
    steps = f"(SELECT step, run FROM study_runs WHERE study = '{record.study}')"
    query = (
        f"WITH study_estimates AS (FROM estimates JOIN {steps} USING (run)),"
        f" study_comparisons AS (FROM comparisons JOIN {steps} USING (run))"
        + "".join(f", {name} AS (\n{sql}\n)" for name, sql in views.items())
        + f" FROM (\n{section.sql.strip().rstrip(';')}\n)"
    )
    try:
        answer, plot = querying.answer(database, query), section.plot
        if plot is None or not answer.rows:
            return grid(answer.rows), None
        if absent := [name for name in (plot.x, plot.y, plot.series) if name and name not in answer.columns]:
            raise InputError(f"its plot names {listed(absent)}, which its query does not give")
        series: dict[str, tuple[list[Any], list[float]]] = {}
        for row in answer.rows:
            if row[plot.x] is not None and row[plot.y] is not None:
                xs, ys = series.setdefault(str(row[plot.series]) if plot.series else "", ([], []))
                xs.append(row[plot.x] if isinstance(row[plot.x], str) else float(row[plot.x]))
                ys.append(float(row[plot.y]))
    except (ValueError, TypeError) as error:
        raise InputError(f'{record.name}.toml, section "{section.title}": {error}') from error
    return grid(answer.rows) if section.table else None, figures.lines_plot(series, (plot.x, plot.y), plot.log)


def study_page(database: Database, name: str) -> Page:
    record = studies.latest(database, name) or studies.latest(database, re.sub(r"^.*/|\.toml$", "", name))
    if record is None:
        raise InputError(f'the study "{name}" has not been run in {database.path}: run `sercat study {name}` first')
    study = study_files.parse(record.definition, f"{record.name}.toml")
    evidence = gather(database, [step["run"] for step in record.steps], record.datasets)
    sections = [(section, *_section(database, record, section, study.views)) for section in study.section]
    file = record.name if record.name in seeds.studies() else f"{record.name}.toml"
    command = shlex.join(["sercat", "study", file, *study.given.as_options()])
    return _page(
        "study.html",
        f"study {record.name}",
        evidence,
        shows_results=study.all_rates,
        title=study.title or record.name,
        study=study,
        command=command,
        quick=record.quick,
        sections=sections,
    )
