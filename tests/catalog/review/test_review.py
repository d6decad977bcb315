import dataclasses

import duckdb
import pytest

from sercat import CatalogError
from sercat.catalog.methods.rates.fold import Fold


@pytest.fixture
def correct(catalog, files, write):
    text = files["neutrons.csv"].read_text().replace(",204,", ",240,")
    return lambda: catalog.import_("counts", write("fixed.csv", text), "neutrons")


def test_audit_of_an_estimate_reaches_its_own_rows(catalog, files, write, cli):
    rows = files["neutrons.csv"].read_text().replace("\n", ",,\n").replace("bits,,", "bits,beam,fluence_above_MeV")
    rows += "SRAM,neutron,,1e10,150,1000000,gneis,10\n" + "".join(rows.splitlines(True)[1:]).replace("SRAM", "FPGA")
    counts = catalog.import_("counts", write("two.csv", rows), set={"origin": "synthetic", "source": "Made up"})
    catalog.run("weibull-fit", counts="two")
    estimate = catalog.run("fold", fits="two-fit", spectrum="jesd89")["estimates"][0]["estimate"]
    tree = catalog.audit(estimate)
    (leaf,) = tree["inputs"][0]["made_by"]["inputs"]
    assert (leaf["ref"], leaf["sha256"], leaf["rows_used"]) == ("two@1", counts["sha256"], [1, 2, 3, 4, 5, 6])
    assert leaf["rows_set_aside"] == [{"rows": [7], "reason": "a broad beam, with no single energy"}]
    assert tree["marks"] == ["synthetic", "second-hand"]
    printed = cli("audit", estimate).out
    assert all(text in printed for text in ("Made up", counts["sha256"], "rows 1-6 of 13", "set aside: row 7"))
    named = catalog.sql("calibrated-by", {"estimate": estimate})
    assert [(row["dataset"], row["depth"], row["rows_set_aside"]) for row in named][-1] == ("two", 2, [7])


def test_verify_finds_identical_runs(chain, cli):
    done = cli("verify", chain[1]["run"][:8], "--json")
    assert (done.code, [run["status"] for run in done.json["runs"]]) == (0, ["identical"] * 2)


@pytest.mark.parametrize(("drift", "status", "code"), [(1e-12, "within-tolerance", 0), (1e-6, "different", 1)])
def test_verify_tells_rounding_from_a_real_difference(chain, cli, monkeypatch, drift, status, code):
    compute = Fold.compute

    def on_another_machine(method):
        result = compute(method)
        result.estimates = [dataclasses.replace(e, interval=e.interval.scaled(1 + drift)) for e in result.estimates]
        return result

    monkeypatch.setattr(Fold, "compute", on_another_machine)
    done = cli("verify", "--json")
    assert (done.code, done.json["runs"][1]["status"]) == (code, status)


@pytest.mark.parametrize(
    ("tampering", "statuses"),
    [
        ("UPDATE counts_rows SET events = events + 1 WHERE row = 3", ["corrupt", "corrupt"]),
        ("DELETE FROM counts_rows", ["corrupt", "corrupt"]),
        ("UPDATE source_files SET content = 'x' WHERE octet_length(content) < 999", ["corrupt", "corrupt"]),
        ("UPDATE dataset_versions SET second_hand = false", ["identical", "corrupt"]),
        ("UPDATE estimate_records SET value = value / 2 WHERE quantity = 'rate'", ["identical", "corrupt"]),
        ("""UPDATE run_records SET parameters = '{}' WHERE method = 'fold'""", ["identical", "corrupt"]),
    ],
)
def test_verify_finds_altered_content(catalog, chain, cli, tampering, statuses):
    with duckdb.connect(catalog.path) as connection:
        connection.execute(tampering)
    done = cli("verify", "--json")
    assert (done.code, [run["status"] for run in done.json["runs"]]) == (1, statuses)


def test_no_new_run_rests_on_altered_rows(catalog, chain):
    with duckdb.connect(catalog.path) as connection:
        connection.execute("UPDATE counts_rows SET events = 1")
    with pytest.raises(CatalogError, match="no longer match their hash"):
        catalog.run("cross-sections", counts="neutrons")


def test_diff_of_versions_aligns_rows(catalog, files, write, cli):
    catalog.import_("counts", "neutrons.csv")
    lines = files["neutrons.csv"].read_text().replace(",204,", ",240,").splitlines()
    catalog.import_("counts", write("neutrons.csv", "\n".join([lines[0], *lines[2:]])))
    removed, changed = catalog.diff("neutrons@1", "neutrons@2")["rows"]
    assert (removed["change"], removed["old_row"]) == ("removed", 1)
    fields = [{"field": "events", "old": 204, "new": 240}]
    assert changed == {"change": "changed", "old_row": 6, "new_row": 5, "about": "", "fields": fields}
    assert "204" in cli("diff", "neutrons@1", "neutrons.csv").out


@pytest.mark.slow
def test_diff_of_runs(catalog, chain, cli):
    catalog.run("ground-spectrum", site="denver")
    other = catalog.run("fold", fits="neutrons-fit", spectrum="denver", min_energy_mev=0.2)
    found = catalog.diff(chain[1]["run"], other["run"])
    assert found["inputs"] == [{"field": "spectrum", "old": "jesd89@1", "new": "denver@1"}]
    assert found["parameters"] == [{"field": "min_energy_MeV", "old": 0.1, "new": 0.2}]
    assert found["estimates"][0]["ratio"] == pytest.approx(
        catalog.sql("FROM estimates WHERE quantity = 'relative_flux'")[0]["value"]
    )
    assert "new/old" in cli("diff", chain[1]["run"], other["run"]).out


@pytest.mark.slow
def test_retraction_marks_all_that_rests_on_a_version(catalog, chain, cli, tmp_path):
    catalog.report("device", "SRAM", output="before.html")
    assert cli("retract", "neutrons@1", "--why", "wrong dosimetry").code == 0
    found = catalog.impact("neutrons@1")
    assert [run["run"] for run in found["runs"]] == [run["run"] for run in chain]
    assert (found["datasets"][0]["ref"], found["reports"][0]["path"]) == (
        "neutrons-fit@1",
        str(tmp_path / "before.html"),
    )
    for view in ("runs", "estimates", "reports", "datasets WHERE name != 'jesd89'"):
        assert catalog.sql(f"SELECT DISTINCT retracted FROM {view}") == [{"retracted": True}]
    for kind, name in (("device", "SRAM"), ("run", chain[1]["run"])):
        catalog.report(kind, name, output="after.html")
        assert "which is retracted:</b> wrong dosimetry" in (tmp_path / "after.html").read_text()
    assert "retracted" in catalog.run("cross-sections", counts="neutrons")["warnings"][0]
    assert b"RETRACTED" in catalog.export("neutrons-fit") and len(catalog.show("neutrons@1")["data"]) == 6


@pytest.mark.slow
def test_rerun_brings_stale_runs_up_to_date_in_order(catalog, chain, correct, cli):
    assert catalog.stale() == {"runs": []}
    correct()
    assert all(run["run"] in cli("stale").out for run in chain)
    fit, rate = catalog.rerun()["reruns"]
    assert (fit["old"], rate["old"]) == (chain[0]["run"], chain[1]["run"])
    assert (
        rate["estimates"][0]["old"]["value"] == chain[1]["estimates"][0]["value"] < rate["estimates"][0]["new"]["value"]
    )
    assert catalog.run("fold", fits="neutrons-fit@2", spectrum="jesd89")["run"] == rate["new"]
    assert catalog.stale() == {"runs": []} and len(catalog.stale(include_replaced=True)["runs"]) == 2
    assert "0 runs brought up to date" in cli("rerun").out


@pytest.mark.slow
def test_rerun_waits_for_a_correction_of_retracted_data(catalog, chain, correct, cli):
    catalog.retract("neutrons", "wrong dosimetry")
    waiting = catalog.rerun()
    assert (waiting["reruns"], len(waiting["blocked"])) == ([], 2)
    correct()
    assert "2 runs brought up to date, 0 still stale" in cli("rerun").out
