import gzip
import json
from dataclasses import replace

import pytest

from sercat import Catalog
from sercat.catalog.common.findings import Code
from sercat.catalog.common.released_sentences import SENTENCES, released_code
from sercat.catalog.runs import computing
from sercat.catalog.store import connection, schema

# Synthetic: a peak at 1 MeV, far above the plateau.
PEAKED = "device,particle,energy_MeV,fluence_per_cm2,events,bits\n" + "".join(
    f"SRAM,proton,{energy},1e10,{events},1000000\n"
    for energy, events in ((1, 90000), (2, 9000), (14, 115), (30, 190), (70, 195), (200, 204))
)


def test_each_warning_is_a_finding_with_a_code(catalog):
    run = catalog.run("irpp", fits="geng-table-1", spectrum="geo-solar-min")
    run["warnings"] += catalog.run("weibull-fit", counts="cypress-protons")["warnings"]
    found = catalog.sql("FROM findings WHERE estimate IS NULL")
    assert found and sorted(row["text"] for row in found) == sorted(run["warnings"])
    assert {row["code"] for row in catalog.sql("FROM findings")} <= set(Code) - {Code.UNCODED}


def test_rewording_every_warning_changes_no_verdict(catalog, files, write, monkeypatch):
    def verdict(of):
        return of.qualify("peaked.csv", "belt.csv", "report.html", limit="1 /bit/day")["verdicts"][0]

    write("peaked.csv", PEAKED)
    before, record = verdict(catalog), computing._estimate_record

    def reworded(run, number, estimate):
        return record(run, number, replace(estimate, warnings=[replace(w, text="new") for w in estimate.warnings]))

    monkeypatch.setattr(computing, "_estimate_record", reworded)
    assert verdict(Catalog("reworded.duckdb")) == before and "low-energy protons" in before["not_assessed"]


def test_an_exported_fit_keeps_the_codes_that_verdicts_rest_on(catalog, files, write):
    catalog.export(catalog.run("weibull-fit", counts=write("peaked.csv", PEAKED))["outputs"]["fits"], "fit.csv")
    rate = Catalog("other.duckdb").run("fold", fits="fit.csv", spectrum="belt.csv")["estimates"][0]
    assert Code.DIRECT_IONISATION in rate["codes"]


@pytest.mark.parametrize("opening", ["", "[SRAM, proton] "])
def test_the_migration_and_the_reader_of_bundles_give_old_sentences_the_same_codes(opening):
    texts = [opening + text for text in (*SENTENCES, "in-sample: it was trained on this circuit", "anything else")]
    with connection.in_memory() as database:
        first, second = schema.migrations()[:2]
        database.execute(first)
        database.execute(
            "INSERT INTO import_records VALUES ('uid', 'hash', 'file', NULL, '{}', '[]', ?, '2026-01-01')",
            [json.dumps(texts)],
        )
        database.execute(second)
        ((codes,),) = database.sql("SELECT codes::VARCHAR[] FROM import_records").fetchall()
    assert codes == [*map(released_code, texts)] == [*SENTENCES.values(), Code.IN_SAMPLE, Code.UNCODED]


def test_the_warnings_of_the_first_format_are_all_findings(root, write):
    old = Catalog(
        write("old.duckdb", gzip.decompress((root / "tests/catalog/store/formats/v1.duckdb.gz").read_bytes()))
    )
    (counted,) = old.sql("SELECT sum(len(warnings)) AS n FROM estimates")
    assert len(old.sql("FROM findings WHERE estimate IS NOT NULL AND code IS NOT NULL")) == counted["n"] > 0
