"""Bundled datasets and studies, as text. Each dataset opens with its source and licence. Private."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable


@dataclass(frozen=True)
class Seed:
    name: str
    kind: str
    file: Traversable


def _files(folder: Traversable, suffix: str) -> dict[str, Traversable]:
    found = {file.name.removesuffix(suffix): file for file in folder.iterdir() if file.name.endswith(suffix)}
    return dict(sorted(found.items()))


@cache
def datasets() -> dict[str, Seed]:
    """A seed's kind is the name of its folder."""
    folders = sorted((folder for folder in files(__name__).iterdir() if folder.is_dir()), key=lambda f: f.name)
    return {
        name: Seed(name, folder.name, file)
        for folder in folders
        for name, file in _files(folder, ".toml" if folder.name in ("structure", "circuit") else ".csv").items()
    }


def studies() -> dict[str, Traversable]:
    return _files(files(__name__).joinpath("studies"), ".toml")
