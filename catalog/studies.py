"""Studies: many runs, sweeps and the outline of a report, from one TOML file."""

import itertools
import math
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from sercat import seeds
from sercat.catalog import datasets, importing, limits, running, toml_files
from sercat.catalog.datasets import Dataset
from sercat.catalog.formats.reading import ReadOptions
from sercat.catalog.hashing import ID_LENGTH, digest
from sercat.catalog.logic import ngspice
from sercat.catalog.method import method_named
from sercat.catalog.running import Outcome
from sercat.catalog.store.database import Database
from sercat.catalog.store.records import StudyRecord
from sercat.catalog.store.transfer import fetch
from sercat.catalog.wording import listed, suggestion
from sercat.catalog.workspace import Workspace
from sercat.models.errors import InputError

_COMMIT_EVERY_S = 5.0
_CIRCUITS = "circuits"  # the cases that a user's netlists take the place of


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class Data(_Part):
    """A dataset that the study needs: of the catalog, a seed, or a file beside the study."""

    name: str
    kind: str | None = None
    file: str | list[str] | None = None
    set: dict[str, str] = {}
    column: dict[str, str] = {}
    unit: dict[str, str] = {}
    cells: str | None = None
    top: str | None = None
    layers: str | None = None


class Step(_Part):
    """Any other key is an option of the method. `$id` or `$id.role` stands for the outputs of an earlier step."""

    model_config = ConfigDict(extra="allow")
    method: str
    id: str | None = None
    name: str | None = None
    sweep: dict[str, list[Any]] = {}
    cases: str | None = None
    needs: Literal["ngspice"] | None = None  # the step is left out where that is not installed
    quick: dict[str, Any] = {}  # options that take the place of the others in a quick run


class StandIn(_Part):
    environment: str
    stands_for: str


class Plot(_Part):
    x: str
    y: str
    series: str | None = None
    log: Literal["", "x", "y", "xy"] = ""


class Section(_Part):
    """`sql` may use `study_estimates` and `study_comparisons`: those views for this study, with a column `step`."""

    title: str
    text: str = ""
    sql: str | None = None
    plot: Plot | None = None
    table: bool = True  # false shows the plot alone


class Given(_Part):
    """What the command line changed. It is added to the study's text, so that the record holds it."""

    circuits: list[dict[str, str]] = []
    set: dict[str, str] = {}

    @classmethod
    def of(cls, files: Mapping[str, Sequence[str]], options: Mapping[str, object]) -> Self:
        """`files` are the netlists, cells and placements, which pair off in order. One library may serve all."""
        count = len(files["netlist"])
        if len(files["placement"]) not in (0, count) or len(files["cells"]) not in (0, min(count, 1), count):
            raise InputError("give one --placement for each --netlist, or none; and one --cells for each, or for all")
        circuits = [{role: refs[place % len(refs)] for role, refs in files.items() if refs} for place in range(count)]
        return cls(
            circuits=circuits, set={name.replace("-", "_").lower(): str(value) for name, value in options.items()}
        )

    def as_toml(self) -> str:
        keys = self.model_dump(exclude_defaults=True)
        return "\n[given]\n" * bool(keys) + "".join(
            f"{key} = {toml_files.spelled(value)}\n" for key, value in keys.items()
        )

    def as_options(self) -> list[str]:
        words = [word for circuit in self.circuits for role, ref in circuit.items() for word in (f"--{role}", ref)]
        return words + [word for name, value in self.set.items() for word in ("--set", f"{name}={value}")]


class Study(_Part):
    title: str = ""
    description: str = ""
    all_rates: bool = True  # false leaves the rates and comparisons to the study's own sections
    dataset: list[Data] = []
    cases: dict[str, list[dict[str, Any]]] = {}  # named lists of options that go together
    views: dict[str, str] = {}  # named queries that sections share
    run: list[Step] = Field(min_length=1)
    stand_in: list[StandIn] = []
    section: list[Section] = []
    given: Given = Given()


def parse(text: str, file: str) -> Study:
    return toml_files.validated(Study, toml_files.parsed(text, file), file, "docs/studies.md")


def _read(name_or_file: str) -> tuple[str, str, Path]:
    """The study's name, its text, and the folder that its paths start from."""
    bundled, path = seeds.studies(), Path(name_or_file)
    if name_or_file in bundled:
        return name_or_file, bundled[name_or_file].read_text(encoding="utf-8"), Path()
    if not importing.is_file(name_or_file):
        raise InputError(
            f'"{name_or_file}" is no file and no bundled study.{suggestion(name_or_file, bundled)} Those are'
            f" {listed(list(bundled))}"
        )
    return path.stem, toml_files.decoded(limits.read_file(path, limits.MAX_TOML_BYTES), path.name), path.parent


def _load(workspace: Workspace, data: Data, folder: Path) -> Dataset:
    if data.file is None:
        if found := importing.find_named(workspace, data.name):
            return found
        raise datasets.unknown_ref(workspace.database, data.name)
    options = ReadOptions(**data.model_dump(exclude={"name", "kind", "file"}))
    paths = [folder / file for file in ([data.file] if isinstance(data.file, str) else data.file)]
    return importing.add_file(workspace, importing.parse_paths(workspace, data.kind or "", paths, options), data.name)


def _choices(
    step: Step, done: dict[str, list[Outcome]], named: dict[str, Dataset], folder: Path, quick: bool
) -> dict[str, list[Any]]:
    """Each option's values. The runs of the step are all their combinations."""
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

    choices = {option: [value] for option, value in (step.model_extra or {}).items()} | step.sweep
    choices |= {option: [value] for option, value in step.quick.items() if quick}
    return {
        option: [dataset for value in values for dataset in datasets_for(value)] if option in inputs else values
        for option, values in choices.items()
    }


def _leave_out_absent_benchmarks(study: Study) -> None:
    """A bundled study does without the circuits of a package that is not installed."""
    absent = [name for name in seeds.benchmark_names() if name not in seeds.datasets()]
    for name, cases in study.cases.items():
        study.cases[name] = [case for case in cases if case.get("netlist") not in absent]
    for options in (options for step in study.run for options in (step.model_extra or {}, step.quick)):
        if isinstance(options.get("netlist"), list):
            options["netlist"] = [name for name in options["netlist"] if name not in absent]


def _cases(study: Study, step: Step) -> list[dict[str, Any]]:
    if step.cases is not None and step.cases not in study.cases:
        raise InputError(f'there are no cases "{step.cases}" under [cases]')
    if step.cases == _CIRCUITS and study.given.circuits:
        known = method_named(step.method).option_fields()
        return [{role: ref for role, ref in circuit.items() if role in known} for circuit in study.given.circuits]
    return [{}] if step.cases is None else study.cases[step.cases]


def _apply_given(study: Study, name: str) -> None:
    if study.given.circuits and _CIRCUITS not in study.cases:
        raise InputError(f"{name} takes no --netlist, since it has no cases called {_CIRCUITS}")
    for option, value in study.given.set.items():
        steps = [(step, key) for step in study.run for key in step.model_extra or {} if key.lower() == option]
        if not steps:
            known = sorted({key for step in study.run for key in step.model_extra or {}})
            raise InputError(f"--set: no run of {name} has {option}. They have {listed(known, 20)}")
        for step, key in steps:
            setattr(step, key, value)
            step.quick.pop(key, None)


def latest(database: Database, name: str) -> StudyRecord | None:
    with database.reading() as connection:
        return next(iter(fetch(connection, StudyRecord, "name = ? ORDER BY ran_at DESC", name)), None)


def _record(workspace: Workspace, name: str, fields: dict[str, Any]) -> None:
    before = latest(workspace.database, name) if workspace.database.exists else None
    if before is None or any(getattr(before, key) != value for key, value in fields.items()):
        study = digest("study", [name, fields, before and before.study])[:ID_LENGTH]
        workspace.add(StudyRecord(study=study, name=name, **fields))


def run_study(
    workspace: Workspace, name_or_file: str, quick: bool = False, given: Given | None = None
) -> tuple[str, list[str]]:
    """The study's name and its runs. A long study stores as it goes, so that it goes on from there if it is stopped."""
    name, text, folder = _read(name_or_file)
    text += given.as_toml() if given else ""
    _apply_given(study := parse(text, f"{name}.toml"), name)
    if name_or_file in seeds.studies():
        _leave_out_absent_benchmarks(study)
    named = {data.name: _load(workspace, data, folder) for data in study.dataset}
    done: dict[str, list[Outcome]] = {}
    stored_at = time.monotonic()
    for number, step in enumerate(study.run, 1):
        step_id = step.id or f"{step.method}-{number}"
        if step.needs and not ngspice.is_installed():
            workspace.warnings.append(f"{name} left out its step {step_id}, since ngspice is not installed")
            continue
        try:
            if step_id in done:
                raise InputError(f'the id "{step_id}" is used twice')
            choices = _choices(step, done, named, folder, quick)
            cases = _cases(study, step)
            count = len(cases) * math.prod(map(len, choices.values()))
            limits.require_at_most("the study", count + sum(map(len, done.values())), limits.MAX_STUDY_RUNS, "runs")
            if count == 0 or (count > 1 and step.name):
                raise InputError("a sweep needs at least one value of each option, and its outputs cannot share a name")
            done[step_id] = []
            for *values, case in itertools.product(*choices.values(), cases):
                done[step_id].append(
                    running.run(workspace, step.method, dict(zip(choices, values, strict=True)) | case, step.name)
                )
                if time.monotonic() - stored_at > _COMMIT_EVERY_S:
                    workspace.commit()
                    workspace.database.notify(
                        f"{name}: step {number} of {len(study.run)}, run {len(done[step_id])} of {count}"
                    )
                    stored_at = time.monotonic()
        except InputError as error:
            raise InputError(f"{name}.toml, run {number} ({step.method}): {error}") from error
    steps = [{"step": step_id, "run": outcome.run} for step_id, outcomes in done.items() for outcome in outcomes]
    stand_ins = [stand_in.model_dump() for stand_in in study.stand_in]
    uids = [dataset.record.uid for dataset in named.values()]
    quick = quick and any(step.quick for step in study.run)
    _record(
        workspace, name, {"quick": quick, "definition": text, "steps": steps, "stand_ins": stand_ins, "datasets": uids}
    )
    workspace.commit()
    return name, list(dict.fromkeys(step["run"] for step in steps))
