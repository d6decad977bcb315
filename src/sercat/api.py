"""The verbs of sercat, for Python. Each returns what its command prints with `--json`.

Imports are made inside the verbs: together they take seconds, and `sercat --help` needs none of them.
"""

from __future__ import annotations

import builtins
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sercat.catalog.store.database import Database

Answer = dict[str, Any]
Location = str | os.PathLike[str]


def _to_standard_error(message: str) -> None:
    print(message, file=sys.stderr)


def _many(items: Location | Sequence[Location]) -> list[str | Path]:
    listed = [items] if isinstance(items, str | os.PathLike) else items
    return [item if isinstance(item, str) else Path(item) for item in listed]


class Catalog:
    """One catalog file: `path`, else `SERCAT_CATALOG`, else `./sercat.duckdb`. The first write creates it.

    The file is open only during a call. `progress` is told of long waits and long work.
    """

    def __init__(self, path: Location | None = None, *, progress: Callable[[str], None] = _to_standard_error) -> None:
        self.path = Path(path or os.environ.get("SERCAT_CATALOG") or "sercat.duckdb").expanduser()
        self._progress = progress

    def __repr__(self) -> str:
        return f"Catalog({str(self.path)!r})"

    def __enter__(self) -> Catalog:
        return self

    def __exit__(self, *_: object) -> None:
        """Nothing is held between calls, so there is nothing to release."""

    def _database(self) -> Database:
        from sercat.catalog.store.database import Database

        return Database(self.path, self._progress)

    def _write(self, path: Location, data: bytes) -> None:
        from sercat.catalog.files import require_writable, write_whole

        require_writable(Path(path), self.path)
        write_whole(Path(path), data)

    def import_(
        self,
        kind: str,
        file: Location | Sequence[Location],
        name: str | None = None,
        *,
        dry_run: bool = False,
        new_version: bool = False,
        **reading: Any,
    ) -> Answer:
        """Store a file as the next version of `name`, unless that content is there already.

        `reading` takes the other options of `sercat import`: the mappings `set`, `column` and `unit`, the list `note`,
        and `skip_lines`, `sheet`, `encoding`, `decimal`, `date_order`, `cells`, `top` and `layers`. Cells may come
        in several files.
        """
        from sercat.catalog import verbs

        return verbs.import_file(self._database(), kind, [*map(Path, _many(file))], name, reading, dry_run, new_version)

    def list(self, kind: str | None = None) -> Answer:
        """The dataset versions and runs, and the bundled seeds and studies."""
        from sercat.catalog import contents

        return contents.listing(self._database(), kind)

    def show(self, ref: str, rows: int | None = None) -> Answer:
        """A dataset version with its first `rows` rows (all by default), or a run with its estimates."""
        from sercat.catalog import contents

        return contents.show(self._database(), ref, rows)

    def export(self, ref: str, output: Location | None = None, *, original: bool = False) -> bytes:
        """A version as CSV, as XLSX if `output` ends so, or as the file that was imported."""
        from sercat.catalog import contents

        data = contents.export(self._database(), ref, None if output is None else Path(output), original)
        if output is not None:
            self._write(output, data)
        return data

    def run(self, method: str, *, name: str | None = None, **options: Any) -> Answer:
        """Run a method, or return the stored run. Options are those of its command, with `_` for `-`."""
        from sercat.catalog import verbs

        return verbs.run(self._database(), method, options, name)

    def study(
        self,
        name_or_file: Location,
        output: Location | None = None,
        *,
        quick: bool = False,
        netlist: Location | Sequence[Location] = (),
        cells: Location | Sequence[Location] = (),
        placement: Location | Sequence[Location] = (),
        set: Mapping[str, object] | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Answer:
        """Run a bundled study or a TOML file, and write its report if `output` is given.

        Netlists, with their cells and placements, take the place of its circuits. `set` changes options of its runs.
        The work goes to `jobs` local processes, or to the Dask cluster at `scheduler`.
        """
        from sercat.catalog.study_files import Given
        from sercat.catalog.workers.run_queue import workers_for
        from sercat.reports import verbs

        files = {"netlist": netlist, "cells": cells, "placement": placement}
        given = Given.of({role: [*map(str, _many(refs))] for role, refs in files.items()}, set or {})
        report = None if output is None else Path(output)
        with workers_for(jobs, scheduler, self._progress) as workers:
            return verbs.study(self._database(), os.fspath(name_or_file), report, quick, given, workers)

    def sql(self, query: str, parameters: Mapping[str, object] | None = None) -> builtins.list[Answer]:
        """The rows of one SELECT, or of a named query. It can change nothing, and reach no file."""
        from sercat.catalog import querying

        return querying.answer(self._database(), query, parameters).rows

    def audit(self, run_or_estimate: str) -> Answer:
        """The tree of runs and dataset versions behind a run or an estimate."""
        from sercat.catalog.review import audit

        return audit.audit(self._database(), run_or_estimate)

    def verify(self, run: str | None = None) -> Answer:
        """Recompute a run and those behind it, or all runs. The key `ok` says whether they all came out again."""
        from sercat.catalog.review import verify

        return verify.verify(self._database(), run)

    def diff(self, old: str, new: str) -> Answer:
        """What differs between two dataset versions, or two runs."""
        from sercat.catalog.review import diff

        return diff.diff(self._database(), old, new)

    def impact(self, ref: str) -> Answer:
        """The runs, datasets, studies and reports that rest on a version."""
        from sercat.catalog.review import upkeep

        return upkeep.impact(self._database(), ref)

    def retract(self, ref: str, why: str) -> Answer:
        """Mark a version as not to be relied on. Nothing is deleted."""
        from sercat.catalog.review import upkeep

        return upkeep.retract(self._database(), ref, why)

    def stale(self, *, include_replaced: bool = False) -> Answer:
        """The runs with a superseded or retracted ancestor that `rerun` has not yet replaced."""
        from sercat.catalog.review import upkeep

        return {"runs": upkeep.stale(self._database(), include_replaced)}

    def rerun(self) -> Answer:
        """Bring the stale runs up to date."""
        from sercat.catalog.review import rerun

        return rerun.rerun(self._database())

    def bundle_export(self, runs: str | Sequence[str], output: Location) -> Answer:
        """Write runs with all their ancestors as an RO-Crate zip."""
        from sercat.catalog.bundles import packing

        data, held = packing.pack(self._database(), [str(run) for run in _many(runs)])
        self._write(output, data)
        return {"bundle": os.fspath(output), **held}

    def bundle_import(self, file: Location) -> Answer:
        """Check a bundle's hashes, and merge it into this catalog."""
        from sercat.catalog.bundles import unpacking

        return unpacking.unpack(self._database(), Path(file))

    def report(
        self,
        kind: str,
        name: str | None = None,
        *,
        output: Location,
        limit: str | None = None,
        bits: int | None = None,
        environment: str | None = None,
    ) -> Answer:
        """Write the report of a `device`, `study`, `run` or the `catalog`, as HTML or PDF."""
        from sercat.catalog.assessment import Requirement
        from sercat.reports import verbs

        return verbs.report(self._database(), kind, name, Path(output), Requirement.of(limit, bits, environment))

    def qualify(
        self,
        counts: Location,
        spectrum: Location | Sequence[Location],
        output: Location,
        *,
        limit: str | None = None,
        bits: int | None = None,
        environment: str | None = None,
        **options: Any,
    ) -> Answer:
        """From beam runs to a device report. With a limit, `status` is pass, partial pass, fail or not assessed.

        `options` are the other options of `sercat qualify`, and those of `import_` for reading the counts.
        """
        from sercat.catalog.assessment import Requirement
        from sercat.reports import verbs

        requirement = Requirement.of(limit, bits, environment, add_spectra=True)
        return verbs.qualify(self._database(), _many(counts)[0], _many(spectrum), Path(output), requirement, options)

    def demo(self, out: Location = "demo") -> Answer:
        """Load the seeds, run the bundled studies, and write their reports into the folder `out`."""
        from sercat.reports import demo

        return demo.demo(self._database(), Path(out))
