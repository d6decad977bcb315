"""What each report in a folder was made from, so that one whose evidence is unchanged need not be drawn again."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path

from sercat._version import __version__
from sercat.catalog.common.files import write_whole
from sercat.catalog.common.hashing import code_fingerprint, digest, sha256_of


@cache
def _product() -> str:
    """All that takes part in a report, as it is installed."""
    folders = (Path(str(files(f"sercat.{name}"))) for name in ("reports", "sql"))
    sources = (path for folder in folders for path in sorted(folder.rglob("*.*")) if "__pycache__" not in path.parts)
    return code_fingerprint() + sha256_of(b"".join(path.read_bytes() for path in sources))


class Ledger:
    """It is kept beside the reports. Without it, or if a file was touched, that report is simply made again."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._path, self._entries = folder, folder / "made-from.json", dict[str, str]()
        try:
            self._before = dict(json.loads(self._path.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._before = {}

    def _entry(self, file: str, state: object) -> str | None:
        try:
            return digest("page", [__version__, _product(), state, sha256_of((self._folder / file).read_bytes())])
        except OSError:
            return None

    def holds(self, file: str, state: object) -> bool:
        return file in self._before and self._before[file] == self._entry(file, state)

    def note(self, file: str, state: object) -> None:
        self._entries[file] = self._entry(file, state) or ""

    def save(self) -> None:
        write_whole(self._path, json.dumps(self._entries).encode())
