"""Limits on what is read, far above real use. docs/formats.md states them."""

from pathlib import Path

from sercat.models.errors import InputError

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ARCHIVE_MEMBERS = 100_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 60_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_NESTING = 32
MAX_TOML_BYTES = 1_000_000
MAX_STUDY_RUNS = 100_000


def require_at_most(place: str, count: int, limit: int, things: str, remedy: str = "split it") -> None:
    if count > limit:
        raise InputError(f"{place} is past the limit of {limit:,} {things}: {remedy}")


def read_file(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        require_at_most(path.name, path.stat().st_size, limit_bytes, "bytes")
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path") from error
    require_at_most(path.name, len(data), limit_bytes, "bytes")
    return data


def require_shallow(place: str, value: object, depth: int = 0) -> None:
    """Refuse lists and tables nested past the limit."""
    require_at_most(place, depth, MAX_NESTING, "levels of nesting", "flatten it")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            if isinstance(item, dict | list):
                require_shallow(place, item, depth + 1)
