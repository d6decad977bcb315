"""Find the mistakes in a study's steps before the first of them runs."""

import math
import os
import re
from pathlib import Path

from sercat import seeds
from sercat.catalog.common import limits
from sercat.catalog.common.wording import listed
from sercat.catalog.intake.references import unknown_ref
from sercat.catalog.kinds.labels import split_ref
from sercat.catalog.runs.registry import method_named
from sercat.catalog.store.workspace import Workspace
from sercat.catalog.studies.run_queue import at_place
from sercat.catalog.studies.study_files import Step, Study, texts_in
from sercat.models.errors import InputError

_FILE_NAME = re.compile(r"/|\.[a-z]{1,5}$")


def _require_datasets(workspace: Workspace, refs: list[str], earlier: dict[str, Step], folder: Path) -> None:
    """While an earlier step yields a dataset whose name is not yet known, only the names of files can be checked."""
    yielding = {step_id: step for step_id, step in earlier.items() if method_named(step.method).yields}
    for ref in refs:
        if ref.startswith("$"):
            source, _, role = ref[1:].partition(".")
            if source not in yielding or role not in ("", *method_named(yielding[source].method).yields):
                raise InputError(
                    f"{ref} is no output of an earlier step. Those have the ids {listed(list(earlier)) or '(none)'}"
                )
        elif _FILE_NAME.search(ref) or not any(s.name is None or ref.startswith(s.name) for s in yielding.values()):
            name = split_ref(ref)[0]
            is_path = any(os.path.exists(path) for path in (ref, folder / ref))  # noqa: PTH110
            if not (is_path or name in seeds.datasets() or workspace.versions(name)):
                raise unknown_ref(workspace.database, ref)


def _check_step(
    workspace: Workspace, study: Study, step: Step, earlier: dict[str, Step], folder: Path, quick: bool
) -> int:
    """Gives the least number of runs that it has."""
    method, cases, choices = method_named(step.method), study.cases_of(step), step.choices(quick)
    count = len(cases) * math.prod(map(len, choices.values()))
    if count == 0 or (count > 1 and step.name):
        raise InputError("a sweep needs at least one value of each option, and its outputs cannot share a name")
    if step.name is not None and not method.yields:
        raise InputError(f"{step.method} yields no dataset, so it takes no name")
    first = {option: values[0] for option, values in choices.items()}
    variants = [first | case for case in cases]
    variants += [first | {option: value} | cases[0] for option, values in choices.items() for value in values[1:]]
    refs: dict[str, None] = {}
    for values in map(method.field_values, variants):
        method.require_options(list(values))
        method.require_valid_parameters(values)
        refs |= dict.fromkeys(texts_in([values[role] for role in method.input_kinds() if role in values]))
    _require_datasets(workspace, list(refs), earlier, folder)
    return count


def check_steps(workspace: Workspace, study: Study, name: str, folder: Path, quick: bool) -> None:
    earlier, runs = dict[str, Step](), 0
    for number, step in enumerate(study.run, 1):
        with at_place(step.place(name, number)):
            if (step_id := step.id_at(number)) in earlier:
                raise InputError(f'the id "{step_id}" is used twice')
            runs += _check_step(workspace, study, step, earlier, folder, quick)
            limits.require_at_most("the study", runs, limits.MAX_STUDY_RUNS, "runs")
        earlier[step_id] = step
