"""Print the benchmarks as a Markdown table: all of them, or those of the modules named as arguments."""

import contextlib
import importlib
import os
import sys
import tempfile

MODULES = (
    "main_job",
    "newcomer",
    "space",
    "neutrons",
    "semm",
    "logic",
    "chips",
    "networks",
    "scale",
    "logs",
    "cluster",
    "demo",
    "suite",
)

if __name__ == "__main__":
    os.environ.pop("SERCAT_CATALOG", None)
    print("| Work | Measured | Target | Baseline in the same run |\n|---|---|---|---|")
    for name in sys.argv[1:] or MODULES:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            importlib.import_module(name).run()
