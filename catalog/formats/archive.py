"""Zip and gzip archives from elsewhere, opened within limits and never unpacked to disk."""

import gzip
import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sercat.catalog.common.limits import MAX_ARCHIVE_MEMBERS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, require_at_most
from sercat.models.errors import InputError


@contextmanager
def open_archive(data: bytes, file: str) -> Iterator[zipfile.ZipFile]:
    """zipfile reads no more of a member than its declared size, so checking those sizes is enough."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            require_at_most(file, len(members), MAX_ARCHIVE_MEMBERS, "packed files")
            require_at_most(file, sum(m.file_size for m in members), MAX_UNPACKED_BYTES, "bytes when unpacked")
            if any(member.flag_bits & 1 for member in members):
                raise InputError(f"{file} is locked with a password: save it without one")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(f"{file} is damaged, or is no zip archive ({error}): get a fresh copy") from error


def zipped(files: Sequence[tuple[str, bytes]]) -> bytes:
    """With no dates, so that the same files give the same bytes."""
    if twice := [name for name, count in Counter(name for name, _ in files).items() if count > 1]:
        raise InputError(f"two files are called {twice[0]}: give each once")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def gunzipped(data: bytes, file: str) -> bytes:
    """Anything that is not gzip comes back as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    parts: list[bytes] = []
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while part := stream.read(1 << 24):
                parts.append(part)
                require_at_most(file, sum(map(len, parts)), MAX_FILE_BYTES, "bytes when unpacked")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file} is a damaged gzip file ({error}). Copy it again") from None
    return b"".join(parts)
