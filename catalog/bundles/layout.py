"""The files of a bundle, and the shape of its manifest."""

from pydantic import BaseModel, ConfigDict

from sercat.catalog.store.database import Row

FORMAT_VERSION = 2
CRATE = "ro-crate-metadata.json"
MANIFEST = "sercat.json"


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class FiledRecord(_Part):
    file: str
    record: Row


class Manifest(_Part):
    """Each run has a file of its own, with the keys of `RunFile`."""

    format_version: int
    datasets: list[FiledRecord]
    imports: list[FiledRecord]
    retractions: list[Row]
    version_uids: dict[str, list[str]]  # by name: all its versions at the sender, so that a correction finds its place
    runs: list[str]
    verdicts: list[Row] = []


class RunFile(_Part):
    record: Row
    inputs: list[Row]
    estimates: list[Row]
