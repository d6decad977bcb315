"""The runs and versions of a lineage diagram."""

from collections import Counter

from sercat.catalog.review.evidence import CitedVersion, Evidence, LinkedRun
from sercat.catalog.store.records import RunInput

_FEW_VERSIONS, _MOST_VERSIONS = 24, 100


def steps(evidence: Evidence) -> list[list[LinkedRun]]:
    """The runs, with a sweep as one step: over three with the same inputs, or over six that nothing rests on."""
    final = set(evidence.final_runs)
    final_runs = Counter(run.method for run in evidence.runs if run.run in final)
    alike: dict[object, list[LinkedRun]] = {}
    for run in evidence.runs:
        many = run.run in final and final_runs[run.method] > 6
        links = () if many else (*(link.uid for link in run.inputs), *run.outputs)
        alike.setdefault((run.method, *links), []).append(run)
    return [step for runs in alike.values() for step in ([runs] if len(runs) > 3 else [[run] for run in runs])]


def inputs_of(step: list[LinkedRun]) -> list[RunInput]:
    links = {(link.role, link.uid): link for run in step for link in run.inputs}
    return sorted(links.values(), key=lambda link: link.role)


def listed_versions(evidence: Evidence) -> list[CitedVersion]:
    """Among many, those that were computed and that nothing here reads are left to their runs."""
    read, versions = {link.uid for run in evidence.runs for link in run.inputs}, list(evidence.versions.values())
    return [v for v in versions if len(versions) <= _FEW_VERSIONS or not v.run or v.uid in read][:_MOST_VERSIONS]
