"""Commands that end in a report."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

from sercat import Catalog
from sercat.catalog.common.wording import command_line, counted
from sercat.cli import root, verdicts
from sercat.cli.root import AsJson, CatalogFile, answer, app, open_catalog
from sercat.cli.terminal import say, tell_columns

_OUTPUT_HELP = "The report: a .pdf or .html file."
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)]


def _finish(context: typer.Context, result: dict[str, Any]) -> None:
    def show(_: dict[str, Any]) -> None:
        for file, columns in result.get("files", {}).items():
            tell_columns(file, columns)
        if result["report"]:
            say(f"Wrote {result['report']}")
        if "verdicts" in result:
            verdicts.print_assessment(result)

    answer(context, result, show)


@app.command()
def qualify(
    context: typer.Context,
    counts: Annotated[list[str], typer.Argument(metavar="COUNTS", help="Beam runs: files, datasets or seeds.")],
    spectrum: Annotated[
        list[str] | None,
        typer.Option(metavar="REF", help="An environment: a dataset, a seed or a file. May be repeated."),
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)] = None,
    limit: verdicts.Limits = None,
    immune_to_let: verdicts.ImmuneToLet = None,
    immune_fluence_per_cm2: verdicts.ImmuneFluence = None,
    waive: verdicts.Waivers = None,
    strict: verdicts.Strict = False,
    bits: verdicts.Bits = None,
    environment: verdicts.Environment = None,
    area_cm2: verdicts.Area = None,
    title: verdicts.Title = None,
    author: verdicts.ForTheHead = None,
    project: verdicts.ForTheHead = None,
    document: verdicts.ForTheHead = None,
    device: Annotated[str | None, typer.Option(help="Only this device.")] = None,
    depth_um: Annotated[
        float | None, typer.Option(help="Sensitive depth. Without it, 1 um and the cell's width are both tried.")
    ] = None,
    funnel_um: Annotated[float, typer.Option(help="Funnel length.")] = 0.0,
    volumes: Annotated[int, typer.Option(help="The sensitive volumes that share a whole device's curve.")] = 1,
    least_let: Annotated[
        float | None, typer.Option(help="The least LET that can cause an event, for a bound where none was seen.")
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
        list[str] | None,
        typer.Option(
            metavar="[ENVIRONMENT=]FLUX",
            help="Thermal flux at one site, for runs with thermal neutrons. May be repeated.",
        ),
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
    of a rate's interval is over --limit, if --immune-to-let is not met, or if either could not be assessed.
    """
    result = open_catalog(context).qualify(
        counts,
        spectrum or (),
        output,
        device=device,
        depth_um=depth_um,
        funnel_um=funnel_um,
        volumes=volumes,
        least_let=least_let,
        fluence_error_percent=fluence_error_percent,
        structure=structure,
        response=response,
        protons_as_neutrons=protons_as_neutrons,
        alpha_flux_per_cm2_h=alpha_flux_per_cm2_h,
        thermal_flux_per_cm2_h=thermal_flux_per_cm2_h or None,
        confidence=confidence,
        **verdicts.judging_options(context),
        **root.reading_options(context),
    )
    _finish(context, result)


@app.command()
def report(
    context: typer.Context,
    kind: Annotated[str, typer.Argument(metavar="device|study|run|catalog", help="What the report is of.")],
    output: Output,
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The device, the study or the run.")] = None,
    limit: verdicts.Limits = None,
    immune_to_let: verdicts.ImmuneToLet = None,
    immune_fluence_per_cm2: verdicts.ImmuneFluence = None,
    waive: verdicts.Waivers = None,
    strict: verdicts.Strict = False,
    bits: verdicts.Bits = None,
    environment: verdicts.Environment = None,
    area_cm2: verdicts.Area = None,
    title: verdicts.Title = None,
    author: verdicts.ForTheHead = None,
    project: verdicts.ForTheHead = None,
    document: verdicts.ForTheHead = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Write a report as HTML or PDF."""
    _finish(context, open_catalog(context).report(kind, name, output=output, **verdicts.judging_options(context)))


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
