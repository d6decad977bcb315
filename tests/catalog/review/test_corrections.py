"""A correction in a later release reaches a catalog that was made before it."""

from dataclasses import replace

import pytest

from sercat import seeds
from sercat.catalog.common.revisions import Revision
from sercat.catalog.runs.registry import method_named
from sercat.catalog.store import schema


@pytest.fixture
def correct_method(monkeypatch):
    def correct(name, why):
        method, before = method_named(name), schema.declared_revisions()
        monkeypatch.setattr(method, "revisions", (*method.revisions, why))
        monkeypatch.setattr(schema, "declared_revisions", lambda: [*before, Revision(name, method.revision(), why)])

    return correct


@pytest.fixture
def correct_seed(monkeypatch, write):
    def correct(name, old, new):
        seed = seeds.datasets()[name]
        assert old in seed.file.read_text()
        corrected = seeds.datasets() | {
            name: replace(seed, file=write("new.csv", seed.file.read_text().replace(old, new)))
        }
        monkeypatch.setattr(seeds, "datasets", lambda: corrected)

    return correct


@pytest.mark.slow
def test_runs_of_an_older_revision_are_stale_pass_nothing_and_are_replaced(catalog, chain, correct_method, capsys):
    def status():
        return catalog.report("device", "SRAM", output="d.html", limit="1e9 FIT/Mbit")["status"]

    assert status() == "partial pass"
    correct_method("weibull-fit", "it took the onset too high")
    stale = catalog.stale()["runs"]
    assert "corrects the results of 2 runs" in capsys.readouterr().err
    assert [run["run"] for run in stale] == [run["run"] for run in chain]
    assert all("it took the onset too high" in run["because"][0] for run in stale)
    assert status() == "not assessed"
    assert len(catalog.rerun()["reruns"]) == 2
    assert catalog.stale() == {"runs": []} and status() == "partial pass"


def test_a_corrected_seed_becomes_the_next_version(catalog, correct_seed, capsys):
    first = catalog.run("cross-sections", counts="elmb-protons")
    correct_seed("elmb-protons", ",proton,", ",neutron,")
    assert catalog.show("elmb-protons@1")["data"][0]["particle"] == "proton"
    assert catalog.show("elmb-protons")["ref"] == "elmb-protons@2"
    assert "corrects the bundled elmb-protons" in capsys.readouterr().err
    assert [run["run"] for run in catalog.stale()["runs"]] == [first["run"]]
    assert catalog.show("elmb-protons")["ref"] == "elmb-protons@2"


@pytest.mark.parametrize("seed_came_first", [False, True])
def test_a_users_dataset_with_a_seeds_name_is_left_alone(catalog, files, correct_seed, seed_came_first):
    if seed_came_first:
        catalog.show("elmb-protons")
    own = catalog.import_("counts", "protons.csv", "elmb-protons")
    correct_seed("elmb-protons", ",proton,", ",neutron,")
    assert catalog.show("elmb-protons")["ref"] == own["ref"]


def test_an_edit_that_leaves_the_content_makes_nothing_stale(catalog, chain):
    assert catalog.import_("counts", "neutrons.csv", new_version=True)["ref"] == "neutrons@2"
    assert catalog.run("weibull-fit", counts="neutrons")["outputs"] == {"fits": "neutrons-fit@2"}
    assert catalog.stale() == {"runs": []}
