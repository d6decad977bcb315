"""The revisions that the methods declare.

Every command needs them to tell what is stale, and importing the methods takes seconds. So their source is read.
"""

import ast
import re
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
    """Only that one statement is parsed. It ends before the next line that is indented no deeper, but for a bracket."""
    statement = re.search(r"^    revisions = (.*\n(?:(?:     |    \)).*\n)*)", source, re.MULTILINE)
    return tuple(ast.literal_eval(statement[1])) if statement else ()


@cache
def declared_revisions() -> list[Revision]:
    return [
        Revision(path.stem.replace("_", "-"), revision, why)
        for path in sorted(_METHODS.glob("*/[!_]*.py"))
        for revision, why in enumerate(_reasons(path.read_text(encoding="utf-8")), FIRST_REVISION + 1)
    ]
