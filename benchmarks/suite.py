"""The tests of `make test` with no kernel compiled, beside the last release's."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import ROOT, release, row


def cold_tests(root: Path) -> str:
    command = [sys.executable, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
        started = time.perf_counter()
        done = subprocess.run([*command, "-m", "not slow"], cwd=root, env=environment, capture_output=True, text=True)
    outcomes = re.findall(r"\d+ (?:passed|failed|skipped)", done.stdout.splitlines()[-1])
    return f"{time.perf_counter() - started:.0f} s ({', '.join(outcomes)})"


def run() -> None:
    own = cold_tests(ROOT)
    with release():
        released = cold_tests(Path.cwd())
    row("The tests of `make test`, from cold caches", own, "180 s", f"Release 0.1.0: {released}")
