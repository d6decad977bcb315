"""Typed records as the dictionaries that `Catalog` returns and `--json` prints. Their keys are public."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sercat.catalog.intake.named_import import Imported
    from sercat.catalog.qualification.assessment import Assessment
    from sercat.catalog.review.audit import VerdictAudit
    from sercat.catalog.review.contents import Listing, ShownDataset, ShownRun
    from sercat.catalog.runs.running import Finished
    from sercat.catalog.store.records import VerdictRecord

Answer = dict[str, Any]


def _value(value: object) -> object:
    if is_dataclass(value):
        return of_record(value)
    if isinstance(value, Mapping):
        return {key: _value(item) for key, item in value.items()}
    return [_value(item) for item in value] if isinstance(value, list | tuple) else value


def of_record(record: Any, without: tuple[str, ...] = ()) -> Answer:
    """A key for each field. A subject's own fields take its place."""
    answer: Answer = {}
    for field in fields(record):
        if field.name == "subject" and is_dataclass(record.subject):
            answer |= of_record(record.subject)
        elif field.name not in without:
            answer[field.name] = _value(getattr(record, field.name))
    return answer


def of_import(imported: Imported, dry_run: bool) -> Answer:
    from sercat.catalog.kinds.labels import LABELS

    record, reading = imported.record, imported.file.reading
    ref = record.ref if record.version else None
    answer: Answer = {"ref": ref, "sha256": record.sha256, "rows": record.rows, "warnings": imported.warnings}
    answer["columns"] = _value(reading.columns)
    if not dry_run:
        return answer
    return answer | {
        "format": reading.format,
        "set_aside": _value(reading.set_aside),
        "labels": {label: getattr(record, label) for label in LABELS},
    }


def of_listing(listing: Listing) -> Answer:
    return {
        "datasets": _value(listing.datasets),
        "runs": [of_record(run, without=("packages", "warnings", "codes")) for run in listing.runs],
        "seeds": [{"name": seed.name, "kind": seed.kind} for seed in listing.seeds],
        "studies": listing.studies,
    }


def of_shown_run(shown: ShownRun) -> Answer:
    inputs = [of_record(link, without=("run",)) for link in shown.inputs]
    return of_record(shown.run) | {"inputs": inputs, "outputs": shown.outputs, "estimates": _value(shown.estimates)}


def of_shown_dataset(shown: ShownDataset) -> Answer:
    rest = of_record(shown, without=("view", "data"))
    return {"ref": shown.view.ref, **of_record(shown.view), **rest, "data": shown.data}


def of_run(finished: Finished) -> Answer:
    return of_record(finished) | ({"status": finished.status} if finished.status else {})


def _of_verdict(record: VerdictRecord) -> Answer:
    return record.model_dump(exclude={"requirement", "runs", "local_environment", "judged_at"})


def of_verdict_audit(audit: VerdictAudit) -> Answer:
    record = audit.record
    stated = {"environment": record.local_environment or record.environment, "requirement": record.requirement}
    return _of_verdict(record) | stated | {"judged_at": record.judged_at} | of_record(audit, without=("record",))


def of_assessment(assessment: Assessment, records: list[VerdictRecord], strict: bool) -> Answer:
    """`accepted` is what the exit code says."""
    status, pairs = assessment.status, zip(assessment.verdicts, records, strict=True)
    return {
        "status": status,
        "accepted": status and (status == "pass" or (status == "partial pass" and not strict)),
        "requirement": str(assessment.requirement) or None,
        "solar_events": assessment.solar_events,
        "verdicts": [_of_verdict(record) | {"marks": verdict.marks} for verdict, record in pairs],
        "unrated": [f"[{subject}]" for subject in assessment.unrated],
        "loose_ends": _value(assessment.loose_ends),
        "unjudged_devices": assessment.unjudged_devices,
    }
