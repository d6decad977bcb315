"""Hashes that name things."""

import hashlib
import json
from functools import cache
from pathlib import Path

ID_LENGTH = 16


def canonical_json(value: object) -> str:
    """JSON tells text from numbers and lists from tables, so unlike values never share a spelling."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def sha256_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def digest(tag: str, value: object) -> str:
    return sha256_of(canonical_json([tag, value]).encode())


@cache
def code_fingerprint() -> str:
    """A hash of every source file and table of constants that a result can depend on."""
    import sercat.catalog
    import sercat.models

    files = {}
    for package in (sercat.models, sercat.catalog):
        folder = Path(package.__path__[0])
        for path in (*folder.rglob("*.py"), *folder.rglob("*.csv")):
            name = f"{package.__name__}/{path.relative_to(folder).as_posix()}"
            files[name] = sha256_of(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest("code", files)
