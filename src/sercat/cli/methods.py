"""`sercat run`: each method's command is made from its declaration, and only when it is asked for."""

import inspect
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer
from typer.core import TyperGroup

from sercat.cli.root import AsJson, CatalogFile, answer, app, open_catalog

_NAME = Annotated[str | None, typer.Option("--name", help="The name of the dataset that it yields.")]


def _plain(annotation: Any) -> Any:
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation


def _placeholder(annotation: Any) -> str:
    """As typer shows those of the other commands."""
    if get_origin(annotation) is tuple:
        return _placeholder(_plain(get_args(annotation)[0]))
    if get_origin(annotation) is Literal:
        return "|".join(get_args(annotation))
    return {float: "<float>", int: "<int>"}.get(annotation, "<str>")


def _option(flag: str, field: Any, dataset_kind: str | None, is_needed: bool) -> Any:
    """Values reach the method as text, so that it checks them the same way for Python, studies and the shell."""
    annotation = field.annotation
    choices = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    types = [_plain(t) for t in choices if t is not NoneType]
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    notes = [f"A {dataset_kind} dataset, seed or file."] if dataset_kind else []
    if is_needed:
        notes.append("[required]")
    default = ", ".join(map(str, default)) or None if isinstance(default, tuple) else default
    if default not in (None, ()) and default is not False:
        notes.append(f"[default: {default}]")
    text = "  ".join([field.description or "", *notes])
    if types == [bool]:
        return Annotated[
            bool | None, typer.Option(f"{flag}/--no-{flag[2:]}" if default else flag, help=text, show_default=False)
        ]
    repeats = get_origin(types[0]) is tuple
    metavar = "REF" if dataset_kind else "|".join(map(_placeholder, types))
    option = typer.Option(flag, metavar=metavar, help=text, show_default=False)
    return Annotated[list[str] | None, option] if repeats else Annotated[str | None, option]


def _command(name: str) -> Any:
    from sercat.catalog.runs.method import option_name
    from sercat.catalog.runs.registry import method_named
    from sercat.cli.estimates import print_run

    method = method_named(name)

    def run(context: typer.Context, catalog: Path | None, as_json: bool, **options: Any) -> None:
        result = open_catalog(context).run(name, **{k: v for k, v in options.items() if v not in ([], ())})
        answer(context, result, print_run)

    kinds = method.input_kinds()
    annotations = {
        key.lower(): _option(option_name(key), field, kinds.get(key), method.needs(key))
        for key, field in method.option_fields().items()
    }
    annotations |= ({"name": _NAME} if method.yields else {}) | {"catalog": CatalogFile, "as_json": AsJson}
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [
        inspect.Parameter(key, keyword, default=False if key == "as_json" else None, annotation=a)
        for key, a in annotations.items()
    ]
    parameters.insert(0, inspect.Parameter("context", keyword, annotation=typer.Context))
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    single = typer.Typer(add_completion=False, rich_markup_mode=None)
    single.command(name, help=method.description(), short_help=method.title)(run)
    return typer.main.get_command(single)


class _Methods(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        from sercat.catalog.runs.registry import method_names

        return method_names()

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return _command(cmd_name)


_run = typer.Typer(cls=_Methods, no_args_is_help=True, rich_markup_mode=None, subcommand_metavar="METHOD [OPTIONS]")
app.add_typer(_run, name="run")


@_run.callback()
def _methods(catalog: CatalogFile = None, as_json: AsJson = False) -> None:
    """Run a method. Each has its own --help."""
