import shutil
import subprocess
import sys

import pytest

from sercat import Catalog, InputError


def count(catalog, view):
    return catalog.sql(f"SELECT count(*) AS n FROM {view}")[0]["n"]


def test_the_same_content_makes_no_new_version(catalog, files, write):
    first = catalog.import_("counts", "ions.csv", "runs")
    resaved = write("other.txt", files["ions.csv"].read_text().replace(",", "\t").encode("utf-16"))
    assert catalog.import_("counts", resaved, "runs") == first == {**first, "ref": "runs@1", "rows": 7}
    assert (count(catalog, "datasets"), count(catalog, "counts"), count(catalog, "imports")) == (1, 7, 2)
    assert catalog.export("runs", original=True) == files["ions.csv"].read_bytes()


@pytest.mark.slow
def test_a_corrected_file_leaves_version_one_and_its_runs_as_they_were(catalog, files, write):
    catalog.import_("counts", "ions.csv", "runs", set={"origin": "synthetic"})
    before, rows = catalog.run("weibull-fit", counts="runs"), catalog.show("runs")["data"]
    corrected = catalog.import_(
        "counts", write("ions.csv", files["ions.csv"].read_text().replace("305", "350")), "runs"
    )
    assert corrected["ref"] == "runs@2" and catalog.show("runs")["origin"] == "synthetic"
    assert catalog.run("weibull-fit", counts="runs")["run"] != before["run"]
    again = catalog.run("weibull-fit", counts="runs@1")
    assert (again["run"], again["outputs"]) == (before["run"], before["outputs"])
    assert [e["value"] for e in again["estimates"]] == [e["value"] for e in before["estimates"]]
    assert catalog.show("runs@1")["data"] == rows


def test_labels_change_only_with_a_new_version(catalog, files):
    catalog.import_("counts", "ions.csv")
    kept = catalog.import_("counts", "ions.csv", set={"source": "Our test"})
    assert kept["ref"] == "ions@1" and "--new-version" in kept["warnings"][0]
    assert catalog.import_("counts", "ions.csv", set={"source": "Our test"}, new_version=True)["ref"] == "ions@2"
    assert catalog.show("ions")["source"] == "Our test"


@pytest.mark.slow
def test_asking_again_returns_the_stored_run(catalog, chain):
    fit, rate = chain
    assert catalog.run("fold", fits="neutrons-fit@1", spectrum="jesd89", min_energy_mev="0.1") == rate
    renamed = catalog.run("weibull-fit", counts="neutrons", name="mine")
    assert (renamed["run"], renamed["outputs"]) == (fit["run"], {"fits": "mine@1"})
    assert count(catalog, "runs") == 2
    assert catalog.run("fold", fits="neutrons-fit", spectrum="jesd89", min_energy_mev=1)["run"] != rate["run"]


def test_the_same_work_has_the_same_id_in_another_catalog(chain):
    assert Catalog("other.duckdb").run("weibull-fit", counts="neutrons.csv")["run"] == chain[0]["run"]


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("ground/jesd89.py", "131.3", "140.0"), ("constants/sites.csv", "denver,1609", "denver,1700")],
)
@pytest.mark.slow
def test_changed_code_or_constants_give_a_new_run_and_verify_says_so(catalog, root, tmp_path, file, old, new):
    before = catalog.run("ground-spectrum", site="denver")
    shutil.copytree(root / "src/sercat", tmp_path / "sercat", ignore=shutil.ignore_patterns("__pycache__"))
    edited = tmp_path / "sercat/models" / file
    edited.write_text(edited.read_text().replace(old, new))
    script = "import sercat; c = sercat.Catalog(); print(c.verify()['runs'][0]['status'])"
    script += "; print(c.run('ground-spectrum', site='denver')['run'])"
    status, run = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert status == "code-changed" and run != before["run"]


def test_a_file_never_supersedes_an_unrelated_dataset_of_its_name(catalog, files, write):
    catalog.run("cross-sections", counts="ions.csv")
    catalog.run("cross-sections", counts=write("ions.csv", files["ions.csv"].read_text().replace("SRAM", "FPGA")))
    assert catalog.stale() == {"runs": []}


def test_a_name_holds_one_kind(catalog, files):
    catalog.import_("counts", "ions.csv", "data")
    with pytest.raises(InputError, match="already names a dataset of the kind counts"):
        catalog.import_("spectrum", "orbit.csv", "data")
    with pytest.raises(InputError, match="versions of data are 1"):
        catalog.show("data@2")


def test_tiny_and_huge_numbers_are_stored_exactly(catalog, write):
    catalog.import_(
        "counts", write("a.csv", "device,particle,energy,bits,sigma (cm2/bit)\nA,p,60,68719476736,1.23e-50")
    )
    assert catalog.sql("SELECT bits, sigma_cm2_per_bit AS s FROM counts") == [{"bits": 2**36, "s": 1.23e-50}]
