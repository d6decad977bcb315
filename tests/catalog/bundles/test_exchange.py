"""Catalogs that go their own ways, and then exchange bundles. All data are synthetic."""

import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from sercat import Catalog

BEAM_RUN = "device,particle,beam,fluence_above_MeV,fluence,events,bits\nS,neutron,beam,10,1e10,{},1000000\n"
BEAM = "particle,energy_MeV,flux_per_cm2_s_MeV\nneutron,1,{}\nneutron,10,1\nneutron,100,1\n"


def put(catalog, kind, name, text):
    Path("file.csv").write_text(text)
    return catalog.import_(kind, "file.csv", name)["ref"]


def step(catalog, counts="t"):
    return catalog.run("step", counts=counts, spectrum="jesd89")


def send(sender, run, receiver):
    sender.bundle_export(run, "sent.zip")
    return receiver.bundle_import("sent.zip")


@pytest.fixture
def pair():
    return Catalog("a.duckdb"), Catalog("b.duckdb")


@pytest.mark.slow
def test_a_fork_gets_its_own_name_and_supersedes_nothing(pair):
    a, b = pair
    put(a, "spectrum", "beam", BEAM.format(1))
    put(a, "counts", "t", BEAM_RUN.format(100))
    send(a, step(a)["run"], b)
    put(a, "counts", "t", BEAM_RUN.format(9000))
    corrected = step(a)
    for events in (10, 20):
        put(b, "counts", "t", BEAM_RUN.format(events))
    merged = send(b, step(b)["run"], a)
    assert merged["renamed"]["t@3"].startswith("t-") and "it is a fork" in merged["warnings"][0]
    assert a.show("t")["ref"] == "t@2" and corrected["run"] not in {run["run"] for run in a.stale()["runs"]}
    assert a.report("device", "S", output="d.html", limit="1000 FIT/Mbit")["status"] == "fail"


@pytest.mark.slow
def test_counts_keep_their_beam_when_it_is_renamed(pair):
    a, b = pair
    put(a, "spectrum", "beam", BEAM.format(1))
    put(b, "spectrum", "beam", BEAM.format(1e6))
    put(b, "counts", "t", BEAM_RUN.format(100))
    at_sender = step(b)["estimates"][0]["value"]
    send(b, b.run("cross-sections", counts="t")["run"], a)
    put(a, "counts", "own", BEAM_RUN.format(100))
    assert step(a)["estimates"][0]["value"] == at_sender != step(a, "own")["estimates"][0]["value"]


@pytest.mark.slow
def test_two_orbits_of_one_name_stay_two_environments(pair, files, write):
    a, b = pair
    a.import_("spectrum", "orbit.csv")
    a.run("irpp", fits="polarfire-fits", spectrum="orbit")
    b.import_("spectrum", write("orbit.csv", files["orbit.csv"].read_text().replace("0.003", "0.03")))
    merged = send(b, b.run("irpp", fits="polarfire-fits", spectrum="orbit")["run"], a)
    a.run("irpp", fits="polarfire-fits", spectrum=merged["renamed"]["orbit@1"], depth_um=2)
    runs = a.sql(
        "SELECT count(DISTINCT run) AS n FROM estimates WHERE quantity = 'rate' GROUP BY environment ORDER BY n"
    )
    assert runs == [{"n": 1}, {"n": 2}] and a.verify()["ok"]


class Exchange(RuleBasedStateMachine):
    """Every table is new, so its hash tells it from all others, and the model knows what it descends from."""

    catalogs = st.integers(0, 2)

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp(dir="."))
        self.all = [Catalog(self.folder / f"{n}.duckdb", progress=lambda _: None) for n in range(3)]
        self.tables_made, self.ancestors, self.rates = 0, {}, {}
        self.known = [{} for _ in self.all]
        self.touched = set(range(3))
        for catalog in self.all[:2]:
            self.add(catalog, "spectrum", "beam")
        self.add(self.all[0], "counts", "t")
        self.run(0, 0)
        self.exchange(0, 1)

    def teardown(self):
        shutil.rmtree(self.folder)

    def versions(self, catalog, kind):
        query = "FROM datasets WHERE kind = $kind AND name <> 'jesd89' ORDER BY name, version"
        return catalog.sql(query, {"kind": kind}) if catalog.path.exists() else []

    def add(self, catalog, kind, name):
        self.tables_made += 1
        before = [version["sha256"] for version in self.versions(catalog, kind) if version["name"] == name][-1:]
        ref = put(catalog, kind, name, (BEAM if kind == "spectrum" else BEAM_RUN).format(10 * self.tables_made))
        self.ancestors[catalog.show(ref)["sha256"]] = {*before, *(a for sha in before for a in self.ancestors[sha])}

    @rule(at=catalogs, kind=st.sampled_from(["counts", "counts", "spectrum"]))
    def import_or_correct(self, at, kind):
        self.add(self.all[at], kind, "t" if kind == "counts" else "beam")
        self.touched.add(at)

    @rule(at=catalogs, pick=st.integers(0, 9))
    def retract(self, at, pick):
        if versions := [version for version in self.versions(self.all[at], "counts") if not version["retracted"]]:
            self.all[at].retract("{name}@{version}".format(**versions[pick % len(versions)]), "wrong dosimetry")
            self.touched.add(at)

    @rule(at=catalogs, pick=st.integers(0, 9))
    def rate(self, at, pick):
        self.run(at, pick)

    def run(self, at, pick):
        catalog = self.all[at]
        if (versions := self.versions(catalog, "counts")) and self.versions(catalog, "spectrum"):
            answer = step(catalog, "{name}@{version}".format(**versions[-1 - pick % len(versions)]))
            self.touched.add(at)
            return answer["run"]

    def beams_of_counts(self, catalog):
        """The hash of the beam that each newest table of counts is rated with."""
        newest = [version for version in self.versions(catalog, "counts") if version["newest"]]
        runs = {version["sha256"]: step(catalog, version["name"])["run"] for version in newest}
        query = "SELECT sha256 FROM run_inputs WHERE run = $run AND role = 'beam'"
        return {counts: catalog.sql(query, {"run": run})[0]["sha256"] for counts, run in runs.items()}

    @rule(at=catalogs, ahead=st.integers(1, 2))
    def exchange(self, at, ahead):
        sender, receiver = self.all[at], self.all[(at + ahead) % 3]
        if not (run := self.run(at, 0)):
            return
        meant = self.beams_of_counts(receiver) if self.versions(receiver, "spectrum") else {}
        meant = self.beams_of_counts(sender) | meant
        send(sender, run, receiver)
        for counts, beam in self.beams_of_counts(receiver).items():
            if counts in meant:
                assert meant[counts] in {beam, *self.ancestors[beam]} or beam in self.ancestors[meant[counts]]
        self.touched.add((at + ahead) % 3)

    @invariant()
    def nothing_is_lost_or_changes_its_meaning(self):
        for at in [at for at in self.touched if self.all[at].path.exists()]:
            catalog = self.all[at]
            versions = self.versions(catalog, "counts") + self.versions(catalog, "spectrum")
            now = {(version["name"], version["version"]): version["sha256"] for version in versions}
            for (name, number), sha256 in now.items():
                earlier = {sha for (other, n), sha in now.items() if other == name and n < number}
                assert earlier <= self.ancestors[sha256], "a version supersedes only what it descends from"
            for row in catalog.sql(
                "SELECT run, any_value(value) AS value, list(sha256 ORDER BY role) AS inputs"
                " FROM estimates JOIN run_inputs USING (run) GROUP BY run"
            ):
                now[row["run"]] = row
                assert self.rates.setdefault(row["run"], row) == row
            assert {key: now.get(key) for key in self.known[at]} == self.known[at]
            self.known[at] = now
        self.touched = set()


Exchange.TestCase.settings = settings(max_examples=4, stateful_step_count=12, suppress_health_check=list(HealthCheck))
TestExchange = pytest.mark.slow(Exchange.TestCase)
