"""Commands that end in a report."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from sercat import Catalog
from sercat.catalog.common.wording import command_line, counted, listed, whole_number
from sercat.cli import root
from sercat.cli.root import AsJson, CatalogFile, answer, app, open_catalog
from sercat.cli.terminal import say, subject_in, tell_columns

_OUTPUT_HELP = "The report: a .pdf or .html file."
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)]
Limit = Annotated[
    str | None,
    typer.Option(
        metavar='"VALUE UNIT"',
        help='The highest rate allowed in one environment, such as "500 FIT/Mbit" or "1e-7 /bit/day".',
    ),
]


def _count(text: str) -> int:
    if not isinstance(number := whole_number(text), int) and not text.lstrip("-").isdigit():
        raise typer.BadParameter(f"{text} is not a whole number")
    return int(str(number))


Bits = Annotated[
    int | None,
    typer.Option(
        parser=_count, metavar="N", help="The bits of a whole device, for a limit per device; by default those tested."
    ),
]
Environment = Annotated[
    str | None, typer.Option(metavar="NAME", help="Take all the spectra as one environment, and add their rates.")
]


def _print_verdict(verdict: dict[str, Any]) -> None:
    from sercat.models.statistics.interval import Interval
    from sercat.reports import formatting

    unit = formatting.rate_unit("bit" in verdict["unit"], verdict["in_orbit"])
    rate = Interval(verdict["value"], verdict["lower"], verdict["upper"]).scaled(1 / unit.per_day)
    say(
        (
            f"{subject_in(verdict)} in {verdict['environment']} {' '.join(f'[{mark}]' for mark in verdict['marks'])}"
        ).rstrip()
    )
    say(f"  {formatting.value_text(rate)} {unit.name} ({formatting.bounds_text(rate) or 'no interval'})")
    say(f"  by {listed(verdict['methods'])}: {listed(verdict['estimates'])}")
    say(f"  included: {listed(verdict['included'])}; not assessed: {listed(verdict['not_assessed']) or 'none'}")
    for note in verdict["notes"]:
        say(f"  {note}")
    if verdict["status"]:
        margin = f", margin {formatting.margin(verdict['margin'])}" if verdict["margin"] else ""
        say(f"  {verdict['status'].upper()} against {verdict['limit']}{margin}")


def _finish(context: typer.Context, result: dict[str, Any]) -> None:
    def show(_: dict[str, Any]) -> None:
        for file, columns in result.get("files", {}).items():
            tell_columns(file, columns)
        for verdict in result.get("verdicts", []):
            _print_verdict(verdict)
        if result.get("unrated"):
            say(f"Tested, but without a rate: {listed(result['unrated'])}")
        say(f"Wrote {result['report']}")

    answer(context, result, show)


@app.command()
def qualify(
    context: typer.Context,
    counts: Annotated[str, typer.Argument(metavar="COUNTS", help="Beam runs: a file, a dataset or a seed.")],
    spectrum: Annotated[
        list[str], typer.Option(metavar="REF", help="An environment: a dataset, a seed or a file. May be repeated.")
    ],
    output: Output,
    limit: Limit = None,
    bits: Bits = None,
    environment: Environment = None,
    device: Annotated[str | None, typer.Option(help="Only this device.")] = None,
    depth_um: Annotated[
        float | None, typer.Option(help="Sensitive depth. Without it, 1 um and the cell's width are both tried.")
    ] = None,
    funnel_um: Annotated[float, typer.Option(help="Funnel length.")] = 0.0,
    area_cm2: Annotated[
        float | None, typer.Option(help="Die area, for an upper bound where nothing can be fitted; by default 1.")
    ] = None,
    fluence_error_percent: Annotated[
        float | None, typer.Option(help="Standard error of each fluence, in place of the data's own.")
    ] = None,
    structure: Annotated[
        str | None, typer.Option(metavar="REF", help="Layers and cell, to rate neutron runs by one-shot.")
    ] = None,
    response: Annotated[str | None, typer.Option(metavar="REF", help="A response, in place of --structure.")] = None,
    protons_as_neutrons: Annotated[
        bool, typer.Option("--protons-as-neutrons", help="Let proton data above 50 MeV stand in, marked.")
    ] = False,
    alpha_flux_per_cm2_h: Annotated[
        float | None, typer.Option(help="Alpha flux at the die, for runs with alphas.")
    ] = None,
    thermal_flux_per_cm2_h: Annotated[
        float | None, typer.Option(help="Thermal flux at the site, for runs with thermal neutrons.")
    ] = None,
    confidence: Annotated[float, typer.Option(help="Level of the two-sided intervals.")] = 0.95,
    sets: root.Sets = None,
    column: root.Columns = None,
    unit: root.Units = None,
    note: root.Notes = None,
    condition: root.Conditions = None,
    pool: root.Pools = None,
    skip_lines: root.SkipLines = None,
    keep_lines: root.KeepLines = None,
    sheet: root.Sheet = None,
    encoding: root.Encoding = None,
    decimal: root.Decimal = None,
    date_order: root.DateOrder = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """From a beam log to a qualification report.

    Imports the runs, fits them, runs each method that applies, and writes the device report. Exits 1 if the upper end
    of a rate's interval is over --limit.
    """
    result = open_catalog(context).qualify(
        counts,
        spectrum,
        output,
        limit=limit,
        bits=bits,
        environment=environment,
        device=device,
        depth_um=depth_um,
        funnel_um=funnel_um,
        area_cm2=area_cm2,
        fluence_error_percent=fluence_error_percent,
        structure=structure,
        response=response,
        protons_as_neutrons=protons_as_neutrons,
        alpha_flux_per_cm2_h=alpha_flux_per_cm2_h,
        thermal_flux_per_cm2_h=thermal_flux_per_cm2_h,
        confidence=confidence,
        **root.reading_options(context),
    )
    _finish(context, result)


@app.command()
def report(
    context: typer.Context,
    kind: Annotated[str, typer.Argument(metavar="device|study|run|catalog", help="What the report is of.")],
    output: Output,
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The device, the study or the run.")] = None,
    limit: Limit = None,
    bits: Bits = None,
    environment: Environment = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Write a report as HTML or PDF."""
    _finish(
        context,
        open_catalog(context).report(kind, name, output=output, limit=limit, bits=bits, environment=environment),
    )


def _print_study(result: dict[str, Any]) -> None:
    say(f"Study {result['study']}: {counted(len(result['runs']), 'run')}")
    report_command = command_line("report study", result["study"], "-o", "study.html")
    say(f"Wrote {result['report']}" if result["report"] else f"For its report: {report_command}")


@app.command()
def study(
    context: typer.Context,
    name_or_file: Annotated[str, typer.Argument(metavar="NAME-OR-FILE", help="A bundled study, or a TOML file.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)] = None,
    quick: Annotated[bool, typer.Option("--quick", help="At the smaller size that the study declares.")] = False,
    netlist: Annotated[
        list[str] | None, typer.Option(metavar="REF", help="In place of its circuits. May be repeated.")
    ] = None,
    cells: Annotated[
        list[str] | None, typer.Option(metavar="REF", help="One for all netlists, or one for each.")
    ] = None,
    placement: Annotated[list[str] | None, typer.Option(metavar="REF", help="One for each netlist.")] = None,
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=VALUE", help="Change an option in all runs that give it."),
    ] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Compute in so many local processes.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Or on this Dask cluster.")] = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Do the runs and sweeps of a study."""
    given: dict[str, Any] = {"netlist": netlist or (), "cells": cells or (), "placement": placement or ()}
    given |= {"quick": quick, "set": root.pairs("--set", sets), "jobs": jobs, "scheduler": scheduler}
    result = open_catalog(context).study(name_or_file, output, **given)
    answer(context, result, _print_study)


def _print_demo(result: dict[str, Any]) -> None:
    start = "sercat " + (
        "" if result["catalog"] == str(Catalog().path) else f"--catalog {shlex.quote(result['catalog'])} "
    )
    for extra in result["extras"]:
        say(f"{'Installed' if extra['installed'] else 'Not installed'}: {extra['name']}, for {extra['adds']}.")
    say(f"\nOpen {result['index']}, then try:")
    for command in (
        "qualify versal-heavy-ions --spectrum geo-solar-max -o versal.html",
        'sql "FROM scorecard"',
        "verify",
    ):
        say(f"  {start}{command}")


@app.command()
def demo(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the reports.")] = Path("demo"),
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Load the seeds, run the studies, write reports."""
    answer(context, open_catalog(context).demo(out), _print_demo)
