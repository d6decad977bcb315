"""The catalog's SQL: numbered migrations, the views that users query, and named queries. Private."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files


@cache
def scripts(folder: str) -> Mapping[str, str]:
    """The text of each script in a folder, by name and in order of name."""
    paths = sorted(files(__name__).joinpath(folder).iterdir(), key=lambda path: path.name)
    return {p.name.removesuffix(".sql"): p.read_text(encoding="utf-8") for p in paths if p.name.endswith(".sql")}
