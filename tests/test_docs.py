import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest

import sercat.models
from sercat.cli.reference import reference


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def reads_as(shown, printed):
    """The same words, and numbers within 2%. Ids change with every edit of the code, and so count for nothing."""
    number = r"(\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
    texts = (" ".join(re.sub(r"[0-9a-f]{12,}|-{2,}", "", line).split()) for line in (shown, printed))
    ours, theirs = (re.split(number, text) for text in texts)
    if ours[::2] != theirs[::2]:
        return False
    return [*map(float, ours[1::2])] == pytest.approx([*map(float, theirs[1::2])], rel=0.02, abs=0)


ROOT = Path(__file__).parents[1]
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if re.search("^```(console|python|toml)", page.read_text(), re.M)
]
# The files of a user that the pages name, and the samples that stand in for them.
SAMPLES = {
    "s27.bench": "bench/iscas89/s27.bench",
    "typical.lib.gz": "nangate45/lib/nangate45_typ.lib.gz",
    "cells.lef": "nangate45/lib/Nangate45.lef",
    "cells.gds": "nangate45/lib/NangateOpenCellLibrary.gds",
    "core.v": "nangate45/designs/gcd_nangate45.v",
    "routed.def": "nangate45/designs/gcd_nangate45.def",
    "NMOS_VTL.inc": "spice_models/NMOS_VTL.inc",
    "PMOS_VTL.inc": "spice_models/PMOS_VTL.inc",
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_the_examples_run_in_their_order(page, write, cli, request):
    for table in blocks(page, "csv"):
        write("sheet.csv" if table.startswith("run,log") else "runs.csv", table)
    for text in blocks(page, "toml"):
        write("cell.toml" if "[[layer]]" in text else "circuit.toml" if "[[terminal]]" in text else "study.toml", text)
    for name in (name for name in SAMPLES if name in "".join(blocks(page, "console"))):
        Path(name).symlink_to(request.getfixturevalue("shared") / "samples/circuits" / SAMPLES[name])
    last_id = {}  # RUN and VERDICT stand for the first that a command printed last
    commands = ["sercat study study.toml -o study.html"] if Path("study.toml").exists() else []
    for language, text in re.findall(r"^```(console|python|sql)\n(.*?)^```", page.read_text(), re.DOTALL | re.M):
        commands += re.split(r"^\$ ", text, flags=re.M)[1:] if language == "console" else []
        while commands:
            command, *shown = commands.pop(0).splitlines()
            if "spice-check" in command:
                request.getfixturevalue("ngspice")
            done = cli(*(last_id.get(word, word) for word in shlex.split(command)[1:]))
            assert done.code == 0, done.err
            for line in (line for line in shown if line != "..."):
                assert any(reads_as(line, printed) for printed in (done.out + done.err).splitlines()), (line, done.out)
            for name, pattern in (("RUN", r"^run (\w+)"), ("VERDICT", r"verdict (v[0-9a-f]+)")):
                last_id |= {name: found[1]} if (found := re.search(pattern, done.out, re.M)) else {}
        if language == "python":
            exec(text, {})
        for query in text.split("\n\n") if language == "sql" else ():
            assert sercat.Catalog().sql(query), query


def test_the_examples_in_the_models_run():
    modules = pkgutil.walk_packages(sercat.models.__path__, "sercat.models.")
    names = [*(module.name for module in modules), "sercat.reports.plots.scales"]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)


def test_the_command_reference_is_current(root):
    assert (root / "docs/commands.md").read_text() == reference(), "run `make reference`"


def test_links_lead_somewhere(root):
    for page in (root / "README.md", *root.glob("docs/*.md")):
        assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", page.read_text()))
