"""Real worker processes, and a real Dask scheduler, on this machine's loopback address."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import sercat
from sercat import InputError
from sercat.models.errors import CatalogError

# Short runs, a step that needs an earlier one, and a long run in batches.
STUDY = """
[[run]]
id = "fit"
method = "weibull-fit"
counts = "versal-heavy-ions"
[[run]]
method = "set-monte-carlo"
netlist = "counter-16"
strikes = 3000
sweep.temperature_c = [25, 50, 100]
[[run]]
method = "irpp"
fits = "$fit"
spectrum = "geo-solar-min"
sweep.depth_um = [0.5, 1, 2]
[[run]]
method = "set-monte-carlo"
netlist = "counter-16"
strikes = 2_000_000
"""
RESULTS = "SELECT run, results_sha256 FROM run_records ORDER BY run"
VERSIONS = "SELECT name, version, sha256 FROM datasets ORDER BY ALL"


def contents(catalog):
    return catalog.sql(RESULTS), catalog.sql(VERSIONS)


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    (path := tmp_path_factory.mktemp("study") / "sweep.toml").write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def serial(study):
    (catalog := sercat.Catalog(study.with_name("serial.duckdb"))).study(study)
    return contents(catalog)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, file = folder, [], folder / "scheduler.json"
        self.start("scheduler", "--port", "0", "--scheduler-file", file, "--dashboard-address", "127.0.0.1:0")
        self.address = json.loads(
            until(lambda: file.exists() and file.read_text().rstrip().endswith("}") and file.read_text())
        )["address"]

    def start(self, role, *arguments, **variables):
        """Each in an empty folder of its own, with no catalog and no study."""
        (own := self.folder / f"{role}{len(self.processes)}").mkdir()
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{role}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            *arguments,
        ]
        with (own / "log").open("w") as log:
            self.processes.append(
                subprocess.Popen(command, cwd=own, env=os.environ | variables, stdout=log, stderr=log)
            )
        return self.processes[-1], own

    def worker(self, **variables):
        process, own = self.start(
            "worker", self.address, "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0", **variables
        )
        until(lambda: "Registered to" in (own / "log").read_text())
        return process


@pytest.fixture
def cluster(tmp_path):
    yield (cluster := Cluster(tmp_path))
    for process in cluster.processes:
        process.kill()
        process.wait()


def after_some_batches(monkeypatch, act):
    """Runs `act` once, in the middle of the long run."""
    from sercat.catalog.common import progress

    def report(share):
        if share > 0.3 and not acted:
            acted.append(act())

    acted = []
    monkeypatch.setattr(progress, "report", report)
    return acted


@pytest.mark.slow
def test_a_cluster_gives_the_same_bits_though_a_worker_is_killed(cluster, study, serial, catalog, monkeypatch):
    workers = [cluster.worker(), cluster.worker()]
    acted = after_some_batches(monkeypatch, workers[0].kill)
    catalog.study(study, scheduler=cluster.address)
    assert acted and contents(catalog) == serial
    assert [path.name for path in cluster.folder.glob("worker*/*")] == ["log", "log"]


@pytest.mark.slow
def test_a_worker_with_other_code_is_refused(cluster, study, catalog, root, tmp_path):
    shutil.copytree(root / "src/sercat", tmp_path / "other/sercat", ignore=shutil.ignore_patterns("__pycache__"))
    with (tmp_path / "other/sercat/models/units.py").open("a") as source:
        source.write("SILICON_FC_PER_MEV = 45.0\n")
    cluster.worker(PYTHONPATH=str(tmp_path / "other"))
    with pytest.raises(InputError, match=r"the worker tcp://127.0.0.1:\d+ has different code: code "):
        catalog.study(study, scheduler=cluster.address)
    assert not catalog.path.exists()


def test_a_worker_that_joins_later_checks_each_task(monkeypatch):
    from sercat.catalog.studies.workers import tasks

    work = tasks.packed(abs, ())
    monkeypatch.setattr(tasks, "code_fingerprint", lambda: "another")
    with pytest.raises(InputError, match="a worker has different code"):
        tasks.perform(work, b"")


@pytest.mark.slow
def test_local_processes_give_the_same_bits_though_one_is_killed(study, serial, tmp_path, monkeypatch):
    def kill_one():
        children = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
        os.kill(
            next(int(pid) for pid in children if b"workers.local" in Path(f"/proc/{pid}/cmdline").read_bytes()),
            signal.SIGKILL,
        )

    after_some_batches(monkeypatch, kill_one)
    catalog = sercat.Catalog(tmp_path / "jobs.duckdb", progress=(told := []).append)
    catalog.study(study, jobs=2)
    assert contents(catalog) == serial and told.count("a worker died, and a new one takes its batch") == 1


@pytest.mark.slow
def test_an_interrupted_study_goes_on_from_its_stored_runs(study, serial, catalog, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        after_some_batches(patch, interrupt)
        catalog.study(study, jobs=1)
    before = catalog.sql("SELECT run, started_at FROM runs")
    catalog.study(study)
    assert len(before) == len(serial[0]) - 1 and contents(catalog) == serial
    assert all(run in catalog.sql("SELECT run, started_at FROM runs") for run in before)


def test_a_refusal_on_a_worker_names_its_step(catalog, write):
    path = write("bad.toml", '[[run]]\nmethod = "weibull-fit"\ncounts = "elmb-protons"\n')
    with pytest.raises(InputError, match=r"bad.toml, run 1 \(weibull-fit\): .*four distinct"):
        catalog.study(path, jobs=1)
    with pytest.raises(InputError, match="either --jobs"):
        catalog.study(path, jobs=2, scheduler="tcp://127.0.0.1:1")


@pytest.mark.slow
def test_a_study_says_so_when_no_worker_is_left(cluster, study, catalog, monkeypatch, capsys):
    from sercat.catalog.studies.workers import cluster as dask_cluster

    worker = cluster.worker()
    after_some_batches(monkeypatch, lambda: (monkeypatch.setattr(dask_cluster, "_WORKER_S", 2), worker.kill()))
    with pytest.raises(CatalogError, match="no worker is left"):
        catalog.study(study, scheduler=cluster.address)
    assert "waiting up to 2 s" in capsys.readouterr().err
