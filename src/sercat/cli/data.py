"""Commands that put data in and get it out."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from sercat.catalog.common.cells import cell_text, csv_cells
from sercat.catalog.common.wording import counted, shortened
from sercat.cli import root
from sercat.cli.root import AsJson, CatalogFile, Ref, answer, app, open_catalog
from sercat.cli.terminal import marks_in, print_json, print_table, printable, say, tell, tell_columns


def _print_import(result: dict[str, Any]) -> None:
    if "format" not in result:
        tell_columns("The file", result["columns"])
        say(f"{result['ref']}: {counted(result['rows'], 'row')}, sha256 {result['sha256']}")
        return
    say(f"Read as {result['format']}: {counted(result['rows'], 'row')}, sha256 {result['sha256']}\n")
    print_table(
        {
            "header": c["header"],
            "read as": c["field"],
            "unit": c["unit"],
            "times": f"{c['factor']:g}" if c["factor"] != 1 else "",
        }
        for c in result["columns"]
    )
    if result["set_aside"]:
        say("\nLines set aside")
        print_table(
            {"line": line["line"], "why": line["reason"], "text": shortened(line["text"], 70)}
            for line in result["set_aside"]
        )
    say(
        "\n"
        + "\n".join(f"{label}: {cell_text(value)}" for label, value in result["labels"].items() if value is not None)
    )
    say(
        "Nothing was stored." + (f" The catalog has this content already, as {result['ref']}." if result["ref"] else "")
    )


@app.command("import")
def import_(
    context: typer.Context,
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="spectrum, counts, fits, observations, structure, reactions, response, strikes, circuit, netlist,"
            " cells, placement, workload, network or transistors.",
        ),
    ],
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE",
            help="CSV, XLSX, TOML, or a file from CREME96, OMERE, SPENVIS, IRENE, PARMA, PHITS or Geant4; .bench, BLIF,"
            " Verilog or DEF. For cells, the Liberty, LEF and GDS files together, or their folder.",
        ),
    ],
    name: Annotated[str | None, typer.Option(help="The dataset's name; by default the file's.")] = None,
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
    cells: Annotated[str | None, typer.Option(metavar="REF", help="The cells that a netlist is mapped to.")] = None,
    top: Annotated[str | None, typer.Option(metavar="NAME", help="The top module, if there are several.")] = None,
    black_box: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A cell, module, instance or gate to leave unassessed. May be repeated."),
    ] = None,
    layers: Annotated[
        str | None,
        typer.Option(metavar="MAP", help="Of a GDS file: nangate45, sg13g2, sky130, or active=1,poly=9,well=3,..."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the file is understood, and store nothing.")
    ] = False,
    new_version: Annotated[
        bool,
        typer.Option("--new-version", help="Make a version of known content, to change its labels or go back to it."),
    ] = False,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Store a file as a dataset version."""
    options = root.reading_options(context) | {"cells": cells, "top": top, "layers": layers, "black_box": black_box}
    answer(
        context,
        open_catalog(context).import_(kind, files, name, dry_run=dry_run, new_version=new_version, **options),
        _print_import,
    )


def _print_list(result: dict[str, Any]) -> None:
    print_table(
        {
            "dataset": f"{d['name']}@{d['version']}",
            **{n: d[n] for n in ("kind", "rows", "origin")},
            "sha256": d["sha256"][:12],
            "marks": " ".join(marks_in(d)),
        }
        for d in result["datasets"]
    )
    say("" if result["datasets"] else "The catalog holds no such dataset.")
    print_table(
        {
            "run": r["run"],
            "method": r["method"],
            "started (UTC)": f"{r['started_at']:%Y-%m-%d %H:%M}",
            "marks": " ".join(marks_in(r)),
        }
        for r in result["runs"]
    )
    for kind in dict.fromkeys(seed["kind"] for seed in result["seeds"]):
        say(
            f"Bundled {kind}, loaded on first use: {', '.join(s['name'] for s in result['seeds'] if s['kind'] == kind)}"
        )
    if result["studies"]:
        say(f"Bundled studies: {', '.join(result['studies'])}")


@app.command("list")
def list_(
    context: typer.Context,
    kind: Annotated[str | None, typer.Argument(metavar="KIND", help="Only datasets of this kind.")] = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """List the datasets, runs and bundled seeds."""
    answer(context, open_catalog(context).list(kind), _print_list)


def _print_shown(result: dict[str, Any]) -> None:
    if "estimates" in result:
        from sercat.cli.estimates import print_run

        say(f"{result['method']} {cell_text(result['parameters'])}")
        for given in result["inputs"]:
            say(f"{given['role']}: {given['dataset']}@{given['version']}")
        print_run(result)
        return
    say(
        f"{result['ref']}: {result['kind']},"
        f" {counted(result['rows'], 'row')} {' '.join(f'[{m}]' for m in marks_in(result))}"
    )
    for label in ("retracted_why", "sha256", "source", "licence", "origin", "environment", "run"):
        if result[label]:
            say(f"{label}: {result[label]}")
    for file in result["imports"]:
        say(f"file: {file['file_name']} {cell_text(file['options'] or None)}")
    for line in result["lines_set_aside"]:
        if line["is_data"]:
            say(f"set aside, line {line['line']} ({line['reason']}): {line['text']}")
    say()
    print_table(result["data"], text=lambda value: shortened(cell_text(value), 40))
    if len(result["data"]) < result["rows"]:
        say(f"and {result['rows'] - len(result['data']):,} more; --rows shows them")


@app.command()
def show(
    context: typer.Context,
    ref: Annotated[str, typer.Argument(metavar="REF", help="A dataset, a run or an estimate.")],
    rows: Annotated[int | None, typer.Option(min=0, help="How many rows: 50 by default, and all with --json.")] = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Show a dataset version, or a run."""
    most = 50 if rows is None and not root.shared(context, "as_json") else rows
    answer(context, open_catalog(context).show(ref, most), _print_shown)


def _print_csv(text: str) -> None:
    sys.stdout.flush()
    sys.stdout.buffer.write((printable(text) if sys.stdout.isatty() else text).encode())
    sys.stdout.buffer.flush()


@app.command()
def export(
    context: typer.Context,
    ref: Ref,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .csv, .xlsx or .toml file; else CSV is printed."),
    ] = None,
    original: Annotated[bool, typer.Option("--original", help="The file as it was imported, byte for byte.")] = False,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Write a dataset version as CSV or XLSX, or a structure as TOML."""
    data = open_catalog(context).export(ref, output, original=original)
    if output:
        answer(context, {"file": str(output), "bytes": len(data)}, lambda _: say(f"Wrote {output}"))
    elif root.shared(context, "as_json"):
        print_json({"text": data.decode(errors="replace")})
    elif original and not sys.stdout.isatty():
        sys.stdout.buffer.write(data)
    else:
        _print_csv(data.decode(errors="replace"))


@app.command()
def sql(
    context: typer.Context,
    query: Annotated[
        str | None,
        typer.Argument(metavar="QUERY", help="One SELECT, or a named query. Without it, those are listed."),
    ] = None,
    output_format: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="json gives a list of objects.")
    ] = "table",
    param: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="The value of $NAME in the query.")
    ] = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Query the catalog: read-only, with no access to files."""
    from sercat.catalog.store import querying
    from sercat.catalog.store.database import Database

    database = Database(open_catalog(context).path, tell)
    if query is None:
        result = querying.QueryResult(
            ["query", "question"], [{"query": n, "question": q} for n, q in querying.named_queries().items()]
        )
    else:
        result = querying.run_query(database, query, root.pairs("--param", param))
        if not database.exists:
            tell(f"warning: there is no catalog at {database.path}, so every view is empty")
    if output_format == "json":
        print_json(result.rows)
    elif root.shared(context, "as_json"):
        print_json({"columns": result.columns, "rows": result.rows})
    elif output_format == "csv":
        from sercat.catalog.formats.tables.writer import csv_text

        _print_csv(csv_text(result.columns, map(csv_cells, result.rows)))
    else:
        print_table(result.rows, result.columns)
