"""Merge a bundle into a catalog, so that each name in it goes on meaning what it meant to the sender."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from sercat import seeds
from sercat.catalog.bundles.placing import Places
from sercat.catalog.bundles.unpacking import Bundle, unpack
from sercat.catalog.kinds.dataset import Version, local_environments
from sercat.catalog.kinds.labels import split_ref
from sercat.catalog.runs.method import BEAM_ROLE
from sercat.catalog.runs.stored_runs import StoredRun
from sercat.catalog.store.database import Database
from sercat.catalog.store.records import Retraction, VerdictTable
from sercat.catalog.store.runs import run_ids
from sercat.catalog.store.versions import beams_in_use, environments_in_use
from sercat.catalog.store.workspace import NewRun, Workspace


@dataclass(frozen=True)
class Merged:
    """`renamed` has the references here, by those of the sender."""

    runs: list[str]
    new_runs: list[str]
    new_datasets: list[str]
    renamed: dict[str, str]
    warnings: list[str]


def _follow_version_before(places: Places, version: Version) -> bool:
    """Give a spectrum the local label of the version that it continues, if they are of one environment."""
    joined = places.joined.get(version.uid)
    if not (joined and version.environment and joined.environment == version.environment):
        return False
    version.local_environments = dict(joined.local_environments)
    return True


def _renamed_environments(places: Places, in_use: set[str]) -> dict[str, str]:
    """By the sender's labels. A spectrum that had to be renamed does not share its label with one that is here."""
    labels: dict[str, str] = {}
    spectra = [dataset.record for dataset in places.new if dataset.record.environment]
    for version in sorted(spectra, key=lambda version: version.first_name != version.environment):
        label = str(places.sent[version.uid].local_environment)
        if _follow_version_before(places, version):
            continue
        if places.is_renamed(version.uid) and label in in_use and label not in labels:
            labels[label] = version.name if places.sent[version.uid].name == label else f"{label}-{version.uid[:8]}"
    for uid, sent in places.sent.items():
        if sent.local_environment and sent.local_environment != places.here[uid].local_environment:
            labels.setdefault(sent.local_environment, str(places.here[uid].local_environment))
    return labels


def _relabel(places: Places, labels: Mapping[str, str]) -> None:
    """The new spectra and observations. In the order of their placing, so that a version follows the one before."""
    for dataset in sorted(places.new, key=lambda dataset: dataset.record.version):
        version = dataset.record
        if _follow_version_before(places, version):
            continue
        own = [version.environment] if version.environment else dataset.table.text("environment").tolist()
        at_sender = {name: version.local_environments.get(name, name) for name in set(own)}
        here = {name: labels.get(label, label) for name, label in at_sender.items()}
        version.local_environments = {name: label for name, label in here.items() if label != name}


def _localised(run: StoredRun, places: Places, labels: Mapping[str, str]) -> NewRun:
    at_sender = {e.environment: e.local_environment or e.environment for e in run.estimates if e.environment}
    environments = {name: labels.get(label, label) for name, label in at_sender.items()}
    environments |= local_environments(places.here[uid] for uid in run.uids)
    return NewRun(run.record, run.inputs, [estimate.localised(environments) for estimate in run.estimates])


def _bind_beams(workspace: Workspace, bundle: Bundle, places: Places) -> list[str]:
    """Format 1 does not say which spectrum a beam means, but its runs and its names do. Gives the warnings."""
    sent = sorted(places.sent.values(), key=lambda version: version.version)
    meant = {link.alias: link.uid for run in bundle.runs for link in run.inputs if link.role == BEAM_ROLE}
    meant |= {ref: version.uid for version in sent if version.kind == "spectrum" for ref in (version.name, version.ref)}
    warnings = []
    for counts in (dataset for dataset in places.new if dataset.record.kind == "counts"):
        for name in counts.beam_names():
            if uid := counts.record.beam_uids.get(name) or meant.get(name):
                counts.record.beam_uids[name] = uid
            elif any(not version.bundled for version in workspace.versions(split_ref(name)[0])[-1:]):
                warnings.append(
                    f"{counts.record.ref} names the beam {name}, which the bundle does not hold, and will be rated with"
                    " this catalog's own. Check that it is the same beam"
                )
    named_here = beams_in_use(workspace.database)
    return warnings + [
        f"{named_here[version.name]} names the beam {version.name}, and will now be rated with the bundle's."
        " Check that it is the same beam"
        for version in (dataset.record for dataset in places.new)
        if version.name in named_here and version.uid not in places.joined and not version.bundled
    ]


def _why_renamed(places: Places, uid: str) -> str:
    if uid in places.forks:
        return (
            "since it is a fork: it does not descend from this catalog's newest version, and supersedes nothing."
            " `sercat diff` compares the two"
        )
    if uid in places.joined:
        return "beside the other versions of that dataset"
    return "since this catalog has another dataset of that name"


def merge(database: Database, path: Path) -> Merged:
    bundle, workspace = unpack(path), Workspace(database)
    with database.reading():
        known_runs = set(run_ids(database))
        places = Places(workspace, bundle)
        places.settle()
        labels = _renamed_environments(places, environments_in_use(database) | seeds.datasets().keys())
        _relabel(places, labels)
        warnings = _bind_beams(workspace, bundle, places)
    workspace.new_runs = {run.record.run: _localised(run, places, labels) for run in bundle.runs}
    workspace.add(*bundle.records)
    for verdict in bundle.verdicts:
        label = verdict.local_environment or verdict.environment or ""
        local = labels.get(label, verdict.local_environment)
        workspace.add(VerdictTable(**verdict.model_dump(exclude={"local_environment"}), local_environment=local))
    workspace.new_originals = bundle.originals
    workspace.commit()
    added = [dataset.record for dataset in places.new]
    moved = [version for version in added if version.ref != places.sent[version.uid].ref]
    renamed = {places.sent[version.uid].ref: version.ref for version in moved}
    warnings[:0] = [f"{places.sent[v.uid].ref} is stored as {v.ref}, {_why_renamed(places, v.uid)}" for v in moved]
    warnings += [f"the sender's environment {label} is called {local} here" for label, local in labels.items()]
    warnings += [
        f"the bundle marks a dataset as retracted: {r.why}" for r in bundle.records if isinstance(r, Retraction)
    ]
    brought = [run.record.run for run in bundle.runs]
    new_runs = [run for run in brought if run not in known_runs]
    return Merged(brought, new_runs, [version.ref for version in added], renamed, warnings)
