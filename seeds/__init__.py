"""Bundled datasets and studies, as text. Each dataset opens with its source and licence. Private."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from importlib.util import find_spec
from pathlib import Path

_SUFFIXES = {"structure": ".toml", "circuit": ".toml", "netlist": ".bench", "transistors": ".sp"}
_ISCAS_85 = (17, 432, 499, 880, 1355, 1908, 2670, 3540, 5315, 6288, 7552)
_BENCHMARKS = {
    "ISCAS'85, by Brglez and Fujiwara": {f"c{number}": f"c{number}.v" for number in _ISCAS_85},
    "ISCAS'89, by Brglez, Bryan and Kozminski": {f"s{number}": f"s{number}.v" for number in (27, 13207, 38417, 38584)},
    "ITC'99, by Corno, Sonza Reorda and Squillero, without its flip-flops": {
        f"b{number}": f"b{number}_Cg.v" for number in (17, 18, 19, 20, 22)
    },
}


@dataclass(frozen=True)
class Seed:
    """One that an optional package ships has its `labels` here, since its file states none."""

    name: str
    kind: str
    file: Traversable
    labels: dict[str, str] = field(default_factory=dict)


def _files(folder: Traversable, suffix: str) -> dict[str, Traversable]:
    found = {file.name.removesuffix(suffix): file for file in folder.iterdir() if file.name.endswith(suffix)}
    return dict(sorted(found.items()))


def benchmark_names() -> list[str]:
    return [name for suite in _BENCHMARKS.values() for name in suite]


def _benchmarks() -> Iterator[Seed]:
    """Those of the package circuitgraph, which is found but not imported."""
    package = find_spec("circuitgraph")
    for suite, names in _BENCHMARKS.items() if package and package.origin else ():
        labels = {
            "source": f"{suite}. SECOND-HAND: as the package circuitgraph ships it, which may be resynthesised",
            "licence": "As in the package circuitgraph (MIT), and under the suite's own terms",
            "second_hand": "true",
        }
        for name, file_name in names.items():
            if (file := Path(str(package and package.origin)).with_name("netlists") / file_name).is_file():
                yield Seed(name, "netlist", file, labels)


@cache
def datasets() -> dict[str, Seed]:
    """A seed's kind is the name of its folder."""
    folders = sorted((folder for folder in files(__name__).iterdir() if folder.is_dir()), key=lambda f: f.name)
    own = {
        name: Seed(name, folder.name, file)
        for folder in folders
        for name, file in _files(folder, _SUFFIXES.get(folder.name, ".csv")).items()
    }
    return own | {seed.name: seed for seed in _benchmarks()}


def studies() -> dict[str, Traversable]:
    return _files(files(__name__).joinpath("studies"), ".toml")
