"""Print the command reference, docs/commands.md, from the commands themselves."""

from collections.abc import Iterator
from typing import Any

import typer

from sercat.cli.root import app

_OPENING = """# Commands

Made from the commands' own help by `make reference`. Every command also takes `--catalog FILE` and `--json`.
"""
_SHARED = ("catalog", "as_json", "help")


def _sections(command: Any, path: str, parent: Any) -> Iterator[str]:
    context = typer.Context(command, info_name=path.split()[-1], parent=parent)
    usage = " ".join([path, *command.collect_usage_pieces(context)])
    records = (parameter.get_help_record(context) for parameter in command.params if parameter.name not in _SHARED)
    rows = [f"| `{name}` | {' '.join(text.split())} |" for name, text in (_escaped(r) for r in records if r)]
    table = "\n".join(["| Option | Meaning |", "|---|---|", *rows]) if rows else ""
    yield "\n\n".join(filter(None, [f"## {path}", f"`{usage}`", command.help, table])) + "\n"
    for name in command.list_commands(context) if hasattr(command, "list_commands") else ():
        yield from _sections(command.get_command(context, name), f"{path} {name}", context)


def _escaped(record: tuple[str, str]) -> list[str]:
    return [text.replace("|", "\\|") for text in record]


def reference() -> str:
    return "\n".join([_OPENING, *_sections(typer.main.get_command(app), "sercat", None)])


if __name__ == "__main__":
    print(reference(), end="")
