"""The root command, and the options that commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from sercat import Catalog, InputError, __version__
from sercat.cli.terminal import print_json, tell, warn

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

LIMIT_FAILED = 1

CatalogFile = Annotated[
    Path | None,
    typer.Option(
        "--catalog", metavar="FILE", help="The catalog; else SERCAT_CATALOG, else ./sercat.duckdb.", show_default=False
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Ref = Annotated[str, typer.Argument(metavar="REF", help="A dataset: `name` for its newest version, or `name@2`.")]
Sets = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="FIELD=VALUE",
        help="A value for all rows, or a label: source, licence, origin, second_hand, environment.",
    ),
]
Columns = Annotated[
    list[str] | None, typer.Option(metavar="FIELD=HEADER", help="The column, by header or number, that holds a field.")
]
Units = Annotated[
    list[str] | None,
    typer.Option(metavar="FIELD=UNIT", help="The unit of a column whose header does not say, or is wrong."),
]
Notes = Annotated[
    list[str] | None, typer.Option(metavar="HEADER", help="Keep this column as a note, whatever its header says.")
]
Conditions = Annotated[
    list[str] | None, typer.Option(metavar="HEADER", help="This column is a test condition, and parts the runs.")
]
Pools = Annotated[
    list[str] | None, typer.Option(metavar="HEADER", help="Fit runs together though they differ in this column.")
]
SkipLines = Annotated[
    list[str] | None, typer.Option(metavar="4,14,20-25", help="Leave these lines out. The catalog records them.")
]
KeepLines = Annotated[
    list[str] | None,
    typer.Option(metavar="4,14,20-25", help="Use these lines, though hidden, struck out, marked or repeated."),
]
Sheet = Annotated[
    str | None,
    typer.Option(
        "--sheet",
        "--block",
        metavar="NAME",
        help="The sheet of a workbook, or all; the block of a SPENVIS file; the page of a PHITS file.",
    ),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The encoding of text that is not UTF-8 or Western.")
]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="The decimal mark, where 1,234 could be either.")
]
DateOrder = Annotated[str | None, typer.Option(metavar="dmy|mdy", help="The order in dates such as 01/02/2024.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"sercat {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    catalog: CatalogFile = None,
    as_json: AsJson = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A catalog of radiation soft-error data: beam counts in, audited rates and reports out.

    Exit codes: 0 on success, 1 when `verify` or a stated limit fails, 2 on bad input.
    """


def shared(context: typer.Context, name: str) -> Any:
    """An option that may stand before or after the command; the later one wins."""
    scope: Any = context
    while scope is not None and not scope.params.get(name):
        scope = scope.parent
    return scope and scope.params[name]


def open_catalog(context: typer.Context) -> Catalog:
    return Catalog(shared(context, "catalog"), progress=tell)


def answer(context: typer.Context, result: dict[str, Any], show: Callable[[dict[str, Any]], None]) -> None:
    warn(result.get("warnings", []))
    if shared(context, "as_json"):
        print_json(result)
    else:
        show(result)
    if result.get("status") in ("fail", "not assessed") or result.get("accepted") is False:
        raise typer.Exit(LIMIT_FAILED)


def pairs(option: str, items: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items or []:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals):
            raise InputError(f'{option} takes NAME=VALUE, not "{item}"')
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} twice: keep one")
    return found


def reading_options(context: typer.Context) -> dict[str, Any]:
    """The options for reading a file, as `Catalog` takes them."""
    given = context.params
    mappings = {"set": pairs("--set", given["sets"])} | {
        name: pairs(f"--{name}", given[name]) for name in ("column", "unit")
    }
    plain = {name: given[name] for name in ("sheet", "encoding", "decimal", "date_order")}
    lines = {name: ",".join(given[name] or []) or None for name in ("skip_lines", "keep_lines")}
    return mappings | plain | lines | {name: list(given[name] or []) for name in ("note", "condition", "pool")}
