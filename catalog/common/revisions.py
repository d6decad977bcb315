"""The revisions that the methods declare.

Every command needs them to tell what is stale, and importing the methods takes seconds. So their source is read.
"""

import ast
from functools import cache
from pathlib import Path
from typing import NamedTuple

FIRST_REVISION = 1
_METHODS = Path(__file__).parents[1] / "methods"


class Revision(NamedTuple):
    method: str
    revision: int
    why: str


def _reasons(source: str) -> tuple[str, ...]:
    if "revisions =" not in source:
        return ()
    statements = (line for part in ast.parse(source).body if isinstance(part, ast.ClassDef) for line in part.body)
    for statement in statements:
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "revisions":
            return tuple(ast.literal_eval(statement.value))
    return ()


@cache
def declared_revisions() -> list[Revision]:
    return [
        Revision(path.stem.replace("_", "-"), revision, why)
        for path in sorted(_METHODS.glob("*/[!_]*.py"))
        for revision, why in enumerate(_reasons(path.read_text(encoding="utf-8")), FIRST_REVISION + 1)
    ]
