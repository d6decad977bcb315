"""Compiled kernels, and the place where their machine code is kept between runs."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _with_imports(subject: Path, found: set[Path]) -> set[Path]:
    """A folder of `models`, and those that it imports from."""
    found.add(subject)
    for source in subject.glob("*.py"):
        for name in re.findall(rb"^from sercat\.models\.(\w+)", source.read_bytes(), re.MULTILINE):
            if (other := subject.parent / name.decode()).is_dir() and other not in found:
                _with_imports(other, found)
    return found


@cache
def _cache_folder(subject: Path) -> str:
    """Named after the sources, since numba sees no change in a kernel of another file, and would run stale code."""
    sources = sorted(
        path for folder in {subject.parent, *_with_imports(subject, set())} for path in folder.glob("*.py")
    )
    fingerprint = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return str(Path(home, "sercat", f"{subject.name}-{fingerprint}"))


def _compiled(function: F, **options: bool) -> F:
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename).parent)
    compile_: Any = partial(numba.njit, function, nogil=True, error_model="numpy", **options)
    try:
        return cast(F, compile_(cache=True))
    except RuntimeError:  # no folder can be written to
        return cast(F, compile_())
    finally:
        config.CACHE_DIR = before


def kernel(function: F) -> F:
    """Compile on first use, to run without Python's lock."""
    return _compiled(function)


def inner_kernel(function: F) -> F:
    """A kernel that makes no array. It is inlined, and counts no references, which can take most of a loop's time."""
    return _compiled(function, forceinline=True, _nrt=False)
