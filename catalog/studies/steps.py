"""Run a study: its steps and their sweeps."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sercat import seeds
from sercat.catalog.common import limits, ngspice, toml_files
from sercat.catalog.common.hashing import ID_LENGTH, digest
from sercat.catalog.common.wording import listed, suggestion
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.intake.named_import import add_named
from sercat.catalog.intake.references import find_named, is_file, unknown_ref
from sercat.catalog.kinds.dataset import Dataset
from sercat.catalog.kinds.labels import split_ref
from sercat.catalog.runs import running
from sercat.catalog.runs.configuring import configure
from sercat.catalog.runs.registry import method_named
from sercat.catalog.runs.running import Outcome
from sercat.catalog.store.database import Database
from sercat.catalog.store.records import StudyRecord
from sercat.catalog.store.runs import latest_study
from sercat.catalog.store.workspace import Workspace
from sercat.catalog.studies.checking import check_steps
from sercat.catalog.studies.run_queue import Request, RunQueue, at_place
from sercat.catalog.studies.study_files import CIRCUITS, Data, Given, Step, Study, parse, texts_in
from sercat.catalog.studies.workers.tasks import Workers
from sercat.models.errors import InputError


@dataclass(frozen=True)
class StudyRun:
    study: str
    runs: list[str]
    warnings: list[str]


def _read(name_or_file: str) -> tuple[str, str, Path]:
    """The study's name, its text, and the folder that its paths start from."""
    bundled, path = seeds.studies(), Path(name_or_file)
    if name_or_file in bundled:
        return name_or_file, bundled[name_or_file].read_text(encoding="utf-8"), Path()
    if not is_file(name_or_file):
        raise InputError(
            f'"{name_or_file}" is no file and no bundled study.{suggestion(name_or_file, bundled)} Those are'
            f" {listed(list(bundled))}"
        )
    return path.stem, toml_files.decoded(limits.read_file(path, limits.MAX_TOML_BYTES), path.name), path.parent


def _load(workspace: Workspace, data: Data, folder: Path) -> Dataset:
    if data.file is None:
        if found := find_named(workspace, data.name):
            return found
        raise unknown_ref(workspace.database, data.name)
    options = ReadOptions(**data.model_dump(exclude={"name", "kind", "file"}))
    paths = [folder / file for file in ([data.file] if isinstance(data.file, str) else data.file)]
    return add_named(workspace, data.kind or "", paths, data.name, options)[0]


def _choices(
    step: Step, done: dict[str, list[Outcome]], named: dict[str, Dataset], folder: Path, quick: bool
) -> dict[str, list[Any]]:
    """Each option's values, with the outputs of earlier steps in place."""
    inputs = method_named(step.method).input_kinds()

    def datasets_for(value: Any) -> list[Any]:
        if isinstance(value, list):  # a repeated option: all of them in one run
            return [[dataset for item in value for dataset in datasets_for(item)]]
        if not str(value).startswith("$"):
            beside = folder / str(value)
            return [named.get(str(value)) or (beside if beside.suffix and beside.is_file() else value)]
        source, _, role = value[1:].partition(".")
        outputs = [outcome.outputs for outcome in done.get(source, [])]
        if not outputs or not outputs[0] or (role and role not in outputs[0]):
            raise InputError(
                f"{value} is no output of an earlier step. Those have the ids {listed(list(done)) or '(none)'}"
            )
        return [output[role or next(iter(output))] for output in outputs]

    return {
        option: [dataset for value in values for dataset in datasets_for(value)] if option in inputs else values
        for option, values in step.choices(quick).items()
    }


def _leave_out_absent_benchmarks(study: Study) -> None:
    """A bundled study does without the circuits of a package that is not installed."""
    absent = [name for name in seeds.benchmark_names() if name not in seeds.datasets()]
    for name, cases in study.cases.items():
        study.cases[name] = [case for case in cases if case.get("netlist") not in absent]
    for options in (options for step in study.run for options in (step.model_extra or {}, step.quick)):
        if isinstance(options.get("netlist"), list):
            options["netlist"] = [name for name in options["netlist"] if name not in absent]


def _apply_given(study: Study, name: str) -> None:
    if study.given.circuits and CIRCUITS not in study.cases:
        raise InputError(f"{name} takes no --netlist, since it has no cases called {CIRCUITS}")
    for option, value in study.given.set.items():
        steps = [(step, key) for step in study.run for key in step.model_extra or {} if key.lower() == option]
        if not steps:
            known = sorted({key for step in study.run for key in step.model_extra or {}})
            raise InputError(f"--set: no run of {name} has {option}. They have {listed(known, 20)}")
        for step, key in steps:
            setattr(step, key, value)
            step.quick.pop(key, None)


def _record(workspace: Workspace, name: str, fields: dict[str, Any]) -> None:
    before = latest_study(workspace.database, name)
    if before is None or any(getattr(before, key) != value for key, value in fields.items()):
        study = digest("study", [name, fields, before and before.study])[:ID_LENGTH]
        workspace.add(StudyRecord(study=study, name=name, **fields))


def _must_wait(step: Step, cases: list[dict[str, Any]], names_to_come: set[str]) -> bool:
    """Whether a step may read what an earlier one has yet to yield. Rows of counts can name a spectrum too."""
    texts = texts_in([step.model_extra, step.sweep, step.quick, cases])
    is_linked = bool(method_named(step.method).linked_role and names_to_come)
    return is_linked or any(text.startswith("$") or split_ref(text)[0] in names_to_come for text in texts)


def run_study(
    database: Database,
    name_or_file: str,
    quick: bool = False,
    given: Given | None = None,
    workers: Workers | None = None,
) -> StudyRun:
    """A long study stores as it goes, so that it goes on from there if it is stopped."""
    workspace = Workspace(database)
    name, text, folder = _read(name_or_file)
    text += given.as_toml() if given else ""
    _apply_given(study := parse(text, f"{name}.toml"), name)
    if name_or_file in seeds.studies():
        _leave_out_absent_benchmarks(study)
    named = {data.name: _load(workspace, data, folder) for data in study.dataset}
    check_steps(workspace, study, name, folder, quick)
    done: dict[str, list[Outcome]] = {}
    queue, runs = RunQueue(workspace, workers), 0
    for number, step in enumerate(study.run, 1):
        step_id, place = step.id_at(number), step.place(name, number)
        if step.needs and not ngspice.is_installed():
            workspace.warnings.append(f"{name} left out its step {step_id}, since ngspice is not installed")
            continue
        if _must_wait(step, cases := study.cases_of(step), queue.names_to_come()):
            queue.finish()
        with at_place(place):
            choices = _choices(step, done, named, folder, quick)
            count = len(cases) * math.prod(map(len, choices.values()))
            limits.require_at_most("the study", runs := runs + count, limits.MAX_STUDY_RUNS, "runs")
            if count > 1 and step.name:
                raise InputError("the outputs of a sweep cannot share a name")
        done[step_id] = []
        for turn, (*values, case) in enumerate(itertools.product(*choices.values(), cases), 1):
            with at_place(place):
                method = configure(workspace, step.method, dict(zip(choices, values, strict=True)) | case)
                running.output_names(method, step.name)
            position = f"{name}: step {number} of {len(study.run)}, run {turn} of {count}"
            queue.add(Request(method, step.name, place, position, done[step_id]))
    queue.finish()
    steps = [{"step": step_id, "run": outcome.run} for step_id, outcomes in done.items() for outcome in outcomes]
    stand_ins = [stand_in.model_dump() for stand_in in study.stand_in]
    uids = [dataset.record.uid for dataset in named.values()]
    quick = quick and any(step.quick for step in study.run)
    _record(
        workspace, name, {"quick": quick, "definition": text, "steps": steps, "stand_ins": stand_ins, "datasets": uids}
    )
    workspace.commit()
    distinct = list(dict.fromkeys(step["run"] for step in steps))
    return StudyRun(name, distinct, workspace.warnings + running.warnings_of(database, distinct))
