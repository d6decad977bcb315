"""Commands for a reviewer."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from sercat.catalog.common.cells import cell_text
from sercat.catalog.common.wording import counted, numbered
from sercat.cli.root import LIMIT_FAILED, AsJson, CatalogFile, Ref, answer, app, open_catalog
from sercat.cli.terminal import print_table, say, subject_in
from sercat.cli.verdicts import print_verdict


def _marks(node: dict[str, Any]) -> str:
    return "".join(f" [{mark}]" for mark in node["marks"])


def _dataset_lines(node: dict[str, Any]) -> list[str]:
    used = f"all {node['rows']:,}"
    if node["rows_used"] is not None:
        used = numbered("row", node["rows_used"]) if node["rows_used"] else "none"
    lines = [f"{node['role']}: {node['ref']} ({node['origin']}){_marks(node)}"]
    if node["retracted_why"]:
        lines.append(f"retracted: {node['retracted_why']}")
    lines += [
        f"sha256 {node['sha256']}",
        f"source: {node['source'] or 'not given'}",
        f"used: {used}" + (" rows" if node["rows_used"] is None else f" of {node['rows']:,}"),
        *(f"set aside: {numbered('row', aside['rows'])}: {aside['reason']}" for aside in node["rows_set_aside"]),
        *(
            f"not imported: line {line['line']} of {line['file_name']}: {line['reason']}"
            for line in node["lines_set_aside"]
        ),
    ]
    return lines + (_run_lines(node["made_by"], "made by run") if node["made_by"] else [])


def _run_lines(node: dict[str, Any], opening: str) -> list[str]:
    parameters = ", ".join(
        f"{name}={cell_text(value)}" for name, value in node["parameters"].items() if value is not None
    )
    lines = [f"{opening} {node['run']}: {node['method']} ({parameters}){_marks(node)}"]
    for child in node["inputs"]:
        is_last = child is node["inputs"][-1]
        first, *rest = _dataset_lines(child)
        lines += [("`-- " if is_last else "|-- ") + first, *(("    " if is_last else "|   ") + line for line in rest)]
    return lines


def _print_audit(tree: dict[str, Any]) -> None:
    from sercat.cli.estimates import print_estimates

    if "verdict" in tree:
        print_verdict(tree, [])
        say(f"  replaced by {tree['replaced_by']}\n" if tree["replaced_by"] else "")
    print_estimates(tree["estimates"])
    for run in tree.get("runs", [tree]):
        say("\n" + "\n".join(_run_lines(run, "run")))


@app.command()
def audit(
    context: typer.Context,
    run_or_estimate: Annotated[
        str, typer.Argument(metavar="ID", help="Of a run, an estimate or a verdict, or its first characters.")
    ],
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Trace a run, estimate or verdict to its data."""
    answer(context, open_catalog(context).audit(run_or_estimate), _print_audit)


def _print_verified(result: dict[str, Any]) -> None:
    print_table({name: run[name] for name in ("run", "method", "status", "detail")} for run in result["runs"])
    print_table(result["verdicts"])
    for damaged in result["damaged_datasets"]:
        say(f"corrupt: {damaged['detail']}")
    tally = ", ".join(f"{count} {status}" for status, count in Counter(run["status"] for run in result["runs"]).items())
    checked = (
        f"Checked {counted(result['datasets_checked'], 'dataset version')} and {counted(len(result['runs']), 'run')}"
    )
    say(f"{checked}: {tally}." if tally else f"{checked}.")


@app.command()
def verify(
    context: typer.Context,
    run: Annotated[
        str | None, typer.Argument(metavar="ID", help="One run or verdict, with all behind it; else all.")
    ] = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Recompute runs and verdicts, and check content.

    Exits 1 unless every one is identical, or equal within its method's tolerance.
    """
    result = open_catalog(context).verify(run)
    answer(context, result, _print_verified)
    if not result["ok"]:
        raise typer.Exit(LIMIT_FAILED)


def _print_pairs(pairs: list[dict[str, Any]]) -> None:
    from sercat.models.statistics.interval import Interval
    from sercat.reports.formatting import bounds_text, number, value_text

    def text(side: dict[str, Any] | None) -> str:
        interval = side and Interval(side["value"], side["lower"], side["upper"])
        return f"{value_text(interval)} ({bounds_text(interval)})".removesuffix(" ()") if interval else "-"

    print_table(
        {
            "of": str(subject_in(pair)),
            "quantity": pair["quantity"],
            "label": pair["label"],
            "old": text(pair["old"]),
            "new": text(pair["new"]),
        }
        | {"unit": pair["unit"], "new/old": number(pair["ratio"], 4)}
        for pair in pairs
    )


def _print_diff(result: dict[str, Any]) -> None:
    say(f"old: {result['old']}\nnew: {result['new']}")
    changes = [
        {"where": part, **change}
        for part in ("labels", "code", "inputs", "parameters")
        for change in result.get(part, [])
    ]
    for row in result.get("rows", []):
        place = " to ".join(dict.fromkeys(str(number) for number in (row["old_row"], row["new_row"]) if number))
        where = f"row {place} {row['change']}"
        if row["about"]:
            where += f": {row['about']}"
        changes += [{"where": where, **change} for change in row["fields"]]
    if changes:
        print_table(changes, ["where", "field", "old", "new"], lambda value: cell_text(value)[:300])
    else:
        say("No difference in inputs or parameters." if "estimates" in result else "No difference.")
    if result.get("estimates"):
        say()
        _print_pairs(result["estimates"])


@app.command()
def diff(
    context: typer.Context,
    old: Annotated[str, typer.Argument(metavar="OLD", help="A dataset version or a run.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="Another; for a dataset, a file will do.")],
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Compare two dataset versions, or two runs."""
    answer(context, open_catalog(context).diff(old, new), _print_diff)


def _print_impact(result: dict[str, Any]) -> None:
    if "why" in result:
        say(f"{result['ref']} is retracted: {result['why']}")
    parts = [part for part in ("runs", "datasets", "studies", "reports", "verdicts") if result[part]]
    for part in parts:
        say(f"{part.capitalize()} that rest on {result['ref']}")
        print_table(result[part])
        say()
    if not parts:
        say(f"Nothing rests on {result['ref']}.")


@app.command()
def impact(
    context: typer.Context,
    ref: Annotated[str, typer.Argument(metavar="REF", help="A dataset as NAME or NAME@VERSION, or a verdict.")],
    row: Annotated[int | None, typer.Option(metavar="N", help="Only the verdicts that used this row.")] = None,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """List all that rests on a dataset version."""
    answer(context, open_catalog(context).impact(ref, row=row), _print_impact)


@app.command()
def retract(
    context: typer.Context,
    ref: Ref,
    why: Annotated[str, typer.Option(metavar="TEXT", help="What is wrong with it.")],
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Mark a version as wrong, without deleting it."""
    answer(context, open_catalog(context).retract(ref, why), _print_impact)


def _print_stale(result: dict[str, Any]) -> None:
    print_table(run | {"because": "; ".join(run["because"])} for run in result["runs"])
    if not result["runs"]:
        say("No run is stale.")
    if "verdicts" in result:
        say("\nVerdicts that rest on them")
        print_table(result["verdicts"])


@app.command()
def stale(
    context: typer.Context,
    run_or_verdict: Annotated[
        str | None, typer.Argument(metavar="ID", help="Only what lies behind this run or verdict.")
    ] = None,
    include_replaced: Annotated[
        bool, typer.Option("--include-replaced", help="Also those that `rerun` has replaced.")
    ] = False,
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """List runs whose data or method was corrected."""
    answer(context, open_catalog(context).stale(run_or_verdict, include_replaced=include_replaced), _print_stale)


def _print_reruns(result: dict[str, Any]) -> None:
    for done in result["reruns"]:
        say(f"{done['method']}: {done['old']} is replaced by {done['new']}")
        _print_pairs(done["estimates"])
        say()
    print_table(result.get("verdicts", []))
    say(f"{counted(len(result['reruns']), 'run')} brought up to date, {len(result['blocked'])} still stale.")


@app.command()
def rerun(context: typer.Context, catalog: CatalogFile = None, as_json: AsJson = False) -> None:
    """Bring the stale runs up to date."""
    answer(context, open_catalog(context).rerun(), _print_reruns)


_bundle = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Hand runs to another catalog, with their data."
)
app.add_typer(_bundle, name="bundle")


@_bundle.command("export")
def bundle_export(
    context: typer.Context,
    runs: Annotated[list[str], typer.Argument(metavar="ID...", help="Runs or verdicts; their ancestors come too.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The zip file.")],
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Write runs and their ancestors as an RO-Crate."""
    result = open_catalog(context).bundle_export(runs, output)
    held = f"{counted(len(result['runs']), 'run')} and {counted(len(result['datasets']), 'dataset version')}"
    answer(context, result, lambda _: say(f"Wrote {output}: {held}"))


@_bundle.command("import")
def bundle_import(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A zip from `bundle export`.")],
    catalog: CatalogFile = None,
    as_json: AsJson = False,
) -> None:
    """Check a bundle and merge it into the catalog."""
    result = open_catalog(context).bundle_import(file)
    added = f"{counted(len(result['new_runs']), 'run')} and {counted(len(result['new_datasets']), 'dataset version')}"
    answer(context, result, lambda _: say(f"Added {added}. The bundle's runs: {', '.join(result['runs'])}"))
