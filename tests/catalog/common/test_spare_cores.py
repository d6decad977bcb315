import os
import signal
import threading
import time

import pytest

import sercat
from sercat import InputError
from sercat.catalog.common import spare_cores
from sercat.catalog.common.spare_cores import done_ahead
from sercat.catalog.runs.results import Result

pytestmark = pytest.mark.skipif(not spare_cores._CAN_FORK, reason="only Linux has helpers")


@pytest.fixture(autouse=True)
def _one_helper_for_any_job(monkeypatch):
    monkeypatch.setenv("SERCAT_THREADS", "2")
    monkeypatch.setattr(spare_cores, "_JOBS_A_HELPER", 1)


@pytest.fixture
def helpers_end(monkeypatch):
    """Gives a way to wait until the next helper has ended. The caller otherwise never waits for one."""
    ended, listen = threading.Semaphore(0), spare_cores._listen
    monkeypatch.setattr(spare_cores, "_listen", lambda *arguments: (listen(*arguments), ended.release()))
    return lambda: ended.acquire(timeout=60)


def test_a_helper_delivers_and_leaves_refusals_to_the_caller(helpers_end):
    large = ["a dataset"]

    def work(job):
        if job == "bad":
            raise InputError(f"refused in {os.getpid()}")
        return os.getpid(), large

    with done_ahead(work, ["good", "bad"], [large]) as result_of:
        assert helpers_end()
        process, same = result_of("good")
        assert process != os.getpid() and same is large
        with pytest.raises(InputError, match=f"refused in {os.getpid()}"):
            result_of("bad")


@pytest.mark.parametrize("fault", [lambda: os.kill(os.getpid(), signal.SIGKILL), lambda: time.sleep(600)])
def test_a_helper_that_dies_or_hangs_costs_nothing(fault):
    caller = os.getpid()
    with done_ahead(lambda job: job * 2 if os.getpid() == caller else fault(), [1, 2]) as result_of:
        assert [result_of(1), result_of(2)] == [2, 4]


def test_the_caller_does_all_where_no_process_starts(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    with done_ahead(str, [1]) as result_of:
        assert result_of(1) == "1"


def test_fits_and_rates_are_the_same_from_helpers(files, write, helpers_end, monkeypatch):
    runs = files["ions.csv"].read_text()
    others = runs.partition("\n")[2].replace("SRAM", "Other").replace(",1000000\n", ",3000000\n")
    write("three.csv", runs + "Unfit,heavy-ion,20,1e6,5,1e6\n" + others)

    def hashes(path):
        sercat.Catalog(path).qualify("three.csv", "geo-solar-min")
        return sercat.Catalog(path).sql("SELECT run, results_sha256 FROM run_records ORDER BY run")

    with monkeypatch.context() as alone:
        alone.setenv("SERCAT_THREADS", "1")
        expected = hashes("alone.duckdb")
    helping, waits = spare_cores._helping, []
    each, started = Result.each, []
    monkeypatch.setattr(spare_cores, "_helping", lambda *a, **k: started.append(1) or helping(*a, **k))

    def after_the_helper(*arguments):
        if len(waits) < len(started):
            waits.append(helpers_end())
        return each(*arguments)

    monkeypatch.setattr(Result, "each", after_the_helper)
    assert hashes("helped.duckdb") == expected and len(waits) >= 4 and all(waits)  # fit, irpp, protons and fold
