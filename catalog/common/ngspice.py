"""Run a deck in ngspice, and read its waveforms."""

import os
import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from sercat.models.errors import InputError
from sercat.models.spice.decks import Waveforms

_MOST_SECONDS = 1800


def _program() -> str:
    if program := shutil.which("ngspice"):
        return program
    raise InputError(
        "this needs the circuit simulator ngspice, which is not on the PATH: `apt install ngspice` on Debian or Ubuntu,"
        " or `brew install ngspice` on macOS. All other methods work without it"
    )


def is_installed() -> bool:
    return shutil.which("ngspice") is not None


@cache
def _version_of(program: str) -> str:
    told = subprocess.run([program, "--version"], capture_output=True, text=True, errors="replace", check=False).stdout
    return next(iter(re.findall(r"ngspice-(\S+)", told)), "unknown")


def version() -> str | None:
    return _version_of(_program()) if is_installed() else None


def _waveforms(raw: bytes) -> Waveforms:
    header, _, body = raw.partition(b"Binary:\n")
    names = re.findall(r"^\t\d+\t(\S+)", header.decode(errors="replace"), re.MULTILINE)
    columns = np.frombuffer(body, float).reshape(-1, len(names)).T
    return Waveforms(
        columns[0] * 1e12, {re.sub(r"^v\((.*)\)$", r"\1", name): c for name, c in zip(names, columns, strict=True)}
    )


def simulate(deck: str) -> Waveforms:
    """In a folder of its own, whose start-up file takes the place of the user's."""
    with tempfile.TemporaryDirectory(prefix="sercat-") as name:
        folder, command = Path(name), [_program(), "-b", "-r", "waves.raw", "deck.cir"]
        (folder / ".spiceinit").write_text("set num_threads=1\nset filetype=binary\n")
        (folder / "deck.cir").write_text(deck)
        environment = {key: value for key, value in os.environ.items() if not key.startswith("SPICE_")} | {"HOME": name}
        try:
            done = subprocess.run(
                command, cwd=folder, env=environment, capture_output=True, timeout=_MOST_SECONDS, check=False
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"ngspice took over {_MOST_SECONDS} s for one strike: check a smaller circuit") from None
        told = (done.stderr + done.stdout).decode(errors="replace")
        faults = re.findall(
            r"^.*(?:error|fatal|aborted|too small|unrecognized parameter|unknown parameter).*$", told, re.I | re.M
        )
        if done.returncode or faults or not (folder / "waves.raw").is_file():
            reason = "; ".join(line.strip() for line in faults[:3]) or f"exit code {done.returncode}"
            raise InputError(f"ngspice failed ({reason[:300]}). Check --models, --vdd-v and --length-nm")
        return _waveforms((folder / "waves.raw").read_bytes())
