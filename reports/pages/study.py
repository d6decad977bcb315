"""The report of a study, with the sections that its file asks for."""

from sercat import seeds
from sercat.catalog.common.wording import command_line, listed
from sercat.catalog.store.querying import QueryResult
from sercat.catalog.studies.outcome import StudyOutcome
from sercat.catalog.studies.study_files import Plot, Section
from sercat.models.errors import InputError
from sercat.reports.pages.page import Page, page_of
from sercat.reports.plots.series import lines_plot
from sercat.reports.tables import Grid, grid


def _plotted(plot: Plot, answer: QueryResult) -> str:
    if absent := [name for name in (plot.x, plot.y, plot.series) if name and name not in answer.columns]:
        raise InputError(f"its plot names {listed(absent)}, which its query does not give")
    series: dict[str, tuple[list[str | float], list[float]]] = {}
    for row in answer.rows:
        if row[plot.x] is not None and row[plot.y] is not None:
            xs, ys = series.setdefault(str(row[plot.series]) if plot.series else "", ([], []))
            xs.append(row[plot.x] if isinstance(row[plot.x], str) else float(row[plot.x]))
            ys.append(float(row[plot.y]))
    return lines_plot(series, (plot.x, plot.y), plot.log)


def _section(study: str, section: Section, answer: QueryResult | None) -> tuple[Section, Grid | None, str | None]:
    if answer is None:
        return section, None, None
    if section.plot is None or not answer.rows:
        return section, grid(answer.rows), None
    try:
        return section, grid(answer.rows) if section.table else None, _plotted(section.plot, answer)
    except (ValueError, TypeError) as error:
        raise InputError(f'{study}.toml, section "{section.title}": {error}') from error


def study_page(outcome: StudyOutcome) -> Page:
    name, study = outcome.name, outcome.study
    file = name if name in seeds.studies() else f"{name}.toml"
    return page_of(
        "study.html",
        f"study {name}",
        outcome.evidence,
        shows_results=study.all_rates,
        title=study.title or name,
        study=study,
        command=command_line("study", file, *study.given.as_options()),
        quick=outcome.quick,
        sections=[_section(name, *pair) for pair in zip(study.section, outcome.answers, strict=True)],
    )
