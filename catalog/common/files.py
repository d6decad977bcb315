"""Files are written whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sercat.models.errors import InputError

_drafts: set[Path] = set()


def _remove(draft: Path) -> None:
    for leftover in (draft, Path(f"{draft}.wal")):
        with suppress(OSError):
            leftover.unlink()


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """A new name in the same folder, from which a rename cannot be seen half done. What is left there is removed."""
    draft = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.part")
    _drafts.add(draft)
    try:
        yield draft
    finally:
        _remove(draft)
        _drafts.discard(draft)


def remove_drafts() -> None:
    """For a process that is about to end without unwinding."""
    for draft in list(_drafts):
        _remove(draft)


def require_writable(path: Path, catalog: Path) -> None:
    """What can be known before any work is done."""
    if path.resolve() == catalog.resolve():
        raise InputError(f"{path} is the catalog itself: give -o another name")
    folder = next(parent for parent in path.absolute().parents if os.path.exists(parent))  # noqa: PTH110
    if os.path.isdir(path) or not (folder.is_dir() and os.access(folder, os.W_OK)):  # noqa: PTH112
        raise InputError(f"cannot write {path}: give -o a file in a folder that you may write to")


def write_whole(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_char_device() or path.is_fifo():  # these cannot be replaced, only written to
            path.write_bytes(data)
            return
        with drafting(path.resolve()) as draft:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Free some space, or choose another path") from error
