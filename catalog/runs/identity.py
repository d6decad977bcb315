"""A run's id: the hash of all that determines its result."""

import platform
from collections.abc import Iterable
from functools import cache
from importlib import metadata

from sercat._version import __version__
from sercat.catalog.common.hashing import ID_LENGTH, code_fingerprint, digest
from sercat.catalog.common.revisions import FIRST_REVISION
from sercat.catalog.runs.method import Method
from sercat.catalog.store.records import Run, RunInput

EXTRAS_KEY = "extras"


@cache
def library_versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "duckdb")}
    return {"sercat": __version__, "python": platform.python_version(), **libraries}


def packages_of(method: Method) -> dict[str, str]:
    extras = ", ".join(f"{name} {version or 'absent'}" for name, version in method.extras_used().items())
    return library_versions() | ({EXTRAS_KEY: extras} if extras else {})


def run_id(record: Run, inputs: Iterable[RunInput]) -> str:
    links = sorted([link.role, link.alias, link.uid] for link in inputs)
    key: list[object] = [
        record.method,
        record.parameters,
        links,
        record.code_sha256,
        record.packages.get(EXTRAS_KEY, ""),
    ]
    if record.revision != FIRST_REVISION:  # released ids have none
        key.append(record.revision)
    return digest("run", key)[:ID_LENGTH]


def new_record(method: Method) -> tuple[Run, list[RunInput]]:
    """With its id, and no result yet."""
    parameters = method.parameters()
    record = Run(
        run="",
        method=method.command(),
        parameters=parameters,
        seed=parameters.get("seed"),
        code_sha256=code_fingerprint(),
        packages=packages_of(method),
        duration_s=0.0,
        warnings=[],
        results_sha256="",
        codes=[],
        revision=method.revision(),
    )
    links = [RunInput(run="", role=role, alias=alias, uid=d.record.uid) for (role, alias), d in method.inputs().items()]
    record.run = run_id(record, links)
    for link in links:
        link.run = record.run
    return record, links
