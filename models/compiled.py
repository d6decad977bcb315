"""Compiled kernels, and the place where their machine code is kept between runs."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import IndexDataCacheFile
from numba.extending import intrinsic, overload, register_jitable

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


class _CheckedFiles(IndexDataCacheFile):
    """A file of the cache that is empty or damaged counts as absent, and its kernel is compiled again."""

    def _dump(self, obj: object) -> bytes:
        data: bytes = super()._dump(obj)  # type: ignore[no-untyped-call]
        return data + hashlib.sha256(data).digest()  # pickle stops reading before it

    def _load_index(self) -> Any:
        try:
            return super()._load_index()  # type: ignore[no-untyped-call]
        except Exception:  # pickle may raise anything
            return {}

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()  # type: ignore[no-untyped-call]
        if hashlib.sha256(data[:-32]).digest() != data[-32:]:
            return None
        return super()._load_data(name)  # type: ignore[no-untyped-call]


def _compiled(function: F, **options: bool) -> F:
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename).parent)
    compile_: Any = partial(numba.njit, function, nogil=True, error_model="numpy", **options)
    try:
        dispatcher = compile_(cache=True)
        if not config.DISABLE_JIT:
            dispatcher._cache._cache_file.__class__ = _CheckedFiles
        return cast(F, dispatcher)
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


def kernel_step(function: F) -> F:
    """As `inner_kernel`, for one that only kernels call. It gets no entry from Python, which for a named tuple of many
    arrays takes longer to compile than the function itself."""
    register: Any = register_jitable
    return cast(F, register(forceinline=True, _nrt=False, error_model="numpy")(function))


def kernel_part(function: F) -> F:
    """As `kernel`, for one that only kernels call, and that so needs no entry from Python."""
    register: Any = register_jitable
    return cast(F, register(error_model="numpy")(function))


def lowest_bit(word: int) -> int:
    """The place of the lowest bit that is set. In a kernel it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1


@intrinsic
def _trailing_zeros(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return word(word), emit


@overload(lowest_bit)
def _compiled_lowest_bit(word):  # type: ignore[no-untyped-def]
    return lambda word: _trailing_zeros(word)  # type: ignore[call-arg]


@inner_kernel
def unsigned(index: int) -> int:
    """An index of which the compiler knows that it does not count from the end, which spares a test at each use."""
    return index & 0x7FFF_FFFF_FFFF_FFFF
