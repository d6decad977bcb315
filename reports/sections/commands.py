"""The commands that reproduce a report."""

import shlex
from collections.abc import Mapping
from dataclasses import asdict

from sercat import seeds
from sercat.catalog.common.wording import command_line
from sercat.catalog.kinds.dataset import RATES_ROLE
from sercat.catalog.qualification.assessment import Assessment
from sercat.catalog.qualification.qualify import Qualified
from sercat.catalog.qualification.requirement import Requirement
from sercat.catalog.qualification.settings import Settings
from sercat.catalog.review.evidence import Evidence, LinkedRun
from sercat.catalog.runs.method import option_name
from sercat.catalog.runs.stored_rates import as_stated


def _option_words(name: str, value: object) -> list[str]:
    if isinstance(value, dict):
        value = [f"{key}={item}" for key, item in value.items()]
    if isinstance(value, list | tuple):
        return [word for item in value for word in _option_words(name, item)]
    if isinstance(value, bool):
        return [option_name(name if value else f"no_{name}")]
    return [option_name(name), str(value)]


def _words(options: Mapping[str, object]) -> list[str]:
    return [word for name, value in options.items() for word in _option_words(name, value)]


def import_commands(evidence: Evidence) -> list[str]:
    commands = []
    for version in evidence.versions.values():
        file, seed = version.file, seeds.datasets().get(version.name)
        if file and not (seed and file.file_name == seed.file.name):
            options = _words(file.options)
            commands.append(command_line(f"import {version.kind}", file.file_name, "--name", version.name, *options))
    return commands


def run_command(evidence: Evidence, run: LinkedRun) -> str:
    method, words = evidence.methods[run.method], ["sercat", "run", run.method]
    for link in run.inputs:
        version = evidence.versions[link.uid]
        is_found_again = link.role == "rates" and version.role == RATES_ROLE  # a board finds its parts' rates itself
        if link.role != method.linked_role and not is_found_again:
            words += [option_name(link.role), as_stated(version.source) or version.ref]
    for name, value in run.parameters.items():
        spec = method.model_fields.get(name)
        if value is None:
            continue
        if spec is None or (tuple(value) if isinstance(value, list) else value) != spec.default:
            words += _option_words(name, value)
    if run.outputs and method.yields:
        words += ["--name", evidence.versions[run.outputs[0]].name]
    return shlex.join(words)


def _stated_words(options: Mapping[str, object]) -> list[str]:
    return _words({name: value for name, value in options.items() if value})


def with_options(command: str, options: Mapping[str, object]) -> str:
    return f"{command} {shlex.join(_stated_words(options))}".rstrip()


def command_of(verb: str, argument: str, options: Mapping[str, object], output: str | None = None) -> str:
    return command_line(verb, argument, *_words(options), *(["-o", output] if output else []))


def _judging_options(requirement: Requirement) -> list[str]:
    stated = {
        name: value
        for name, value in asdict(requirement).items()
        if name not in ("add_spectra", "newest_data", "of_system")
    }
    return [*_stated_words(stated), "-o", "report.html"]


def device_command(assessment: Assessment) -> str:
    return command_line("report device", assessment.devices[0], *_judging_options(assessment.requirement))


def qualify_command(qualified: Qualified) -> str:
    words = _words({"spectrum": qualified.spectra, **qualified.location.given})
    for name, value in vars(qualified.settings).items():
        if value != getattr(Settings, name):
            words += _option_words(name, value)
    return command_line(
        "qualify",
        qualified.sources[0],
        *qualified.sources[1:],
        *words,
        *_judging_options(qualified.assessment.requirement),
    )
