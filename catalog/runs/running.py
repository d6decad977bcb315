"""Run a method, or find that it has been run, and record it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sercat.catalog.common import progress
from sercat.catalog.common.clock import now
from sercat.catalog.common.findings import codes_of, sentences_of
from sercat.catalog.kinds.dataset import Dataset, Version, local_environments
from sercat.catalog.kinds.labels import require_name
from sercat.catalog.kinds.table import Table
from sercat.catalog.runs.computing import Computed, compute
from sercat.catalog.runs.configuring import configure
from sercat.catalog.runs.identity import new_record
from sercat.catalog.runs.method import Method
from sercat.catalog.store.database import Database
from sercat.catalog.store.lineage import retracted_behind
from sercat.catalog.store.runs import estimates_of, run_records, run_views
from sercat.catalog.store.views import EstimateView
from sercat.catalog.store.workspace import NewRun, Workspace, require_kind
from sercat.models.errors import InputError


@dataclass(frozen=True)
class Outcome:
    run: str
    outputs: dict[str, Dataset]


@dataclass(frozen=True)
class Finished:
    """A stored run, with the references of its outputs by role."""

    run: str
    estimates: list[EstimateView]
    outputs: dict[str, str]
    warnings: list[str]

    @property
    def status(self) -> str | None:
        """Of a run that was given a limit."""
        return next((estimate.status for estimate in self.estimates if estimate.quantity == "margin"), None)


def _output_name(method: Method, name: str | None, role: str) -> str:
    name = method.default_name() if name is None else name
    require_name(name)
    return name if role == method.yields[0] else f"{name}-{role}"


def output_names(method: Method, name: str | None) -> dict[str, str]:
    return {role: _output_name(method, name, role) for role in method.yields}


def _add_output(workspace: Workspace, record: Version, table: Table) -> Dataset:
    for earlier in workspace.versions(record.name)[-1:]:
        require_kind(record.name, earlier.kind, record.kind)
    return workspace.add_version(Dataset(record, table))


def _record(workspace: Workspace, method: Method, run: NewRun, computed: Computed, names: dict[str, str]) -> Outcome:
    record = run.record
    record.duration_s, record.results_sha256 = computed.duration_s, computed.sha256
    record.warnings, record.codes = sentences_of(computed.warnings), codes_of(computed.warnings)
    inputs = [dataset.record for dataset in method.inputs().values()]
    environments = local_environments(inputs)
    outputs = {}
    for role, output in computed.outputs.items():
        version = Version(
            name=names[role],
            first_name=names[role],
            kind=output.kind,
            sha256=computed.hashes[role],
            rows=output.table.size,
            source=output.source,
            origin="measured" if output.is_measured else "computed",
            second_hand=output.second_hand or any(given.second_hand for given in inputs),
            synthetic=output.synthetic or any(given.synthetic for given in inputs),
            environment=(output.environment or names[method.yields[0]]) if output.kind == "spectrum" else None,
            made_by=record.run,
            made_as=role,
            caveat_codes=computed.caveat_codes[role],
            local_environments={name: local for name, local in environments.items() if name != local},
        ).model_copy(update=output.description)
        outputs[role] = _add_output(workspace, version, output.table)
    estimates = [estimate.localised(environments) for estimate in run.estimates]
    workspace.new_runs[record.run] = NewRun(record, run.inputs, estimates)
    return Outcome(record.run, outputs)


def _stored_outputs(workspace: Workspace, method: Method, run: str, name: str | None) -> dict[str, Dataset]:
    """The outputs of an earlier run. Asked for under a new name, the same rows get that name too."""
    made = workspace.made_by(run) if method.yields else []
    outputs = {}
    for role in method.yields:
        wanted, versions = _output_name(method, name, role), [v for v in made if v.made_as == role]
        if not versions:  # a method need not yield all that it can
            continue
        named = [version for version in versions if wanted in (version.name, version.first_name)]
        dataset = workspace.load((named or versions)[0])
        if not named and (name is not None or dataset.record.kind == "spectrum"):
            first = next((version for version in made if version.made_as == method.yields[0]), dataset.record)
            fresh = {"uid": "", "name": wanted, "first_name": wanted, "version": 0, "created_at": now()}
            copy = dataset.record.model_copy(update=fresh)
            if copy.environment == first.first_name and not getattr(method, "environment", None):
                copy.environment = _output_name(method, name, method.yields[0])
            dataset = _add_output(workspace, copy, dataset.table)
        elif dataset.record.version and (newest := workspace.versions(dataset.name)[-1]).uid != dataset.record.uid:
            workspace.warnings.append(
                f"this run gave {dataset.record.ref}, but {dataset.name} alone means {newest.ref}"
            )
        outputs[role] = dataset
    return outputs


def execute(workspace: Workspace, method: Method, name: str | None = None, computed: Computed | None = None) -> Outcome:
    """`computed` is the result, if a worker has it already."""
    if name is not None and not method.yields:
        raise InputError(f"{method.command()} yields no dataset, so it takes no --name")
    (record, links), names = new_record(method), output_names(method, name)
    if workspace.has_run(record.run):
        return Outcome(record.run, _stored_outputs(workspace, method, record.run, name))
    with progress.shown(record.method, workspace.database.notify):
        computed = computed or compute(method, record.run)
    return _record(workspace, method, NewRun(record, links, computed.estimates), computed, names)


def run(workspace: Workspace, method: str, options: Mapping[str, Any], name: str | None = None) -> Outcome:
    return execute(workspace, configure(workspace, method, options), name)


def notices_of(database: Database, runs: Sequence[str]) -> list[str]:
    """Any retraction or correction since these runs were made."""
    with database.reading():
        retracted, records = retracted_behind(database, runs), run_views(database, runs)
    notices = [f"this rests on {ref}, which is retracted: {why}" for ref, why in retracted.items()]
    if any(record.outdated for record in records):
        notices.append("this rests on a run whose method was corrected since: run `sercat rerun`, and then this again")
    return notices


def warnings_of(database: Database, runs: Sequence[str]) -> list[str]:
    """Those that the runs gave, after any notices."""
    with database.reading():
        given = [warning for record in run_records(database, runs) for warning in record.warnings]
        return list(dict.fromkeys([*notices_of(database, runs), *given]))


def run_and_store(database: Database, method: str, options: Mapping[str, Any], name: str | None) -> Finished:
    workspace = Workspace(database)
    return finished(workspace, run(workspace, method, options, name))


def finished(workspace: Workspace, outcome: Outcome) -> Finished:
    database = workspace.database
    workspace.commit()
    with database.reading():
        return Finished(
            outcome.run,
            estimates_of(database, [outcome.run]),
            {role: dataset.record.ref for role, dataset in outcome.outputs.items()},
            workspace.warnings + warnings_of(database, [outcome.run]),
        )
