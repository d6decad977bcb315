"""`qualify` from start to finish: import the runs, rate them, and judge the rates."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sercat.catalog.common.findings import Code, findings_of
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.parsing import READ_OPTIONS, read_options
from sercat.catalog.intake.references import is_file, resolve
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.draft import ColumnReading
from sercat.catalog.qualification.assessment import Assessment, assess
from sercat.catalog.qualification.location import Location
from sercat.catalog.qualification.rating import Rating
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.settings import Settings
from sercat.catalog.runs import running
from sercat.catalog.runs.running import notices_of
from sercat.catalog.store.database import Database
from sercat.catalog.store.views import RATE_QUANTITIES, EstimateView
from sercat.catalog.store.workspace import Workspace
from sercat.models.errors import InputError

# One of these stands in for another, so its refusal matters only if some runs are left without a rate.
_STAND_INS = ("weibull-fit", "bendel-fit", "fold", "step", "upper-bound")


@dataclass(frozen=True)
class Qualified:
    """`counts`, its `sources` and the given `spectra` are references, and `refusals` say why a method gave nothing."""

    assessment: Assessment
    counts: str
    sources: list[str]
    spectra: list[str]
    location: Location
    settings: Settings
    refusals: list[str]
    rates: list[EstimateView]
    warnings: list[str]
    columns_read: dict[str, list[ColumnReading]]


def _distinct(datasets: Iterable[Dataset]) -> list[Dataset]:
    return list({dataset.record.uid: dataset for dataset in datasets}.values())


def _sources(workspace: Workspace, refs: Sequence[str | Path], reading: ReadOptions) -> list[Dataset]:
    """Among several, the options for reading go to those that are files."""
    if not refs:
        raise InputError("qualify needs beam runs: give a file, a dataset or a seed")
    files = [ref for ref in refs if is_file(str(ref))] or refs
    return _distinct(resolve(workspace, ref, "counts", reading if ref in files else None) for ref in refs)


def _run_warnings(assessment: Assessment) -> list[str]:
    """Those of the estimates that the verdicts rest on, and of the runs behind these as a whole."""
    evidence = assessment.evidence
    of_estimates, of_judged = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    judged = {estimate.estimate for verdict in assessment.verdicts for estimate in verdict.behind}
    for estimate in evidence.estimates:
        texts = {text for warning in estimate.warnings for text in (warning, f"[{estimate.subject}] {warning}")}
        of_estimates[estimate.run] |= texts
        if estimate.estimate in judged:
            of_judged[estimate.run] |= texts
    unneeded = {Code.OTHER_PARTICLES} if assessment.unrated else {Code.OTHER_PARTICLES, Code.LEFT_OUT}
    concerned = {estimate.partition("-")[0] for estimate in judged} | {run.run for run in evidence.runs if run.outputs}
    warnings = [
        finding.text
        for run in evidence.runs
        for finding in findings_of(run.codes, run.warnings)
        if finding.code not in unneeded
        and (run.run in concerned or finding.code == Code.LEFT_OUT)
        and (finding.text in of_judged[run.run] or finding.text not in of_estimates[run.run])
    ]
    said_plainly = set(warnings)  # as a spectrum's are, which each of its rates repeats
    return [text for text in warnings if not (text.startswith("[") and text.rpartition("] ")[2] in said_plainly)]


def qualify(
    database: Database,
    counts: Sequence[str | Path],
    spectra: Sequence[str | Path],
    requirement: Requirement,
    options: Mapping[str, Any],
) -> Qualified:
    """`options` are the location, the settings, and those for reading the counts."""
    options = dict(options)
    location = Location.taken_from(options)
    if not (spectra or location.given) and (requirement.limit or not requirement.immune_to_let):
        raise InputError(
            "qualify needs an environment: give --orbit, --site, or --spectrum, such as jesd89 or a CREME96 file"
        )
    if location.given and requirement.environment:
        raise InputError("--environment joins spectra that you give; those that qualify makes are named already")
    settings = Settings.of({name: value for name, value in options.items() if name not in READ_OPTIONS})
    reading = read_options({name: value for name, value in options.items() if name in READ_OPTIONS})
    workspace = Workspace(database)
    sources = _sources(workspace, counts, reading)
    joined = running.run(workspace, "join-counts", {"counts": sources}).outputs["counts"] if sources[1:] else sources[0]
    rating = Rating(workspace, joined, settings, requirement)
    made = location.spectra(workspace)
    environments = rating.rate(_distinct([*made, *(resolve(workspace, spectrum, "spectrum") for spectrum in spectra)]))
    makers = {spectrum.record.made_by for spectrum in made}
    workspace.commit()
    runs = list(dict.fromkeys(rating.runs))
    assessment = assess(database, rating.devices, runs, requirement)
    rates = [e for e in assessment.evidence.estimates if e.run in runs and e.quantity in RATE_QUANTITIES]
    refusals = [str(refusal) for refusal in rating.refusals if assessment.unrated or refusal.method not in _STAND_INS]
    warnings = [*workspace.warnings, *refusals, *notices_of(database, runs), *_run_warnings(assessment)]
    return Qualified(
        assessment,
        joined.record.ref,
        [source.record.ref for source in sources],
        [spectrum.record.ref for spectrum in environments if spectrum.record.made_by not in makers],
        location,
        settings,
        list(dict.fromkeys(refusals)),
        sorted(rates, key=lambda rate: rate.run),
        list(dict.fromkeys(warnings)),
        workspace.columns_read,
    )
