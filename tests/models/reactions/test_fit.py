"""The shipped parameters are what `benchmarks/fit_reactions.py` gives."""

import runpy
from pathlib import Path

import pytest

from sercat.models.reactions._parameters import FITTED

SCRIPT = Path(__file__).parents[3] / "benchmarks/fit_reactions.py"
MISFIT = 0.597553  # as the script prints it


@pytest.fixture
def script():
    return runpy.run_path(str(SCRIPT))


def test_neither_the_model_nor_a_parameter_has_changed_since_the_fit(shared, script):
    found = script["misfit"](script["la150"](shared / "figures/nuclear"), FITTED)
    assert found == pytest.approx(MISFIT, abs=1e-6), f"run {SCRIPT.name} again, and then tabulate_boxes.py"


@pytest.mark.slow
def test_the_fit_gives_the_shipped_parameters(shared, script):
    fitted, _ = script["fit"](script["la150"](shared / "figures/nuclear"))
    assert fitted == FITTED
