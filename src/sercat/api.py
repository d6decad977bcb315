"""The verbs of sercat, for Python. Each returns what its command prints with `--json`.

Imports are made inside the verbs: together they take seconds, and `sercat --help` needs none of them.
"""

from __future__ import annotations

import builtins
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from sercat import _answers as answers
from sercat._answers import Answer
from sercat.models.errors import InputError

if TYPE_CHECKING:
    from sercat.catalog.qualification.assessment import Assessment
    from sercat.catalog.qualification.qualify import Qualified
    from sercat.catalog.store.connection import Connection
    from sercat.catalog.store.database import Database

Location = str | os.PathLike[str]
P = ParamSpec("P")
T = TypeVar("T")


def _to_standard_error(message: str) -> None:
    print(message, file=sys.stderr)


def _many(items: Location | Sequence[Location]) -> list[str | Path]:
    listed = [items] if isinstance(items, str | os.PathLike) else items
    return [item if isinstance(item, str) else Path(item) for item in listed]


def _require_report_of(kind: str, name: str | None, is_judged: bool) -> None:
    if kind not in ("device", "study", "run", "catalog"):
        raise InputError(f'there is no report of "{kind}": give device, study, run or catalog')
    if kind == "catalog" and name is not None:
        raise InputError("report catalog takes no name")
    if kind != "catalog" and name is None:
        raise InputError(f"report {kind} needs the {kind}: `sercat report {kind} NAME`")
    if kind != "device" and is_judged:
        raise InputError("--limit, --bits, --environment, --title and their like apply only to the report of a device")


def _require_something_to_judge(strict: bool, is_stated: bool) -> None:
    if strict and not is_stated:
        raise InputError("--strict needs a requirement: give --limit or --immune-to-let")


def _reads_often(verb: Callable[P, T]) -> Callable[P, T]:
    """Its reads share one opening of the file, which takes longer than most of them."""

    @wraps(verb)
    def within_many_reads(*arguments: P.args, **options: P.kwargs) -> T:
        from sercat.catalog.store.connection import many_reads

        with many_reads():
            return verb(*arguments, **options)

    return within_many_reads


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
        from sercat.catalog.common.files import require_writable, write_whole

        require_writable(Path(path), self.path)
        write_whole(Path(path), data)

    def _check_report(self, output: Location) -> None:
        from sercat.reports import document

        document.check_target(Path(output), self._database())

    def _conclude(self, assessment: Assessment, strict: bool) -> Answer:
        """Store the verdicts, and answer with them."""
        from sercat.catalog.qualification.stored import records_of, store_verdicts

        records = records_of(assessment)
        warnings = [*assessment.warnings, *store_verdicts(self._database(), records)]
        return answers.of_assessment(assessment, records, strict) | {"warnings": warnings}

    @_reads_often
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

        `reading` takes the other options of `sercat import`: the mappings `set`, `column` and `unit`, the lists `note`,
        `condition` and `pool`, and `skip_lines`, `keep_lines`, `sheet` (or `block`), `encoding`, `decimal`,
        `date_order`, `cells`, `top`, `black_box` and `layers`. Cells may come in several files.
        """
        from sercat.catalog.intake.named_import import import_files
        from sercat.catalog.intake.parsing import read_options

        paths, options = [*map(Path, _many(file))], read_options(reading)
        imported = import_files(self._database(), kind, paths, name, options, dry_run=dry_run, new_version=new_version)
        return answers.of_import(imported, dry_run)

    @_reads_often
    def list(self, kind: str | None = None) -> Answer:
        """The dataset versions and runs, and the bundled seeds and studies."""
        from sercat.catalog.review import contents

        return answers.of_listing(contents.listing(self._database(), kind))

    @_reads_often
    def show(self, ref: str, rows: int | None = None) -> Answer:
        """A dataset version with its first `rows` rows (all by default), or a run with its estimates."""
        from sercat.catalog.review import contents

        shown = contents.show(self._database(), ref, rows)
        return answers.of_shown_run(shown) if isinstance(shown, contents.ShownRun) else answers.of_shown_dataset(shown)

    @_reads_often
    def export(self, ref: str, output: Location | None = None, *, original: bool = False) -> bytes:
        """A version as CSV, as XLSX if `output` ends so, or as the file that was imported."""
        from sercat.catalog.intake.exporting import exported

        data = exported(self._database(), ref, None if output is None else Path(output), original)
        if output is not None:
            self._write(output, data)
        return data

    @_reads_often
    def run(self, method: str, *, name: str | None = None, **options: Any) -> Answer:
        """Run a method, or return the stored run. Options are those of its command, with `_` for `-`.

        That of a board, or of another system with a limit, also gives the keys of `qualify`'s verdicts.
        """
        from sercat.catalog.runs.running import run_and_store

        if method == "mission" and options.get("parts"):
            from sercat.catalog.qualification.parts_data import run_board

            finished = run_board(self._database(), options, name)
        else:
            finished = run_and_store(self._database(), method, options, name)
        answer = answers.of_run(finished)
        if not any(estimate.facts.is_judged for estimate in finished.estimates):
            return answer
        from sercat.catalog.qualification.systems import assess_run

        judged = self._conclude(assess_run(self._database(), finished.run), strict=False)
        return answer | judged | {"warnings": answer["warnings"] + judged["warnings"]}

    @_reads_often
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
        from sercat.catalog.studies.run_queue import workers_for
        from sercat.catalog.studies.steps import run_study
        from sercat.catalog.studies.study_files import Given

        files = {"netlist": netlist, "cells": cells, "placement": placement}
        given = Given.of({role: [*map(str, _many(refs))] for role, refs in files.items()}, set or {})
        if output is not None:
            self._check_report(output)
        with workers_for(jobs, scheduler, self._progress) as workers:
            done = run_study(self._database(), os.fspath(name_or_file), quick, given, workers)
        if output is None:
            return answers.of_record(done) | {"report": None}
        written = self.report("study", done.study, output=output)
        return answers.of_record(done) | {"report": written["report"], "warnings": done.warnings + written["warnings"]}

    def sql(self, query: str, parameters: Mapping[str, object] | None = None) -> builtins.list[Answer]:
        """The rows of one SELECT, or of a named query. It can change nothing, and reach no file."""
        from sercat.catalog.store import querying

        return querying.run_query(self._database(), query, parameters).rows

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        """A read-only DuckDB connection, for a `with` block. Writers wait until it ends, so keep it short.

        with catalog.connect() as connection:
            rates = connection.sql("FROM estimates WHERE quantity = 'rate'").df()
        """
        with self._database().connect_for_user() as connection:
            yield connection

    @_reads_often
    def audit(self, run_or_estimate: str) -> Answer:
        """The tree of runs and dataset versions behind a run, an estimate or a verdict."""
        from sercat.catalog.review import audit

        audited = audit.audit(self._database(), run_or_estimate)
        return (
            answers.of_verdict_audit(audited) if isinstance(audited, audit.VerdictAudit) else answers.of_record(audited)
        )

    @_reads_often
    def verify(self, run: str | None = None) -> Answer:
        """Recompute a run or a verdict and all behind it, or everything. The key `ok` says whether all came out
        again."""
        from sercat.catalog.qualification.stored import verify_with_verdicts

        return answers.of_record(verify_with_verdicts(self._database(), run))

    @_reads_often
    def diff(self, old: str, new: str) -> Answer:
        """What differs between two dataset versions, or two runs."""
        from sercat.catalog.review import diff

        return answers.of_record(diff.diff(self._database(), old, new))

    @_reads_often
    def impact(self, ref: str, *, row: int | None = None) -> Answer:
        """All that rests on a version, or on a verdict. `row` narrows the verdicts to those that used that row."""
        from sercat.catalog.review import impact

        return answers.of_record(impact.impact(self._database(), ref, row))

    @_reads_often
    def retract(self, ref: str, why: str) -> Answer:
        """Mark a version as not to be relied on. Nothing is deleted."""
        from sercat.catalog.review import impact

        return answers.of_record(impact.retract(self._database(), ref, why))

    @_reads_often
    def stale(self, run_or_verdict: str | None = None, *, include_replaced: bool = False) -> Answer:
        """The runs on superseded or retracted data, or of a method corrected since, that `rerun` has not replaced.

        The key `verdicts` is there if any rest on them. An id narrows both to what lies behind it.
        """
        from sercat.catalog.review import stale

        found = stale.stale(self._database(), run_or_verdict, include_replaced)
        return answers.of_record(found, without=() if found.verdicts else ("verdicts",))

    @_reads_often
    def rerun(self) -> Answer:
        """Bring the stale runs up to date, and judge again what rested on them: see the key `verdicts`, if any did."""
        from sercat.catalog.qualification.stored import rejudge
        from sercat.catalog.review import rerun

        answer = answers.of_record(rerun.rerun(self._database()))
        rejudged = [answers.of_record(verdict) for verdict in rejudge(self._database())]
        return answer | ({"verdicts": rejudged} if rejudged else {})

    @_reads_often
    def bundle_export(self, runs: str | Sequence[str], output: Location) -> Answer:
        """Write runs or verdicts with all their ancestors as an RO-Crate zip."""
        from sercat.catalog.bundles import packing

        packed = packing.pack(self._database(), [str(run) for run in _many(runs)])
        self._write(output, packed.archive)
        return {"bundle": os.fspath(output), "runs": packed.runs, "datasets": packed.datasets}

    @_reads_often
    def bundle_import(self, file: Location) -> Answer:
        """Check a bundle's hashes, and merge it into this catalog."""
        from sercat.catalog.bundles import merging

        return answers.of_record(merging.merge(self._database(), Path(file)))

    @_reads_often
    def report(
        self,
        kind: str,
        name: str | None = None,
        *,
        output: Location,
        limit: str | Sequence[str] | None = None,
        bits: int | None = None,
        environment: str | None = None,
        strict: bool = False,
        **options: Any,
    ) -> Answer:
        """Write the report of a `device`, `study`, `run` or the `catalog`, as HTML or PDF.

        `options` are the other options of `sercat report`, which judge a device and head its report.
        """
        from sercat.catalog.qualification.assessment import assess_device
        from sercat.catalog.qualification.requirement import Requirement
        from sercat.catalog.qualification.systems import assess_run
        from sercat.catalog.review.evidence import evidence_of_run
        from sercat.catalog.store.overview import scorecard_if_observed
        from sercat.catalog.studies.outcome import study_outcome
        from sercat.reports import document, site
        from sercat.reports.pages import device, run, study

        database, path, heading = self._database(), Path(output), device.Heading.taken_from(options)
        requirement = Requirement.taken_from(options, limit, bits=bits, environment=environment)
        if options:
            raise InputError(f"report has no option {', '.join(options)}")
        _require_report_of(kind, name, is_judged=requirement != Requirement() or heading != device.Heading())
        _require_something_to_judge(strict, requirement.is_stated)
        self._check_report(path)
        database.require()
        if name is None:
            return answers.of_record(site.write_site(database, path))
        if kind == "device":
            assessment = assess_device(database, name, requirement)
            answer = self._conclude(assessment, strict)
            page = device.device_page(assessment, scorecard_if_observed(database), heading)
            written = document.write(database, page, path)
            return answers.of_record(written) | answer | {"warnings": answer["warnings"] + written.warnings}
        if kind == "study":
            return answers.of_record(document.write(database, study.study_page(study_outcome(database, name)), path))
        linked, evidence = evidence_of_run(database, name)
        if not any(estimate.facts.is_judged and estimate.run == linked.run for estimate in evidence.estimates):
            return answers.of_record(document.write(database, run.run_page(linked, evidence), path))
        assessment = assess_run(database, linked.run)
        answer = self._conclude(assessment, strict=False)
        written = document.write(database, run.run_page(linked, assessment.evidence, assessment), path)
        return answers.of_record(written) | answer | {"warnings": answer["warnings"] + written.warnings}

    def qualify(
        self,
        counts: Location | Sequence[Location],
        spectrum: Location | Sequence[Location] = (),
        output: Location | None = None,
        *,
        limit: str | Sequence[str] | None = None,
        bits: int | None = None,
        environment: str | None = None,
        strict: bool = False,
        **options: Any,
    ) -> Answer:
        """From beam runs to verdicts, and a device report if `output` is given.

        With a requirement, `status` is pass, partial pass, fail or not assessed. `options` are the other options of
        `sercat qualify`, and those of `import_` for reading the counts.
        """
        judging = {"limit": limit, "bits": bits, "environment": environment, "strict": strict}
        return self._qualify(counts, spectrum, output, **judging, **options)[1]

    @_reads_often
    def _qualify(
        self,
        counts: Location | Sequence[Location],
        spectrum: Location | Sequence[Location] = (),
        output: Location | None = None,
        **options: Any,
    ) -> tuple[Qualified, Answer]:
        """With the records behind the answer, which the workbench shows."""
        from sercat.catalog.qualification.qualify import qualify
        from sercat.catalog.qualification.requirement import Requirement
        from sercat.catalog.store.overview import scorecard_if_observed
        from sercat.reports import document
        from sercat.reports.pages.device import Heading, qualification_page

        database, heading = self._database(), Heading.taken_from(options)
        limit, strict = options.pop("limit", None), options.pop("strict", False)
        stated = {name: options.pop(name, None) for name in ("bits", "environment")}
        requirement = Requirement.taken_from(options, limit, **stated, add_spectra=True)
        _require_something_to_judge(strict, requirement.is_stated)
        if output is not None:
            self._check_report(output)
        qualified = qualify(database, _many(counts), _many(spectrum), requirement, options)
        answer = self._conclude(qualified.assessment, strict)
        written = None
        if output:
            page = qualification_page(qualified, scorecard_if_observed(database), heading)
            written = document.write(database, page, Path(output))
        return qualified, {
            "report": written and written.report,
            "runs": [run.run for run in qualified.assessment.evidence.runs],
            **answer,
            "counts": qualified.counts,
            "files": {file: [*map(answers.of_record, columns)] for file, columns in qualified.columns_read.items()},
            "estimates": [answers.of_record(rate) for rate in qualified.rates],
            "warnings": [*qualified.warnings, *answer["warnings"], *(written.warnings if written else ())],
        }

    @_reads_often
    def demo(self, out: Location = "demo") -> Answer:
        """Load the seeds, run the bundled studies, and write their reports into the folder `out`."""
        from sercat._demo import demo

        return answers.of_record(demo(self._database(), Path(out)))
