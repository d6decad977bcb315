"""A bad day, with real processes."""

import os
import resource
import signal
import sqlite3
import time

import duckdb
import pytest

from sercat import Catalog
from sercat.catalog.store import schema
from sercat.models.errors import CatalogError

# Stops itself before the nth statement, commit or close on the catalog; a forked child for each n keeps this quick.
KILLED_AT_EACH_STEP = """
import os, shutil, signal, sys
import duckdb
import sercat
from sercat.catalog.intake import named_import
from sercat.catalog.review import contents
from sercat.catalog.runs import running
from sercat.catalog.runs.registry import method_named
from sercat.catalog.store import schema

method_named("weibull-fit")
action, connect = sys.argv[1], duckdb.connect

class Doomed:
    def __init__(self, real): self.real = real
    def __enter__(self): return self
    def __exit__(self, *_): self.close()
    def __getattr__(self, name):
        global left
        if name in ("execute", "commit", "close") and (left := left - 1) == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        return getattr(self.real, name)

for step in range(1, 200):
    if os.path.exists("sercat.duckdb"):
        shutil.copy("sercat.duckdb", f"{step}.duckdb")
    if os.fork() == 0:
        left, catalog = step, sercat.Catalog(f"{step}.duckdb")
        duckdb.connect = lambda *a, **k: connect(*a, **k) if k.get("read_only") else Doomed(connect(*a, **k))
        if action == "migrate":
            schema.migrations = lambda present=schema.migrations(): [*present, "DELETE FROM counts_rows"]
            catalog.list()
        elif action == "import":
            catalog.import_("counts", "ions.csv")
        else:
            catalog.run("weibull-fit", counts="ions.csv")
        os._exit(0)
    if os.wait()[1] == 0:
        print(step)
        break
"""
STATE = """
SELECT (SELECT count(*) FROM datasets), (SELECT count(*) FROM counts_rows), (SELECT count(*) FROM source_files),
    (SELECT count(*) FROM runs), (SELECT count(*) FROM estimates), (SELECT count(*) FROM format_versions)
"""
HOLD_THE_LOCK = "import duckdb, sys; c = duckdb.connect('sercat.duckdb'); print(flush=True); sys.stdin.read()"


def state(path):
    if not path.exists():
        return (0, 0, 0, 0, 0, len(schema.migrations()))
    with duckdb.connect(path, read_only=True) as connection:
        return connection.sql(STATE).fetchone()


def big_table(rows):
    return "device,particle,energy,fluence,events\n" + "".join(f"D{n},p,{n + 1},1e10,{n}\n" for n in range(rows))


@pytest.mark.parametrize("action", ["import", "run", "migrate"])
@pytest.mark.slow
def test_killed_at_every_step_leaves_all_or_nothing(catalog, files, start, tmp_path, action):
    if action != "import":  # the import also has to create the file
        catalog.import_("counts", "neutrons.csv")
    out, err = start(action, script=KILLED_AT_EACH_STEP).communicate()
    assert out.strip(), err
    states = [state(tmp_path / f"{step}.duckdb") for step in range(1, int(out) + 1)]
    assert len(states) > 8 and states[-1] != state(catalog.path)
    assert set(states) == {state(catalog.path), states[-1]}
    assert Catalog("5.duckdb").import_("counts", "protons.csv")["ref"] == "protons@1"


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGKILL, signal.SIGINT])
def test_stopped_while_writing(catalog, files, write, start, sent):
    catalog.import_("counts", "ions.csv")
    process = start("import", "counts", write("big.csv", big_table(40_000)))
    while process.poll() is None and not catalog.path.with_suffix(".duckdb.wal").exists():
        time.sleep(0.001)
    process.send_signal(sent)
    assert "Traceback" not in process.communicate()[1]
    assert state(catalog.path)[:2] in {(1, 7), (2, 40_007)} and catalog.verify()["ok"]


@pytest.mark.slow
def test_ctrl_c_during_a_long_query(catalog, start):
    process = start("sql", "SELECT count(*) FROM range(10000000000000) WHERE range % 7 = 9")
    time.sleep(2)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=20)[1] and process.returncode == 130


@pytest.mark.slow
def test_eight_writers_at_once_all_succeed(catalog, write, start):
    processes = [start("import", "counts", write(f"{n}.csv", big_table(n + 1)), "--name", "runs") for n in range(8)]
    assert [process.wait() for process in processes] == [0] * 8
    stored = catalog.sql("SELECT list(version ORDER BY version) AS v, list(rows ORDER BY rows) AS r FROM datasets")
    assert stored == [{"v": list(range(1, 9)), "r": list(range(1, 9))}]


@pytest.mark.slow
def test_a_lock_held_elsewhere(catalog, files, start, cli, monkeypatch):
    catalog.import_("counts", "ions.csv")
    holder = start(script=HOLD_THE_LOCK, stdin=-1)
    holder.stdout.readline()
    monkeypatch.setenv("SERCAT_LOCK_WAIT_S", "1.3")
    refused = cli("import", "counts", "protons.csv")
    assert (
        refused.code == 2 and f"PID {holder.pid}); waiting up to 1.3 s" in refused.err and "after 1.3 s" in refused.err
    )
    monkeypatch.delenv("SERCAT_LOCK_WAIT_S")
    waiting = start("import", "counts", "protons.csv")
    assert "waiting up to 30 s" in waiting.stderr.readline()
    holder.stdin.close()
    assert waiting.wait() == 0


@pytest.mark.slow
@pytest.mark.parametrize("command", [("import", "counts", "big.csv"), ("report", "catalog", "-o", "old.html")])
def test_a_full_disk_changes_nothing(catalog, files, write, start, tmp_path, command):
    catalog.import_("counts", "ions.csv")
    write("big.csv", big_table(2000))
    report, before = write("old.html", "the old report"), state(catalog.path)
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}  # or Python would leave its own cache cut short
    process = start(*command, env=env, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)))
    error = process.communicate()[1]
    assert process.returncode == 2 and "Free some" in error and "Traceback" not in error
    assert (state(catalog.path), report.read_text(), list(tmp_path.glob(".*.part"))) == (before, "the old report", [])


@pytest.mark.slow
def test_a_read_only_catalog_is_read_but_not_written(catalog, chain, cli):
    catalog.path.chmod(0o444)
    before = catalog.path.read_bytes()
    refused = cli("import", "counts", "ions.csv")
    assert refused.code == 2 and "read-only" in refused.err
    assert cli("verify").code == 0 and "written but not recorded" in cli("report", "catalog", "-o", "a.html").err
    assert catalog.path.read_bytes() == before


@pytest.mark.parametrize("name", ["ions.csv", "empty", "other.duckdb", "other.sqlite", "cut.duckdb"])
def test_a_file_that_is_no_catalog_is_left_alone(catalog, files, write, cli, tmp_path, name):
    catalog.import_("counts", "ions.csv")
    write("empty", "")
    write("cut.duckdb", catalog.path.read_bytes()[:20_000])
    for other in (duckdb.connect("other.duckdb"), sqlite3.connect("other.sqlite")):
        other.execute("CREATE TABLE mine (x INTEGER)")
        other.close()
    before = (tmp_path / name).read_bytes()
    for command in (("import", "counts", "protons.csv"), ("list",)):
        refused = cli(*command, "--catalog", name)
        assert refused.code == 2 and ("not a sercat catalog" in refused.err or "damaged" in refused.err)
    assert (tmp_path / name).read_bytes() == before


def test_a_notebooks_own_lock_outlasts_a_call(catalog, files, start):
    catalog.import_("counts", "ions.csv")
    with duckdb.connect(catalog.path):
        with pytest.raises(CatalogError, match="close that connection"):
            catalog.list()
        other = start("import", "counts", "protons.csv", env=os.environ | {"SERCAT_LOCK_WAIT_S": "0.1"})
        assert other.wait() == 2


def test_a_connection_for_notebooks_reads_beside_other_calls_and_cannot_write(catalog, chain):
    with catalog.connect() as connection:
        assert sorted(connection.sql("FROM runs").df()["method"]) == ["fold", "weibull-fit"]
        assert len(catalog.list()["runs"]) == 2
        with pytest.raises(duckdb.Error, match="read-only"):
            connection.execute("DELETE FROM counts_rows")
    assert catalog.import_("counts", "ions.csv")["ref"] == "ions@1"


def test_the_log_of_a_deleted_catalog_is_set_aside(catalog, files, start, cli, tmp_path):
    catalog.import_("counts", "ions.csv")
    insert = "INSERT INTO retractions VALUES ('x', 'old', '2020-01-01')"
    start(script=f"import duckdb, os; c = duckdb.connect('sercat.duckdb'); c.execute({insert!r}); os._exit(0)").wait()
    assert (tmp_path / "sercat.duckdb.wal").exists()
    catalog.path.unlink()
    assert "is set aside as" in cli("import", "counts", "protons.csv").err
    assert not catalog.sql("FROM retractions") and len(list(tmp_path.glob("*.left-over"))) == 1
