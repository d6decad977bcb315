"""Compiled kernels, and the place where their machine code is kept between runs."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _cache_folder(subject: Path) -> str:
    """Named after the sources, since numba sees no change in a kernel of another file, and would run stale code."""
    sources = sorted([*subject.glob("*.py"), *Path(__file__).parent.glob("*.py")])
    fingerprint = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return str(Path(home, "sercat", f"{subject.name}-{fingerprint}"))


def kernel(function: F) -> F:
    """Compile on first use, to run without Python's lock. A kernel calls only kernels of its own folder."""
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(F, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # no folder can be written to
        return cast(F, numba.njit(function, nogil=True, error_model="numpy"))
    finally:
        config.CACHE_DIR = before
