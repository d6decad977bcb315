import duckdb
import pytest

from sercat import Catalog, InputError

HEADER = "device,particle,effect,energy_MeV,fluence,events\n"
OPTIONS = {"spectrum": "jesd89", "limit": "20 FIT", "waive": ["alpha: none", "thermal neutrons: none"]}


def runs(events):
    return f"{HEADER}A,neutron,SEL,200,1e10,{events}\nB,neutron,SEL,200,1e10,3\n"


@pytest.fixture
def verdicts(catalog, write):
    """The ids of two passes, by device."""
    catalog.import_("counts", write("t.csv", runs(2)), "t")
    result = catalog.qualify("t", output="t.html", **OPTIONS)
    assert result["status"] == "pass"
    return {verdict["device"]: verdict["verdict"] for verdict in result["verdicts"]}


@pytest.mark.slow
def test_a_verdict_is_stored_once_and_traced_to_its_rows(catalog, verdicts):
    catalog.qualify("t", **OPTIONS)
    rows = catalog.sql("SELECT verdict, status, list_contains(rests_on, 't@1') AS on_t FROM verdicts ORDER BY device")
    assert rows == [{"verdict": verdict, "status": "pass", "on_t": True} for verdict in verdicts.values()]
    (tree,) = catalog.audit(verdicts["B"][:8])["runs"]
    assert [node["rows_used"] for node in tree["inputs"] if node["kind"] == "counts"] == [[2]]
    assert [verdict["verdict"] for verdict in catalog.impact("t", row=2)["verdicts"]] == [verdicts["B"]]
    assert len(catalog.impact("t")["verdicts"]) == 2
    assert [report["path"][-6:] for report in catalog.impact(verdicts["A"])["reports"]] == ["t.html"]
    with pytest.raises(InputError, match="rows 1 to 2"):
        catalog.impact("t", row=3)


@pytest.mark.slow
def test_a_correction_makes_a_pass_stale_and_rerun_judges_it_again(catalog, verdicts, write):
    assert catalog.stale(verdicts["A"]) == {"runs": []}
    catalog.import_("counts", write("t.csv", runs(200)), "t")
    assert [verdict["verdict"] for verdict in catalog.stale(verdicts["A"])["verdicts"]] == [verdicts["A"]]
    again = {verdict["device"]: verdict for verdict in catalog.rerun()["verdicts"]}
    assert {device: verdict["new_status"] for device, verdict in again.items()} == {"A": "fail", "B": "pass"}
    assert catalog.audit(verdicts["A"])["replaced_by"] == again["A"]["new"]
    assert catalog.stale() == {"runs": []}
    checked = catalog.verify()
    assert (checked["ok"], len(checked["verdicts"])) == (True, 4)


@pytest.mark.slow
def test_a_verdict_travels_in_a_bundle_and_an_altered_one_is_found(catalog, verdicts, tmp_path):
    catalog.bundle_export(verdicts["A"], "a.zip")
    other = Catalog(tmp_path / "other.duckdb")
    other.bundle_import("a.zip")
    assert other.verify(verdicts["A"])["verdicts"] == [{"verdict": verdicts["A"], "status": "identical", "detail": ""}]
    with duckdb.connect(other.path) as connection:
        connection.execute("UPDATE verdict_records SET margin = 99")
    checked = other.verify(verdicts["A"])
    assert (checked["ok"], checked["verdicts"][0]["status"]) == (False, "corrupt")


@pytest.mark.slow
def test_the_commands_take_a_verdict(cli, catalog, verdicts):
    for command in ("audit", "impact", "verify"):
        done = cli("--catalog", str(catalog.path), command, verdicts["A"])
        assert done.code == 0
        assert verdicts["A"] in done.out


def test_a_verdict_on_several_files_leads_back_to_each(catalog, write):
    files = [
        write(f"{name}.csv", f"{HEADER}A,neutron,SEL,200,1e10,{events}\n") for name, events in (("x", 2), ("y", 5))
    ]
    (verdict,) = catalog.qualify(files, **OPTIONS)["verdicts"]
    (whole,) = catalog.qualify(write("z.csv", f"{HEADER}A,neutron,SEL,200,2e10,7\n"), **OPTIONS)["verdicts"]
    assert verdict["value"] == pytest.approx(whole["value"], rel=1e-9, abs=0)
    assert [found["verdict"] for found in catalog.impact("y", row=1)["verdicts"]] == [verdict["verdict"]]
