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
    solar_limit: verdicts.SolarLimits = None,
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
    orbit: Annotated[
        str | None, typer.Option(metavar="geo|iss|polar|meo", help="Make the spectra of quiet time and solar events.")
    ] = None,
    altitude_km: Annotated[float | None, typer.Option(help="Or those of a circular orbit.")] = None,
    perigee_km: Annotated[float | None, typer.Option(help="Or of an ellipse.")] = None,
    apogee_km: Annotated[float | None, typer.Option(help="Its highest altitude.")] = None,
    inclination_deg: Annotated[float | None, typer.Option(help="Goes with the altitudes.")] = None,
    perigee_argument_deg: Annotated[float | None, typer.Option(help="For a frozen perigee.")] = None,
    shield_mil: Annotated[float | None, typer.Option(help="Aluminium on all sides; by default 100 mil.")] = None,
    shield_mm: Annotated[float | None, typer.Option(help="The same, in mm.")] = None,
    shield_g_cm2: Annotated[float | None, typer.Option(help="The same, as a mass for each cm2.")] = None,
    shield: Annotated[
        str | None, typer.Option(metavar="REF", help="Or thicknesses and their shares of the solid angle.")
    ] = None,
    ion_charge: Annotated[
        str | None, typer.Option(metavar="bare|partial", help="Of solar ions; by default bare.")
    ] = None,
    storm: Annotated[bool, typer.Option("--storm", help="Lower the cutoffs during the solar events.")] = False,
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Make the spectrum of a site on the ground.")] = None,
    altitude_m: Annotated[float | None, typer.Option(help="Or of a place at this height, up to 20 km.")] = None,
    latitude_deg: Annotated[float | None, typer.Option(help="North is positive.")] = None,
    longitude_deg: Annotated[float | None, typer.Option(help="East is positive.")] = None,
    cutoff_gv: Annotated[float | None, typer.Option(help="The place's cutoff, for latitude and longitude.")] = None,
    model: Annotated[
        str | None, typer.Option(metavar="jesd89|sato", help="By default jesd89, and above 5 km sato.")
    ] = None,
    thermal_ratio: Annotated[float | None, typer.Option(help="The thermal flux over that above 10 MeV.")] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="Take quiet time from the sun's record.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="Its last year, month or day.")] = None,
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

    Imports the runs, fits them, makes or takes the spectra, runs each method that applies, and writes the device
    report. Exits 1 if the upper end of a rate's interval is over its limit, if --immune-to-let is not met, or if either
    could not be assessed.
    """
    from sercat.catalog.qualification.location import Location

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
        **{name: context.params[name] for name in Location.__annotations__},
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
    solar_limit: verdicts.SolarLimits = None,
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
        "serve",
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
