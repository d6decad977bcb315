"""Write a bundle."""

import io
import json
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from sercat._version import __version__
from sercat.catalog.bundles.layout import CRATE, FORMAT_VERSION, MANIFEST, FiledRecord, Manifest, RunFile
from sercat.catalog.common.clock import now
from sercat.catalog.common.hashing import sha256_of
from sercat.catalog.common.marks import marks_where
from sercat.catalog.formats.tables.writer import csv_text
from sercat.catalog.intake.exporting import table_bytes
from sercat.catalog.intake.references import find_beam
from sercat.catalog.kinds.dataset import Version
from sercat.catalog.kinds.fields import SUBJECT_COLUMNS
from sercat.catalog.kinds.labels import labels_to_export
from sercat.catalog.runs.stored_runs import StoredRun, require_run, stored_runs
from sercat.catalog.store.database import Database, Row
from sercat.catalog.store.lineage import with_ancestors
from sercat.catalog.store.originals import load_original
from sercat.catalog.store.records import Import
from sercat.catalog.store.runs import estimates_of
from sercat.catalog.store.verdict_records import find_verdict
from sercat.catalog.store.versions import imports_of, load_dataset, retractions_of, uids_by_name, versions_by_uid
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import CatalogError

_DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".let", ".dlt", ".flx", ".tfx", ".toml", ".out", ".gz"}
_MEDIA_TYPES = {".csv": "text/csv", ".json": "application/json", ".txt": "text/plain"}
_ESTIMATE_COLUMNS = (
    "estimate",
    "method",
    *SUBJECT_COLUMNS,
    "environment",
    "quantity",
    "label",
    "value",
    "lower",
    "upper",
    "unit",
)
_README = """Soft-error estimates with all the data behind them, written by sercat {version}.

estimates.csv            every estimate, with its interval, unit and marks
runs/                    each run: method, parameters, inputs (by uid), warnings and estimates
datasets/                each dataset version as a table; its first lines give its source
originals/               the files as they were imported
sercat.json              the uid, labels and hash of each dataset, and any verdicts
ro-crate-metadata.json   the same as an RO-Crate, with the SHA-256 of every file

To recompute the numbers: sercat bundle import THIS.zip, then sercat verify.

"""


@dataclass(frozen=True)
class Packed:
    archive: bytes
    runs: list[str]
    datasets: list[str]


def _safe(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:60] or "data"


def _json(value: object) -> bytes:
    return json.dumps(value, indent=1, ensure_ascii=False, default=str).encode()


def _link(identifier: str) -> Row:
    return {"@id": identifier}


def _crate(files: dict[str, bytes], runs: list[StoredRun], versions: dict[str, Version], paths: dict[str, str]) -> Row:
    described = {
        paths[uid]: {
            "name": v.ref,
            "description": v.source or f"{v.origin} {v.kind}",
            "license": v.licence or "Not stated",
        }
        for uid, v in versions.items()
    }
    parts = [
        {
            "@id": path,
            "@type": "File",
            "encodingFormat": _MEDIA_TYPES.get(PurePosixPath(path).suffix, "application/octet-stream"),
            "contentSize": str(len(data)),
            "sha256": sha256_of(data),
            **described.get(path, {}),
        }
        for path, data in files.items()
    ]
    actions = [
        {
            "@id": f"#run-{run.record.run}",
            "@type": "CreateAction",
            "name": f"sercat run {run.record.method}",
            "startTime": run.record.started_at.isoformat() + "Z",
            "instrument": _link("#sercat"),
            "object": [_link(paths[link.uid]) for link in run.inputs],
            "result": [_link(f"runs/{run.record.run}.json"), *(_link(paths[version.uid]) for version in run.outputs)],
        }
        for run in runs
    ]
    root = {
        "@id": "./",
        "@type": "Dataset",
        "name": "sercat bundle",
        "description": "Soft-error estimates with every run and dataset behind them",
        "datePublished": now().date().isoformat(),
        "license": "Each dataset keeps its own terms",
        "hasPart": [_link(path) for path in files],
        "mentions": [_link(action["@id"]) for action in actions],  # type: ignore[arg-type]
    }
    descriptor = {
        "@id": CRATE,
        "@type": "CreativeWork",
        "about": _link("./"),
        "conformsTo": _link("https://w3id.org/ro/crate/1.1"),
    }
    program = {"@id": "#sercat", "@type": "SoftwareApplication", "name": "sercat", "version": __version__}
    context = ["https://w3id.org/ro/crate/1.1/context", {"sha256": "http://schema.org/sha256"}]
    return {"@context": context, "@graph": [descriptor, root, program, *parts, *actions]}


def _readme(runs: list[StoredRun], versions: dict[str, Version], paths: dict[str, str], why: dict[str, str]) -> bytes:
    lines = []
    for run in runs:
        inputs = ", ".join(f"{link.role} {versions[link.uid].ref}" for link in run.inputs) or "no input"
        lines.append(f"Run {run.record.run}: {run.record.method} on {inputs}")
    for uid, version in versions.items():
        marks = [version.origin, *marks_where(synthetic=version.synthetic, second_hand=version.second_hand)]
        if uid in why:
            marks.append(f"RETRACTED: {why[uid]}")
        lines.append(
            f"Dataset {version.ref} ({', '.join(marks)}) in {paths[uid]}: {version.source or 'no source given'}"
        )
    return (_README.format(version=__version__) + "\n".join(lines) + "\n").encode()


def _originals(database: Database, imports: list[Import], files: dict[str, bytes]) -> list[FiledRecord]:
    filed = []
    for record in imports:
        name = PurePosixPath(record.file_name)
        suffix = name.suffix if name.suffix.lower() in _DATA_SUFFIXES else ".dat"
        path = f"originals/{_safe(name.stem)}-{record.file_sha256[:12]}{suffix}"
        files[path] = load_original(database, record.file_sha256, record.file_name)
        filed.append(FiledRecord(file=path, record=record.model_dump()))
    return filed


def _with_beams(workspace: Workspace, version: Version) -> Version:
    """With the spectrum that each of its beams means here, since the receiver may have another of that name."""
    if version.kind != "counts":
        return version
    counts = workspace.load(version)
    found = {name: find_beam(workspace, counts, name) for name in counts.beam_names()}
    uids = {name: beam.record.uid for name, beam in found.items() if beam and beam.record.version}
    return version.model_copy(update={"beam_uids": uids})


def _contents(database: Database, wanted: list[str]) -> tuple[list[StoredRun], dict[str, Version]]:
    """These runs with their ancestors, and the beams that their counts name."""
    workspace, runs = Workspace(database), stored_runs(database, with_ancestors(database, wanted))
    read = versions_by_uid(database, [uid for run in runs for uid in run.uids])
    read = {uid: _with_beams(workspace, version) for uid, version in read.items()}
    beams = versions_by_uid(database, [uid for version in read.values() for uid in version.beam_uids.values()])
    if makers := {beam.made_by for beam in beams.values() if beam.made_by} - {run.record.run for run in runs}:
        return _contents(database, [*wanted, *makers])
    return runs, read | beams


def pack(database: Database, run_texts: Sequence[str]) -> Packed:
    database.require()
    with database.reading():
        found = {text: find_verdict(database, text) for text in run_texts}
        verdicts = [verdict for verdict in found.values() if verdict]
        wanted = [require_run(database, text)[0] for text, verdict in found.items() if not verdict]
        runs, versions = _contents(database, [*wanted, *(run for verdict in verdicts for run in verdict.runs)])
        for run in runs:
            if problem := run.damage():
                raise CatalogError(f"the run {run.record.run} cannot be bundled: {problem}")
        uids = list(versions)
        paths = {uid: f"datasets/{_safe(v.name)}-v{v.version}-{uid[:8]}.csv" for uid, v in versions.items()}
        files = {
            paths[uid]: table_bytes(load_dataset(database, version), labels_to_export(version))
            for uid, version in versions.items()
        }
        imports, retractions = _originals(database, imports_of(database, uids), files), retractions_of(database, uids)
        families = uids_by_name(database, [version.name for version in versions.values()])
        run_ids = [run.record.run for run in runs]
        estimates = estimates_of(database, run_ids)
    for run in runs:
        inputs = [link.model_dump() for link in run.inputs]
        content = RunFile(
            record=run.record.model_dump(), inputs=inputs, estimates=[e.model_dump() for e in run.estimates]
        )
        files[f"runs/{run.record.run}.json"] = _json(content.model_dump())
    rows = ([*(getattr(e, name) for name in _ESTIMATE_COLUMNS), " ".join(e.marks)] for e in estimates)
    files["estimates.csv"] = csv_text([*_ESTIMATE_COLUMNS, "marks"], rows).encode()
    files["README.txt"] = _readme(runs, versions, paths, {retraction.uid: retraction.why for retraction in retractions})
    manifest = Manifest(
        format_version=FORMAT_VERSION,
        datasets=[FiledRecord(file=paths[uid], record=version.model_dump()) for uid, version in versions.items()],
        imports=imports,
        version_uids=families,
        retractions=[retraction.model_dump() for retraction in retractions],
        runs=[f"runs/{run}.json" for run in run_ids],
        verdicts=[verdict.model_dump() for verdict in verdicts],
    )
    files[MANIFEST] = _json(manifest.model_dump())
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, data in {CRATE: _json(_crate(files, runs, versions, paths)), **files}.items():
            archive.writestr(path, data)
    return Packed(out.getvalue(), run_ids, [version.ref for version in versions.values()])
