"""Timing of whole commands and of calls, and the table that shows it."""

import importlib.util
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "d4401a3"  # the commit of 0.1.0
# A child's peak memory starts at its parent's, so a bare interpreter stands between.
_STOPWATCH = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None

    def __str__(self) -> str:
        time_text = f"{self.seconds:.3g} s" if self.seconds >= 0.1 else f"{self.seconds * 1e3:.3g} ms"
        return time_text + (f", {self.megabytes:.0f} MB" if self.megabytes else "")


def process(*arguments: str, repeats: int = 3, before: Callable[[], object] = lambda: None) -> Cost:
    """The median time and the peak memory of a Python process. `before` runs ahead of each repeat."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    measured = []
    for _ in range(repeats):
        before()
        output = subprocess.check_output([sys.executable, "-S", "-c", _STOPWATCH, *arguments], env=environment)
        measured.append([float(word) for word in output.split()])
    seconds, peaks = zip(*measured, strict=True)
    return Cost(statistics.median(seconds), max(peaks) * (1 if sys.platform == "darwin" else 1024) / 1e6)


def command(*arguments: str, repeats: int = 3, before: Callable[[], object] = lambda: None) -> Cost:
    return process("-m", "sercat", *arguments, repeats=repeats, before=before)


def call(function: Callable[[], object], repeats: int = 3) -> Cost:
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        function()
        seconds.append(time.perf_counter() - started)
    return Cost(statistics.median(seconds))


@contextmanager
def release() -> Iterator[None]:
    """Within this, commands run the last release, from this clone's history, on a catalog of their own."""
    before = dict(os.environ)
    with tempfile.TemporaryDirectory() as outer, chdir(tempfile.mkdtemp(dir=outer)):
        folder = Path.cwd()
        Path(outer, "shared").symlink_to(ROOT.parent / "shared")  # where its tests look
        archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=True)
        subprocess.run(["tar", "x"], input=archive.stdout, check=True)
        os.environ.update(PYTHONPATH=f"{folder}/src", SERCAT_CATALOG=f"{folder}/sercat.duckdb")
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


def from_tests(path: str) -> ModuleType:
    """A reference implementation, which the tests keep."""
    spec = importlib.util.spec_from_file_location(Path(path).stem, ROOT / "tests" / path)
    assert spec and spec.loader
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def row(work: str, measured: object, target: str, baseline: str) -> None:
    print(f"| {work} | {measured} | {target} | {baseline} |", flush=True)
