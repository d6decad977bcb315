"""The `sercat` command. The commands are public; this code is private."""

import os
import sys

from sercat.cli import data, methods, reporting, review, serving  # noqa: F401  (each adds its commands)
from sercat.cli.root import app
from sercat.cli.terminal import tell
from sercat.models.errors import SercatError

BAD_INPUT = 2


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no reason to fail
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="sercat")
    except SercatError as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except UnicodeEncodeError as error:
        tell(f"error: an argument is not valid text ({error.reason}): type it again")
        sys.exit(BAD_INPUT)
    except OSError as error:
        tell(f"error: {error}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # it may be standard output that failed
        sys.exit(BAD_INPUT)
