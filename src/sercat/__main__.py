"""The entry point of the `sercat` command and of `python -m sercat`."""

import os
import signal
import sys

from sercat.catalog.common.files import remove_drafts
from sercat.catalog.common.garbage import tidy_less_often

INTERRUPTED = 130


def _stop_at_once(*_: object) -> None:
    """The catalog survives a sudden end, while an exception raised inside a library's import may not be caught."""
    remove_drafts()
    os.write(sys.stderr.fileno(), b"\nInterrupted. The catalog holds all of the last step, or none of it.\n")
    os._exit(INTERRUPTED)


def _spare_needless_work() -> None:
    tidy_less_often()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its idle threads spin
    sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]  # DuckDB would load it, to look for data frames


def main() -> None:
    signal.signal(signal.SIGINT, _stop_at_once)
    _spare_needless_work()
    from sercat import cli

    cli.main()


if __name__ == "__main__":
    main()
