"""The demo with no kernel compiled, beside the last release's."""

import os
import subprocess
import sys
import tempfile
import time

from measuring import release, row


def cold_demo_s() -> tuple[float, float]:
    """Until it names its first report, and until it ends."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
        started, pipes = time.perf_counter(), {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen([sys.executable, "-m", "sercat", "demo"], env=environment, **pipes) as demo:
            named_s = [time.perf_counter() - started for line in demo.stdout if ".html" in line]
        assert demo.returncode == 0
        return named_s[0], time.perf_counter() - started


def run() -> None:
    own = cold_demo_s()
    with release():
        released = cold_demo_s()
    measured, baseline = ("{:.3g} s; {:.3g} s".format(*seconds) for seconds in (own, released))
    work = "`sercat demo`, from cold caches: its first report; all"
    row(work, measured, "20 s; no longer than the release", f"Release 0.1.0: {baseline}")
