"""The entry point of the `sercat` command and of `python -m sercat`."""

import os
import signal
import sys

from sercat.catalog.common.files import remove_drafts

INTERRUPTED = 130


def _stop_at_once(*_: object) -> None:
    """The catalog survives a sudden end, while an exception raised inside a library's import may not be caught."""
    remove_drafts()
    os.write(sys.stderr.fileno(), b"\nInterrupted. The catalog holds all of the last step, or none of it.\n")
    os._exit(INTERRUPTED)


def main() -> None:
    signal.signal(signal.SIGINT, _stop_at_once)
    from sercat import cli

    cli.main()


if __name__ == "__main__":
    main()
