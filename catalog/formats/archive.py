"""Zip archives from elsewhere, opened within limits and never unpacked to disk."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from sercat.catalog.limits import MAX_ARCHIVE_MEMBERS, MAX_UNPACKED_BYTES, require_at_most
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
