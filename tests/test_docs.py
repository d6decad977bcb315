import doctest
import importlib
import pkgutil
import re
import shlex

import pytest

import sercat.models
from sercat.cli.reference import reference


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "docs/catalog.md",
        "docs/space.md",
        "docs/neutrons.md",
        "docs/structures.md",
        "docs/semm.md",
        "docs/logic.md",
        "docs/bpnn.md",
        "docs/studies.md",
        "docs/architecture.md",
    ],
)
def test_the_examples_run(root, write, cli, name):
    page = root / name
    for table in blocks(page, "csv"):
        write("runs.csv", table)
    commands = [shlex.split(line)[2:] for block in blocks(page, "console") for line in block.splitlines()]
    for text in blocks(page, "toml"):
        if "[[layer]]" in text:
            write("cell.toml", text)
        elif "[[terminal]]" in text:
            write("circuit.toml", text)
        else:
            commands.append(["study", write("study.toml", text), "-o", "study.html"])
    assert commands or blocks(page, "python")
    for command in commands:
        assert (done := cli(*command)).code == 0, done.err
    for script in blocks(page, "python"):
        exec(script, {})


def test_the_examples_in_the_models_run():
    modules = pkgutil.walk_packages(sercat.models.__path__, "sercat.models.")
    results = [doctest.testmod(importlib.import_module(module.name)) for module in modules]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)


def test_the_command_reference_is_current(root):
    assert (root / "docs/commands.md").read_text() == reference(), "run `make reference`"


def test_links_lead_somewhere(root):
    for page in (root / "README.md", *root.glob("docs/*.md")):
        assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", page.read_text()))
