import hashlib
import json
import zipfile

import pytest

from sercat import Catalog, InputError


@pytest.fixture
def bundle(catalog, chain, tmp_path):
    catalog.bundle_export(chain[1]["run"], "out.zip")
    return tmp_path / "out.zip"


def repack(path, change, rehash=False):
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    change(files)
    if rehash:
        crate = json.loads(files["ro-crate-metadata.json"])
        for part in crate["@graph"]:
            if "sha256" in part:
                part["sha256"] = hashlib.sha256(files[part["@id"]]).hexdigest()
        files["ro-crate-metadata.json"] = json.dumps(crate)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)


def edit(start, old, new):
    def change(files):
        name = next(name for name in files if name.startswith(start) and old in files[name])
        files[name] = files[name].replace(old, new)

    return change


def test_a_person_can_read_it(bundle, chain):
    with zipfile.ZipFile(bundle) as archive:
        assert {name.rpartition(".")[2] for name in archive.namelist()} == {"csv", "json", "txt"}
        assert chain[1]["estimates"][0]["estimate"] in archive.read("estimates.csv").decode()
        graph = json.loads(archive.read("ro-crate-metadata.json"))["@graph"]
    assert graph[0]["conformsTo"] == {"@id": "https://w3id.org/ro/crate/1.1"}
    assert sum(part["@type"] == "CreateAction" for part in graph) == 2


@pytest.mark.slow
def test_import_verifies_and_can_be_repeated(bundle, catalog, chain, files):
    other = Catalog("other.duckdb")
    assert len(other.bundle_import(bundle)["new_runs"]) == 2
    again = other.bundle_import(bundle)
    assert again["new_runs"] == again["new_datasets"] == []
    assert other.audit(chain[1]["run"]) == catalog.audit(chain[1]["run"])
    assert [run["status"] for run in other.verify()["runs"]] == ["identical"] * 2
    assert other.export("neutrons", original=True) == files["neutrons.csv"].read_bytes()


@pytest.mark.slow
def test_a_name_clash_overwrites_nothing(bundle):
    other = Catalog("other.duckdb")
    own = other.import_("counts", "protons.csv", "neutrons")
    other.run("weibull-fit", counts="neutrons")
    assert set(other.bundle_import(bundle)["renamed"]) == {"neutrons@1", "neutrons-fit@1"}
    assert other.bundle_import(bundle)["new_datasets"] == []
    assert other.show("neutrons")["sha256"] == own["sha256"]
    assert other.verify()["ok"] and other.stale() == {"runs": []}


@pytest.mark.slow
def test_a_later_bundle_continues_the_same_dataset_and_brings_its_retraction(bundle, catalog, chain, files, write):
    other = Catalog("other.duckdb")
    other.bundle_import(bundle)
    catalog.retract("neutrons", "wrong dosimetry")
    later = catalog.run(
        "cross-sections", counts=write("neutrons.csv", files["neutrons.csv"].read_text().replace("36", "63"))
    )
    catalog.bundle_export([chain[1]["run"], later["run"]], "later.zip")
    assert other.bundle_import("later.zip")["new_datasets"] == ["neutrons@2"]
    assert "retracted" in other.audit(chain[1]["run"])["marks"]


@pytest.mark.parametrize(
    ("change", "rehash", "message"),
    [
        (edit("datasets/neutrons-v1", b",36,", b",63,"), False, "does not match its hash"),
        (edit("datasets/neutrons-v1", b",36,", b",63,"), True, "does not match the hash of neutrons@1"),
        (edit("runs/", b'"value": ', b'"value": 1'), True, "no longer match their hash"),
        (edit("sercat.json", b'"second_hand": true', b'"second_hand": false'), True, "does not match the hash"),
        (edit("sercat.json", b'"format_version": ', b'"format_version": 9'), True, "newer sercat"),
        (edit("sercat.json", b'"imports"', b'"exports"'), True, "not a well-formed bundle"),
        (lambda files: files.update({"sercat.json": b"[" * 100_000}), True, "levels of nesting"),
        (lambda files: files.update({"../outside.txt": b"x"}), False, "not listed"),
        (lambda files: files.pop("estimates.csv"), False, "missing"),
        (lambda files: files.pop("sercat.json"), False, "not a sercat bundle"),
    ],
)
@pytest.mark.slow
def test_an_altered_bundle_is_refused_and_writes_nothing(bundle, tmp_path, change, rehash, message):
    repack(bundle, change, rehash)
    before = set(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=message):
        Catalog("other.duckdb").bundle_import(bundle)
    assert set(tmp_path.rglob("*")) == before and not (tmp_path.parent / "outside.txt").exists()


@pytest.mark.slow
def test_a_correction_sent_alone_supersedes_the_version_before(bundle, catalog, files, write):
    other = Catalog("other.duckdb")
    other.bundle_import(bundle)
    fixed = write("neutrons.csv", files["neutrons.csv"].read_text().replace("36", "63"))
    catalog.bundle_export(catalog.run("cross-sections", counts=fixed)["run"], "later.zip")
    assert other.bundle_import("later.zip")["new_datasets"] == ["neutrons@2"] and len(other.stale()["runs"]) == 2


@pytest.mark.slow
def test_a_bundle_that_a_file_manager_zipped_again(bundle):
    def rezip(files):
        moved = {f"out/{name}": files.pop(name) for name in list(files)}
        files |= moved | {"out/.DS_Store": b"\0", "__MACOSX/out/._sercat.json": b"\0"}

    repack(bundle, rezip)
    assert len(Catalog("other.duckdb").bundle_import(bundle)["new_runs"]) == 2
