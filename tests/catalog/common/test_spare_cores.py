import os
import sys
import time
from functools import partial
from operator import call

import pytest

from sercat import InputError
from sercat.catalog.common import spare_cores
from sercat.catalog.common.spare_cores import done_ahead
from sercat.models.errors import require_range


@pytest.fixture(autouse=True)
def _one_helper_for_any_job(monkeypatch):
    monkeypatch.setenv("SERCAT_THREADS", "2")
    monkeypatch.setattr(spare_cores, "_JOBS_A_HELPER", 1)


@pytest.fixture
def helper_goes_first(monkeypatch):
    """The caller begins only when the helper has ended."""
    ended, converse = [], spare_cores._converse
    monkeypatch.setattr(spare_cores, "_converse", lambda *arguments: ended.append(converse(*arguments)))

    def wait():
        while not ended:
            time.sleep(0.01)

    return wait


def test_a_helper_delivers_and_leaves_refusals_to_the_caller(helper_goes_first):
    jobs = [partial(os.getpid), partial(require_range, "depth", 5, 0, 1)]
    with done_ahead(call, jobs) as result_of:
        helper_goes_first()
        assert result_of(jobs[0]) != os.getpid()
        with pytest.raises(InputError, match="depth"):
            result_of(jobs[1])


def test_a_helper_with_other_code_gives_nothing(helper_goes_first, monkeypatch):
    monkeypatch.setattr(spare_cores, "code_fingerprint", lambda: "of another version")
    with done_ahead(call, [os.getpid]) as result_of:
        helper_goes_first()
        assert result_of(os.getpid) == os.getpid()


def test_the_caller_does_all_where_no_process_starts(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-program")
    with done_ahead(call, [os.getpid]) as result_of:
        assert result_of(os.getpid) == os.getpid()


@pytest.mark.slow
def test_fits_are_the_same_from_a_helper(catalog, files, helper_goes_first, monkeypatch):
    from sercat.catalog.methods.fits import _fitting

    monkeypatch.setenv("SERCAT_THREADS", "1")
    run = catalog.run("weibull-fit", counts="ions.csv")["run"]
    monkeypatch.setenv("SERCAT_THREADS", "2")
    add_each = _fitting.Result.add_each
    monkeypatch.setattr(_fitting.Result, "add_each", lambda *arguments: helper_goes_first() or add_each(*arguments))
    monkeypatch.setattr(_fitting.CurveFit, "_weighed_fit", None)  # so that only the helper can fit
    assert [check["status"] for check in catalog.verify(run)["runs"]] == ["identical"]
