"""The demo, with no kernel compiled and with all of them."""

import os
import tempfile

from main_job import new_catalog
from measuring import command, row


def run() -> None:
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        cold, warm = (command("demo", repeats=1, before=new_catalog) for _ in range(2))
    del os.environ["NUMBA_CACHE_DIR"]
    row("`sercat demo`, from cold caches", cold, "3 minutes", f"Warm: {warm}")
